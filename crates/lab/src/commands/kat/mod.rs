//! `nieder kat`: known-answer tests in the form of NIST's post-quantum project.

mod generate;
mod guard;
mod program;
mod test;
mod verify;

use nieder_kat::Mismatch;
use nieder_shell::terminal::{self, shown};
use nieder_shell::{Context, Result};
use serde_json::{Value, json};

const EXAMPLES: &str = "\
Examples:
  nieder kat verify                check this build against its own answers
  nieder kat verify kat_kem.rsp    check a file, and say why it differs
  nieder kat test -- ./adapter     test another implementation directly
  nieder kat generate --set mceliece348864 -o kat_kem.rsp
  nieder kat generate --set mceliece348864 --edge-cases -o edge.json
  nieder kat generate --paper 2048,29 --codec pow2 -o paper.rsp";

const PROTOCOL: &str = r#"The program reads one request a line, and answers each in one line. Bytes are
in hex. Any request may be answered with {"unsupported": true}.

  {"op": "keygen", "set", "seed"}      {"pk", "sk"}, and "seeded": false if
                                       it cannot take the seed
  {"op": "encap", "set", "pk"}         {"ct", "ss"}, or {"error": TEXT}
  {"op": "decap", "set", "sk", "ct"}   {"ss"}, or {"error": TEXT}

Examples:
  nieder kat test -- python3 adapter.py
  nieder kat test --set mceliece348864f --timeout 600 -- ./adapter"#;

/// Generate and verify known-answer tests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write a NIST .rsp file, edge cases, or answers for the paper's scheme
    #[command(after_help = EXAMPLES)]
    Generate(generate::Args),
    /// Recompute every answer in files, or else the built-in answers
    #[command(after_help = EXAMPLES)]
    Verify(verify::Args),
    /// Test any implementation, through a program that answers lines of JSON
    #[command(after_help = PROTOCOL)]
    Test(test::Args),
}

pub fn run(args: Args, cx: &Context) -> Result<()> {
    match args.command {
        Command::Generate(args) => generate::run(args, cx),
        Command::Verify(args) => verify::run(args, cx),
        Command::Test(args) => test::run(args),
    }
}

/// Prints a line of a report. The status must be the verdict, even if nobody reads on.
fn say(line: impl std::fmt::Display) -> Result<()> {
    terminal::print(line).or_else(|error| if error.is_quiet() { Ok(()) } else { Err(error) })
}

fn mismatch(mismatch: &Mismatch) -> Value {
    without_nulls(json!({
        "message": shown(&mismatch.message),
        "notes": Vec::from_iter(mismatch.notes.iter().map(|note| shown(note))),
        "round": mismatch.round,
        "record": mismatch.record,
        "cases": (!mismatch.cases.is_empty()).then_some(&mismatch.cases),
        "field": mismatch.field,
        "step": mismatch.step.map(|step| step.name()),
        "consistent": mismatch.consistent,
    }))
}

/// A field that does not apply is left out.
fn without_nulls(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
