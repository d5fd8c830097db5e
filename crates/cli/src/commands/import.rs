//! `nieder import`.

use std::io::Write;
use std::path::PathBuf;

use nieder_file::PublicKey;

use crate::keys::explain::Explain;
use crate::keys::{home, open_key};
use crate::output::{Content, Target};
use crate::terminal::{note, quoted};
use crate::{Context, Result};

const EXAMPLES: &str = "\
A public key is too long for a line, so its short name holds only the
fingerprint. The name works wherever the key has been imported: with -r, in a
list for -R, and with age's own -r. Your default key needs no import.

Examples:
  nieder import bob.pub                print Bob's short name
  nieder import bob.pub >> team.txt    and add it to a list
  nieder import mail.txt               a key in a mail, even a quoted one";

/// Store a public key, and print its short age1nieder1… name
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The public key file
    #[arg(value_name = "KEY.pub")]
    key: PathBuf,
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    let input = open_key(&args.key, "pub", "the public key", cx)?;
    let key = PublicKey::read(&input).explain(input.name())?;
    let mut output = cx.create(Target::stdout(Content::Text))?;
    let stored = home::store()?.import(&key).explain(input.name())?;
    note(format!("Stored as {}", quoted(&stored)));
    output.start_on_a_new_line()?;
    writeln!(output, "{}", key.fingerprint().short_name())?;
    output.finish()
}
