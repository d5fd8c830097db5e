//! `nieder compress`.

use std::path::PathBuf;

use nieder_compress::Error as Fault;

use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::{Context, Error, Result};

const EXAMPLES: &str = "\
Examples:
  nieder compress -o book.niz book.txt
  nieder compress -d -o book.txt book.niz
  nieder compress book.txt | nieder encrypt --self -o book.niz.age
  nieder decrypt book.niz.age | nieder compress -d -o book.txt

Compressing before encrypting lets the length reveal something of the content.

The built-in words are a modified selection from SCOWL, copyright Kevin Atkinson
and others; LICENSE-SCOWL has the notices.";

/// Compress or decompress any file; made for English text
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Decompress
    #[arg(short, long)]
    decompress: bool,

    #[command(flatten)]
    out: OutputArgs,

    /// The file to read [default: standard input]
    input: Option<PathBuf>,
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    let mut input = cx.open(args.input.as_deref())?;
    let content = if args.decompress { Content::Unknown } else { Content::Binary };
    // What passes through here is often plaintext on its way to or from encryption.
    let mut output = cx.create(args.out.target(content).private())?;
    let result = if args.decompress {
        input.show_progress("decompressing", Some(&output));
        nieder_compress::decompress(&mut input, &mut output, cx.threads())
    } else {
        input.show_progress("compressing", Some(&output));
        nieder_compress::compress(&mut input, &mut output, cx.threads())
    };
    result.map_err(|fault| explain(fault).about(input.name()))?;
    output.finish()
}

fn explain(fault: Fault) -> Error {
    let hint = match fault {
        Fault::Empty => "check that the command that made it succeeded",
        Fault::NotCompressed => "decrypt it first if it is encrypted; to compress it, leave out -d",
        Fault::Mangled => "compress the original again, and write it with -o",
        Fault::NewerVersion(_) => "upgrade nieder",
        Fault::CutOff | Fault::Damaged { .. } => {
            "fetch it again; without -o, the blocks before the fault still come out"
        }
        Fault::TrailingData { .. } => "without -o, all that comes before it still comes out",
        _ => return fault.into(),
    };
    Error::from(fault).hint(hint)
}
