//! The inside of the `nieder` command: arguments, terminal and messages.
//!
//! This library lets the binaries, the fuzz targets and the manual generator share code. It
//! promises no API. To encrypt from Rust, use the `nieder-file` crate.
#![cfg_attr(doctest, doc = include_str!("../README.md"))]
#![doc(hidden)]
#![allow(missing_docs)]

pub mod age_flags;
mod commands;
mod damage;
mod encrypted;
mod help;
mod keys;
mod walk;
mod wildcards;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::error::ContextKind;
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
    let result = run_line(std::env::args_os().skip(1).collect()).and_then(|()| terminal::finish());
    result.map_or_else(|error| error.report(), |()| ExitCode::SUCCESS)
}

fn run_line(words: Vec<OsString>) -> Result<()> {
    arguments::refuse_split_key()?;
    wildcards::check(&words)?;
    let like_age = age_flags::Line::of(&words)?;
    let line = [vec!["nieder".into()], like_age.as_ref().map_or(words, |line| line.other_words())]
        .concat();
    // The first page of help needs every command, so it is made only if something is to be shown.
    let matches = Cli::command().try_get_matches_from(&line);
    let matches = matches.or_else(|_| command().try_get_matches_from(&line));
    let mut cli = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) => return arguments::report(error),
    };
    if let Some(line) = like_age {
        line.complete(&mut cli.command)?;
        refuse_late_command(&cli.command)?;
    }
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

/// In `nieder -r KEY encrypt FILE`, the command would be taken for an input.
fn refuse_late_command(command: &commands::Command) -> Result<()> {
    let word = match command {
        // After -p the word may be a passphrase, which must not be repeated.
        commands::Command::Encrypt(args) if !args.passphrase => args.inputs.first(),
        commands::Command::Decrypt(args) => args.inputs.first(),
        _ => None,
    };
    let Some(word) = word.filter(|word| !word.exists()) else { return Ok(()) };
    let meant = match Cli::command().try_get_matches_from(["nieder".as_ref(), word.as_os_str()]) {
        _ if Cli::command().find_subcommand(word).is_some() => word.display().to_string(),
        Err(ref error) if let Some(names) = error.get(ContextKind::SuggestedSubcommand) => {
            names.to_string().rsplit(", ").take(1).collect()
        }
        _ => return Ok(()),
    };
    let error = Error::new("no such file").about(word.display());
    Err(error.hint(format!("check the name; if you mean `{meant}`, put that first")))
}
