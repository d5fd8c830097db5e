//! `nieder compress`.

use nieder_compress::{Error as Fault, compress, decompress};
use nieder_shell::{Context, Error, Result, output::Content};

use super::files::Files;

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
    files: Files,
}

pub fn run(Args { decompress: back, files }: Args, cx: &Context) -> Result<()> {
    let label = if back { "decompressing" } else { "compressing" };
    // What passes through here is often plaintext on its way to or from encryption.
    let target = files.out.target(if back { Content::Unknown } else { Content::Binary }).private();
    files.convert(Some(label), target, cx, |input, output| match back {
        true => decompress(input, output, cx.threads()).map_err(explain),
        false => compress(input, output, cx.threads()).map_err(explain),
    })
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
