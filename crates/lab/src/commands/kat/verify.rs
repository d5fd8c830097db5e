//! `nieder kat verify`. A check that fails does not stop the others.

use std::path::{Path, PathBuf};

use nieder_kat::{Mismatch, ParameterSet, Summary, Verifier};
use nieder_simd::Backend;
use serde_json::{Value, json};

use super::report;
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

pub(super) fn run(args: Args, cx: &mut Context) -> Result<()> {
    let verifier = args.set.map_or(Verifier::new(), |set| Verifier::new().set(set));
    let verifier = if args.reference { verifier.reference() } else { verifier };
    let verifier = if args.keys_only { verifier.keys_only() } else { verifier };
    let mut verdicts = Vec::new();
    let mut announce = |verdict: Verdict| {
        verdict.print(args.json)?;
        verdicts.push(verdict);
        Result::<()>::Ok(())
    };
    if args.files.is_empty() {
        let checks = verifier.built_in();
        let progress = Progress::steps("verifying", checks.len() as u64);
        for (name, outcome) in checks {
            announce(Verdict::new(name, outcome))?;
            progress.advance(1);
        }
    }
    args.files.iter().try_for_each(|path| announce(Verdict::of_file(cx, path, &verifier)))?;

    let failures = verdicts.iter().filter(|verdict| verdict.outcome.is_err()).count();
    let backend = Backend::current().name();
    let left_out = match (args.files.is_empty(), args.set) {
        (true, Some(set)) => Some(format!("all but {set}")),
        (true, None) if args.reference => Some("rejections, paper files, the age layer".into()),
        (false, _) if args.keys_only => Some("ct and ss of NIST's records".into()),
        _ => None,
    };
    if args.json {
        let checks = Vec::from_iter(verdicts.iter().map(Verdict::to_json));
        let backend = if args.reference { "reference" } else { backend };
        let all = json!({"ok": failures == 0, "backend": backend, "left_out": left_out, "checks": checks});
        report::print(terminal::json(&all, true))?;
    } else if args.files.is_empty() && failures == 0 {
        let by = if args.reference {
            "in the reference".into()
        } else {
            format!("on the {backend} back end")
        };
        let left_out = left_out.map_or(String::new(), |what| format!(" Left out: {what}."));
        report::print(format_args!("All match, {by}.{left_out}"))?;
    }
    match (failures, verdicts.len()) {
        (0, _) => Ok(()),
        (_, 1) => Err(Error::quiet(1)),
        (_, all) if args.files.is_empty() => {
            Err(Error::new(format!("{failures} of {all} checks failed")))
        }
        (_, all) => Err(Error::new(format!("{failures} of {all} files failed"))),
    }
}

/// The outcome for one file or one built-in check.
struct Verdict {
    name: String,
    outcome: Result<Summary, Failure>,
}

struct Failure {
    error: Error,
    mismatch: Option<Box<Mismatch>>,
}

impl Verdict {
    fn new(name: &str, outcome: Result<Summary, nieder_kat::Error>) -> Self {
        let outcome = outcome.map_err(|error| {
            let (error, mismatch) = match error {
                nieder_kat::Error::Io(error) => (error.into(), None),
                nieder_kat::Error::Mismatch(found) => (Error::new(&found.message), Some(found)),
                other => (Error::new(other).hint(FORMATS), None),
            };
            Failure { error: error.about(name), mismatch }
        });
        Self { name: name.into(), outcome }
    }

    fn of_file(cx: &mut Context, path: &Path, verifier: &Verifier) -> Self {
        match cx.open(Some(path)) {
            Ok(mut input) => {
                input.show_progress("verifying", None);
                let outcome = verifier.file(&mut input);
                Self::new(&input.name(), outcome)
            }
            Err(error) => {
                let outcome = Err(Failure { error, mismatch: None });
                Self { name: path.display().to_string(), outcome }
            }
        }
    }

    /// A failure goes to standard error, beside the JSON too.
    fn print(&self, json: bool) -> Result<()> {
        match &self.outcome {
            Ok(_) if json => Ok(()),
            Ok(summary) => {
                report::print(format_args!("{}: {summary}", shown(&self.name)))?;
                summary.notes.iter().try_for_each(|note| report::print(format_args!("  {note}")))
            }
            Err(Failure { error, mismatch }) => {
                error.report();
                let notes = mismatch.iter().flat_map(|mismatch| &mismatch.notes);
                notes.for_each(|note| terminal::note(format_args!("  {}", shown(note))));
                Ok(())
            }
        }
    }

    fn to_json(&self) -> Value {
        let mut object = match &self.outcome {
            Ok(summary) => json!({
                "message": summary.to_string(),
                "notes": summary.notes,
                "count": summary.count,
                "sets": Vec::from_iter(summary.sets.iter().map(|set| set.name())),
                "round": summary.round,
            }),
            Err(Failure { mismatch: Some(mismatch), .. }) => {
                let mut object = report::mismatch(mismatch);
                object["sets"] = Vec::from_iter(mismatch.set.map(ParameterSet::name)).into();
                object
            }
            Err(Failure { error, .. }) => {
                json!({"message": shown(&error.to_string()), "notes": [], "sets": []})
            }
        };
        object["name"] = shown(&self.name).into();
        object["ok"] = self.outcome.is_ok().into();
        report::without_nulls(object)
    }
}
