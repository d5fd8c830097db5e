//! `nieder kat`: known-answer tests in the form of NIST's post-quantum project.

mod built_in;
mod drbg;
mod paper;
mod record;
mod rsp;
mod verify;

use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;

use nieder_kem::ParameterSet;

use super::kem::SetArg;
use crate::output::{Content, OutputArgs};
use crate::progress::Progress;
use crate::{About, Context, Error, Result, arguments, terminal};
use record::Record;
pub use verify::verify;

const EXAMPLES: &str = "\
Examples:
  nieder kat verify                    check this build against the built-in answers
  nieder kat verify kat_kem.rsp        check it against another implementation's file
  nieder kat generate --set mceliece348864 -o kat_kem.rsp";

/// Generate and verify known-answer tests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write a NIST .rsp file
    #[command(after_help = EXAMPLES)]
    Generate {
        #[command(flatten)]
        set: SetArg,
        /// The number of records
        #[arg(long, value_name = "N", default_value_t = 10)]
        #[arg(value_parser = clap::value_parser!(u32).range(1..))]
        count: u32,
        #[command(flatten)]
        out: OutputArgs,
    },
    /// Recompute every record of .rsp files, or else the built-in answers
    #[command(after_help = EXAMPLES)]
    Verify {
        /// The parameter set [default: that of each file, or all]
        #[arg(long, value_parser = arguments::set(), ignore_case = true)]
        set: Option<ParameterSet>,
        /// Files to check; `-` is standard input
        #[arg(value_name = "FILE.rsp")]
        files: Vec<PathBuf>,
    },
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    match args.command {
        Command::Generate { set: SetArg { set }, count, out } => generate(cx, set, count, &out),
        Command::Verify { set, files } if files.is_empty() => built_in::verify(set),
        Command::Verify { set, files } => verify_files(cx, set, &files),
    }
}

fn generate(cx: &mut Context, set: ParameterSet, count: u32, out: &OutputArgs) -> Result<()> {
    let mut output = cx.create(out.target(Content::Text))?;
    let progress = match output.is_terminal() {
        true => Progress::hidden(),
        false => Progress::steps("generating", count.into()),
    };
    output.write_all(format!("# kem/{set}\n\n").as_bytes())?;
    for record in Record::sequence(set).take(count as usize) {
        let mut text = record?.to_text();
        text.push(b'\n');
        output.write_all(&text)?;
        progress.advance(1);
    }
    output.finish()
}

/// Prints a line of a verification, whose status must be its verdict even if nobody reads on.
fn report(line: impl Display) -> Result<()> {
    terminal::print(line).or_else(|error| if error.is_quiet() { Ok(()) } else { Err(error) })
}

/// A file that fails does not stop the check of the others.
fn verify_files(cx: &mut Context, set: Option<ParameterSet>, files: &[PathBuf]) -> Result<()> {
    let mut failures = 0;
    for path in files {
        let outcome = cx.open(Some(path)).and_then(|mut input| {
            input.show_progress("verifying", None);
            let summary = verify(&mut input, set).about(input.name())?;
            Ok(format!("{}: {summary}", nieder_stream::escape(input.name())))
        });
        match outcome {
            Ok(line) => report(line)?,
            Err(error) if files.len() == 1 => return Err(error),
            Err(error) => {
                error.report();
                failures += 1;
            }
        }
    }
    match failures {
        0 => Ok(()),
        _ => Err(Error::new(format!("{failures} of {} files failed", files.len()))),
    }
}
