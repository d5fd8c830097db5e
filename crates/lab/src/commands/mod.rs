//! One module for each command, with its arguments (`Args`) and its work (`run`).
#![allow(missing_docs, reason = "the help text describes each command")]

pub mod bench;
pub mod code;
pub mod compress;
mod decimal;
pub mod explain;
mod files;
pub mod kat;
pub mod kem;
mod paper_key;
pub mod words;

use nieder_shell::{Context, Result};

// Each command's help text is the comment on its `Args`. Only the one that runs is put together.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    Kem(kem::Args),
    Kat(kat::Args),
    Bench(bench::Args),
    Words(words::Args),
    Explain(explain::Args),
    Code(code::Args),
    Compress(compress::Args),
}

impl Command {
    pub fn run(self, cx: &Context) -> Result<()> {
        match self {
            Self::Kem(args) => kem::run(args, cx),
            Self::Kat(args) => kat::run(args, cx),
            Self::Bench(args) => bench::run(args, cx),
            Self::Words(args) => words::run(args, cx),
            Self::Explain(args) => explain::run(args, cx),
            Self::Code(args) => code::run(args, cx),
            Self::Compress(args) => compress::run(args, cx),
        }
    }
}
