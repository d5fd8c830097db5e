//! The inside of the `nieder` command: arguments, terminal and messages.
//!
//! This library lets the binaries, the fuzz targets and the manual generator share code. It
//! promises no API. To encrypt from Rust, use the `nieder-file` crate.
//!
//! ```
//! assert!(nieder::command().find_subcommand("encrypt").is_some());
//! ```
#![cfg_attr(doctest, doc = include_str!("../README.md"))]
#![doc(hidden)]
#![allow(missing_docs)]

pub mod age_flags;
mod commands;
mod help;
mod walk;
mod wildcards;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use nieder_shell::{About, Context, Error, Result, arguments, start, terminal};
use nieder_simd::Backend;

/// Far above any real machine's needs, and far below what would exhaust the system.
const MAX_THREADS: usize = 1024;

/// Encrypt files so that a quantum computer cannot open them, with Classic McEliece and X-Wing
#[derive(Parser)]
#[command(name = "nieder", version, max_term_width = 80)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Use N threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = threads, display_order = 900)]
    threads: Option<NonZeroUsize>,
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_THREADS);
    count.ok_or_else(|| format!("give a number from 1 to {MAX_THREADS}"))
}

/// The definition of the whole command line. Build it to see the options of each command.
pub fn command() -> clap::Command {
    help::with_first_page(Cli::command())
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    start();
    let given: Vec<_> = std::env::args_os().skip(1).collect();
    let words =
        wildcards::check(&given).and_then(|()| age_flags::with_command(given, Cli::command));
    let parse = |words| {
        let line = [vec!["nieder".into()], words].concat();
        // The first page of help needs every command, so it is made only if something is to be shown.
        let matches = Cli::command().try_get_matches_from(&line);
        Cli::from_arg_matches(&matches.or_else(|_| command().try_get_matches_from(&line))?)
    };
    let result = words.and_then(|words| match parse(words) {
        Ok(cli) => run(cli),
        Err(error) => arguments::report(error),
    });
    result
        .and_then(|()| terminal::finish())
        .map_or_else(|error| error.report(), |()| ExitCode::SUCCESS)
}

fn run(cli: Cli) -> Result<()> {
    // The libraries fall back on the fastest back end, which would spoil a comparison unnoticed.
    Backend::from_environment()
        .about("NIEDER_BACKEND")
        .hint("unset it to get the fastest back end of this machine")?;
    let mut cx = Context::new(cli.threads);
    cli.command.run(&mut cx).map_err(|error| match error.is_quiet() && cx.promises_files() {
        // Whoever closed standard output may be content, but the files beside it are missing.
        true => Error::quiet(1),
        false => error,
    })
}
