//! `nieder kat verify`. A check that fails does not stop the others.

use std::path::PathBuf;

use nieder_kat::{Error as Fault, Implementation, ParameterSet, Summary, Verifier};
use nieder_simd::Backend;
use serde_json::{Value, json};

use super::{mismatch, say, without_nulls};
use nieder_shell::progress::Progress;
use nieder_shell::terminal::{self, shown};
use nieder_shell::{Context, Error, Result, arguments};

const FORMATS: &str = "a file holds NIST's records (count, seed, pk, sk, ct, ss), Botan's vectors, \
                       or the edge cases or paper records that `nieder kat generate` writes";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The parameter set [default: that of each file, or all]
    #[arg(long, value_parser = arguments::set(), ignore_case = true)]
    set: Option<ParameterSet>,

    /// Compute with the plain reference code, which is slow
    #[arg(long)]
    reference: bool,

    /// Check only seed, pk and sk, in records that may have nothing else
    #[arg(long, requires = "files")]
    keys_only: bool,

    /// Print the verdicts as JSON, on failure too
    #[arg(long)]
    json: bool,

    /// Files to check: .rsp, .vec or edge cases; `-` is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<()> {
    let implementation =
        if args.reference { Implementation::Reference } else { Implementation::Fast };
    let verifier = Verifier { set: args.set, implementation, keys_only: args.keys_only };
    let mut verdicts = Vec::new();
    if args.files.is_empty() {
        let checks = verifier.built_in();
        let progress = Progress::steps("verifying", checks.len() as u64);
        for (name, outcome) in checks {
            verdicts.push(announce(name, outcome, args.json)?);
            progress.advance(1);
        }
    }
    for path in &args.files {
        verdicts.push(match cx.open(Some(path)) {
            Ok(mut input) => {
                input.show_progress("verifying", None);
                let (outcome, name) = (verifier.file(&mut input), input.name());
                drop(input); // Its progress bar must be gone before the verdict is printed.
                announce(&name, outcome, args.json)?
            }
            Err(error) => failed(&path.display().to_string(), error),
        });
    }

    let failures = verdicts.iter().filter(|verdict| verdict["ok"] == false).count();
    let backend = if args.reference { "reference" } else { Backend::current().name() };
    let left_out = match (args.files.is_empty(), args.set) {
        (true, Some(set)) => Some(format!("all but {set}")),
        (true, None) if args.reference => Some("rejections, paper files, the age layer".into()),
        (false, _) if args.keys_only => Some("ct and ss of NIST's records".into()),
        _ => None,
    };
    if args.json {
        let all = json!({"ok": failures == 0, "backend": backend, "left_out": left_out, "checks": verdicts});
        say(terminal::json(&all, true))?;
    } else if args.files.is_empty() && failures == 0 {
        let by =
            if args.reference { "in the reference" } else { &format!("on the {backend} back end") };
        let left_out = left_out.map_or(String::new(), |what| format!(" Left out: {what}."));
        say(format_args!("All match, {by}.{left_out}"))?;
    }
    let noun = if args.files.is_empty() { "checks" } else { "files" };
    match (failures, verdicts.len()) {
        (0, _) => Ok(()),
        (_, 1) => Err(Error::quiet(1)),
        (_, all) => Err(Error::new(format!("{failures} of {all} {noun} failed"))),
    }
}

/// Prints the verdict on one file or built-in check, and returns it as JSON.
fn announce(name: &str, outcome: Result<Summary, Fault>, json: bool) -> Result<Value> {
    let summary = match outcome {
        Ok(summary) => summary,
        Err(Fault::Mismatch(found)) => {
            Error::new(&found.message).about(name).report();
            found.notes.iter().for_each(|note| terminal::note(format_args!("  {}", shown(note))));
            let mut verdict = mismatch(&found);
            let sets = Vec::from_iter(found.set.map(ParameterSet::name));
            crate::extend(&mut verdict, json!({"sets": sets, "name": shown(name), "ok": false}));
            return Ok(verdict);
        }
        Err(Fault::Io(error)) => return Ok(failed(name, Error::from(error).about(name))),
        Err(other) => return Ok(failed(name, Error::new(other).hint(FORMATS).about(name))),
    };
    if !json {
        say(format_args!("{}: {summary}", shown(name)))?;
        summary.notes.iter().try_for_each(|note| say(format_args!("  {note}")))?;
    }
    Ok(without_nulls(json!({
        "message": summary.to_string(),
        "notes": summary.notes,
        "count": summary.count,
        "sets": Vec::from_iter(summary.sets.iter().map(|set| set.name())),
        "round": summary.round,
        "name": shown(name),
        "ok": true,
    })))
}

/// A failure goes to standard error, beside the JSON too.
fn failed(name: &str, error: Error) -> Value {
    error.report();
    let message = shown(&error.to_string());
    json!({"message": message, "notes": [], "sets": [], "name": shown(name), "ok": false})
}
