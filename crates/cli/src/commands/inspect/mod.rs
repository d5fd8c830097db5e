//! `nieder inspect`.

mod many;
mod report;

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_shell::output::{Content, Target};
use nieder_shell::{Context, Result, keys, terminal};

use crate::walk;
use report::Report;

const EXAMPLES: &str = "\
Without a key nothing in an encrypted file can be verified: `decrypt --check`
does that. Several files or a folder get a line each, and totals.

Examples:
  nieder inspect bob.pub             the fingerprint, to compare with Bob's
  nieder inspect --json notes.age    its recipients and size, for a script
  nieder inspect backups             what here is not yet post-quantum?";

/// Describe keys and encrypted files, without needing a key
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,

    /// Keys, lists of recipients, encrypted files or folders [default: standard input]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    if walk::is_many(&args.paths) {
        return many::run(&args.paths, args.json, cx);
    }
    let path = args.paths.first().map(PathBuf::as_path);
    let input = cx.open(path)?;
    let mut output = cx.create(Target::stdout(Content::Text))?;
    input.show_progress("reading", None);
    let contents = keys::public_reader(cx).inspect(&input, path.unwrap_or(Path::new("-")));
    let Report { lines, fields } = Report::of(&contents?);
    let text = if args.json { terminal::json(&fields.into(), true) } else { lines.join("\n") };
    output.write_all((text + "\n").as_bytes())?;
    output.finish()
}
