//! `nieder kat test`.

use std::ffi::OsString;
use std::time::Duration;

use nieder_kat::ParameterSet;
use nieder_kat::internal::{self, Group, Report};
use serde_json::{Value, json};

use super::program::Program;
use super::{guard, report};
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
    let totals = Totals::of(&reports, &sets);
    let verdict = ending.and_then(|()| totals.verdict());
    if args.json {
        let all = json!({
            "ok": verdict.is_ok(),
            "error": verdict.as_ref().err().map(|error| shown(&error.to_string())),
            "passed": totals.passed,
            "failed": totals.failed,
            "unsupported": totals.unsupported,
            "not_reached": totals.not_reached,
            "sets": Vec::from_iter(reports.iter().map(to_json)),
        });
        report::print(terminal::json(&all, true))?;
    } else if !reports.is_empty() {
        report::print(totals.line())?;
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
        let stop = report.stop.as_ref().map(|stop| {
            let (op, case, cause, request) = (stop.op, &stop.case, &stop.cause, &stop.request);
            format!("{set}, {op} ({case}): the program {cause}; the request was {request}")
        });
        reports.push(report);
        stop.map_or(Ok(()), |stop| Err(Error::new(stop).hint(PROTOCOL)))?;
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
        return report::print(format_args!("{}: unsupported", report.set));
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
    lines.iter().try_for_each(|line| report::print(shown(line)))
}

fn to_json(report: &Report) -> Value {
    let group = |group: &Group| {
        json!({
            "op": group.op,
            "kind": group.kind,
            "passed": group.passed,
            "unsupported": group.unsupported,
            "failures": Vec::from_iter(group.failures.iter().map(report::mismatch)),
        })
    };
    let stopped = report.stop.as_ref().map(|stop| {
        let (cause, request) = (shown(&stop.cause), &stop.request);
        json!({"op": stop.op, "case": stop.case, "cause": cause, "request": request})
    });
    report::without_nulls(json!({
        "set": report.set.name(),
        "groups": Vec::from_iter(report.groups.iter().map(group)),
        "notes": report.notes,
        "stopped": stopped,
    }))
}

#[derive(Default)]
struct Totals {
    passed: usize,
    failed: usize,
    /// Whole sets, or a set and an operation.
    unsupported: Vec<String>,
    /// The sets that were not finished, because the program stopped answering.
    not_reached: Vec<&'static str>,
}

impl Totals {
    fn of(reports: &[Report], sets: &[ParameterSet]) -> Self {
        let mut totals = Self::default();
        for Report { set, groups, stop, .. } in reports {
            totals.passed += groups.iter().map(|group| group.passed).sum::<usize>();
            totals.failed += groups.iter().map(|group| group.failures.len()).sum::<usize>();
            if stop.is_none() && !groups.iter().any(is_tested) {
                totals.unsupported.push(set.to_string());
                continue;
            }
            for op in ["keygen", "encap", "decap"] {
                let groups = || groups.iter().filter(|group| group.op == op);
                if groups().any(|group| group.unsupported > 0) {
                    let part = if groups().any(is_tested) { "some of " } else { "" };
                    totals.unsupported.push(format!("{part}{op} in {set}"));
                }
            }
        }
        let finished = reports.iter().filter(|report| report.stop.is_none()).count();
        totals.not_reached = sets[finished..].iter().map(|set| set.name()).collect();
        totals
    }

    fn verdict(&self) -> Result<()> {
        match (self.failed, self.passed) {
            (0, 0) => Err(Error::new("nothing was tested: every answer was `unsupported`")),
            (0, _) => Ok(()),
            (failed, passed) => {
                Err(Error::new(format!("{failed} of {} cases failed", failed + passed)))
            }
        }
    }

    fn line(&self) -> String {
        let mut line = format!("{} passed, {} failed.", self.passed, self.failed);
        if !self.unsupported.is_empty() {
            line += &format!(" Unsupported, and so not tested: {}.", self.unsupported.join(", "));
        }
        match &self.not_reached[..] {
            [] => line,
            [set] => format!("{line} The test stopped in {set}."),
            [set, rest @ ..] => {
                format!("{line} The test stopped in {set}, before {} more sets.", rest.len())
            }
        }
    }
}
