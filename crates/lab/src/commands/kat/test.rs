//! `nieder kat test`.

use std::ffi::OsString;
use std::time::Duration;

use nieder_kat::ParameterSet;
use nieder_kat::internal::{self, Group, Report, Stop};
use serde_json::{Value, json};

use super::program::Program;
use super::{guard, mismatch, say, without_nulls};
use crate::check;
use nieder_shell::progress::Progress;
use nieder_shell::terminal::{self, shown};
use nieder_shell::{Error, Result, arguments};

const MAX_TIMEOUT_SECONDS: f64 = 1e6;
const PROTOCOL: &str = "it must answer each line of its input with one line of JSON, and flush that; \
                        other text belongs on standard error, and --timeout gives it longer";

#[derive(clap::Args)]
pub(super) struct Args {
    /// Test this parameter set; may be repeated [default: all]
    #[arg(long, value_parser = arguments::set(), ignore_case = true)]
    set: Vec<ParameterSet>,

    /// How long to wait for each answer
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,

    /// Print the verdicts as JSON, on failure too
    #[arg(long)]
    json: bool,

    #[arg(long = guard::FLAG, hide = true, exclusive = true)]
    guard: bool,

    /// The program and its arguments; no shell is involved
    #[arg(value_name = "PROGRAM", required = true, last = true)]
    program: Vec<OsString>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().parse().ok().filter(|&s| 0.0 < s && s <= MAX_TIMEOUT_SECONDS);
    let range = || format!("give a number of seconds above 0, and at most {MAX_TIMEOUT_SECONDS}");
    seconds.map(Duration::from_secs_f64).ok_or_else(range)
}

pub(super) fn run(args: Args) -> Result<()> {
    if args.guard {
        return Ok(guard::stand()?);
    }
    let mut sets = if args.set.is_empty() { ParameterSet::ALL.into() } else { args.set };
    sets.sort();
    sets.dedup();

    let mut reports = Vec::new();
    let ending = Program::start(&args.program, args.timeout)
        .and_then(|program| converse(program, &sets, args.json, &mut reports));
    let groups = || reports.iter().flat_map(|report| &report.groups);
    let passed: usize = groups().map(|group| group.passed).sum();
    let failed: usize = groups().map(|group| group.failures.len()).sum();
    let unsupported = Vec::from_iter(reports.iter().flat_map(unsupported));
    let not_reached = &sets[reports.iter().filter(|report| report.stop.is_none()).count()..];
    let verdict = ending
        .and(check(passed + failed > 0, "nothing was tested: every answer was `unsupported`"))
        .and(check(failed == 0, format!("{failed} of {} cases failed", failed + passed)));
    if args.json {
        let all = json!({
            "ok": verdict.is_ok(),
            "error": verdict.as_ref().err().map(|error| shown(&error.to_string())),
            "passed": passed,
            "failed": failed,
            "unsupported": unsupported,
            "not_reached": Vec::from_iter(not_reached.iter().map(|set| set.name())),
            "sets": Vec::from_iter(reports.iter().map(to_json)),
        });
        say(terminal::json(&all, true))?;
    } else if !reports.is_empty() {
        let mut line = format!("{passed} passed, {failed} failed.");
        if !unsupported.is_empty() {
            line += &format!(" Unsupported, and so not tested: {}.", unsupported.join(", "));
        }
        if let [set, rest @ ..] = not_reached {
            line += &format!(" The test stopped in {set}; sets left after it: {}.", rest.len());
        }
        say(line)?;
    }
    verdict
}

/// Fails if the program does not keep to the protocol.
fn converse(
    mut program: Program,
    sets: &[ParameterSet],
    json: bool,
    reports: &mut Vec<Report>,
) -> Result<()> {
    let progress = Progress::steps("testing", sets.len() as u64);
    for &set in sets {
        let report = internal::test(set, &mut |request| program.ask(request));
        if !json {
            print(&report)?;
        }
        if let Some(Stop { op, case, cause, request }) = &reports.push_mut(report).stop {
            let why = format!("the program {cause}; the request was {request}");
            return Err(Error::new(format!("{set}, {op} ({case}): {why}")).hint(PROTOCOL));
        }
        progress.advance(1);
    }
    let status = program.finish();
    let status =
        status.map_err(|cause| Error::new(format!("the program {cause}")).hint(PROTOCOL))?;
    if let Some(status) = status.filter(|status| !status.success()) {
        terminal::note(format_args!("The program failed once its input had ended ({status})."));
    }
    Ok(())
}

fn is_tested(group: &Group) -> bool {
    group.passed + group.failures.len() > 0
}

/// A line for each group, and then the failures, so that a pattern shows first.
fn print(report: &Report) -> Result<()> {
    if report.stop.is_none() && !report.groups.iter().any(is_tested) {
        return say(format_args!("{}: unsupported", report.set));
    }
    let mut lines = vec![format!("{}:", report.set)];
    for Group { op, kind, passed, unsupported, failures } in &report.groups {
        let counts =
            [(failures.len(), "FAILED"), (*passed, "passed"), (*unsupported, "unsupported")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts = Vec::from_iter(counts.map(|(count, what)| format!("{count} {what}")));
        lines.push(format!("  {op:<6}  {kind:<31}  {}", counts.join(", ")));
    }
    lines.extend(report.notes.iter().map(|note| format!("  {note}")));
    for group in report.groups.iter().filter(|group| !group.failures.is_empty()) {
        lines.push(format!("{}, failures of {}, {}:", report.set, group.op, group.kind));
        for failure in &group.failures {
            lines.push(format!("  {}", failure.message));
            lines.extend(failure.notes.iter().map(|note| format!("    {note}")));
        }
    }
    lines.iter().try_for_each(|line| say(shown(line)))
}

fn to_json(report: &Report) -> Value {
    let group = |group: &Group| {
        json!({
            "op": group.op,
            "kind": group.kind,
            "passed": group.passed,
            "unsupported": group.unsupported,
            "failures": Vec::from_iter(group.failures.iter().map(mismatch)),
        })
    };
    let stopped = report.stop.as_ref().map(|stop| {
        let (cause, request) = (shown(&stop.cause), &stop.request);
        json!({"op": stop.op, "case": stop.case, "cause": cause, "request": request})
    });
    without_nulls(json!({
        "set": report.set.name(),
        "groups": Vec::from_iter(report.groups.iter().map(group)),
        "notes": report.notes,
        "stopped": stopped,
    }))
}

/// What the program declined: the whole set, or some of its operations.
fn unsupported(Report { set, groups, stop, .. }: &Report) -> Vec<String> {
    if stop.is_none() && !groups.iter().any(is_tested) {
        return vec![set.to_string()];
    }
    let declined = |op| {
        let groups = || groups.iter().filter(|group| group.op == op);
        let part = if groups().any(is_tested) { "some of " } else { "" };
        groups().any(|group| group.unsupported > 0).then(|| format!("{part}{op} in {set}"))
    };
    ["keygen", "encap", "decap"].into_iter().filter_map(declined).collect()
}
