//! `nieder bench`: the arguments, the choice of a suite, and the forms of its report.

use std::io::{Read, Write};
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use nieder_file::{CodecKind as Codec, ParameterSet};
use nieder_shell::output::{Content, Target};
use nieder_shell::{About, Context, Error, Result, arguments, input::Input, terminal};
use serde_json::Value;

use crate::bench::paper::{self, Setup, plot, published::SIZES, scaling};
use crate::bench::{self, Report, codes, kem};

const EXAMPLES: &str = "\
Examples:
  nieder bench                               the paper's three tables
  nieder bench --size 10 --plot rates.svg    the same, sooner, with a picture
  nieder bench --paper 3488,64 --codec pow2  one row of your own
  nieder bench --paper 2048,29 --runs 5      a verdict on the paper's claims
  nieder bench scaling --plot growth.svg     linear against quadratic
  nieder bench --input notes.tar --csv       on your data, for a spreadsheet
  nieder bench kem --set mceliece348864f     Classic McEliece timings";

/// As in the paper.
const DEFAULT_SIZE: usize = 100_000_000;

/// The suites hold their data in memory.
const MAX_SIZE_MB: f64 = 4000.0;

/// Measure this machine, beside the papers' figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to measure
    #[arg(value_enum, default_value_t = Suite::Paper, ignore_case = true)]
    suite: Suite,

    /// A size of code; may be repeated [default: the paper's four]
    #[arg(long, value_name = "N,T", value_parser = arguments::paper)]
    paper: Vec<(usize, usize)>,

    /// A codec; may be repeated [default: all]
    #[arg(long, value_name = "C", value_parser = arguments::codec(), ignore_case = true)]
    codec: Vec<Codec>,

    /// A parameter set for `bench kem`; may be repeated [default: all]
    #[arg(long, value_parser = arguments::set(), ignore_case = true, hide_possible_values = true)]
    set: Vec<ParameterSet>,

    /// Megabytes of data for each row [default: 100, as in the paper]
    #[arg(long, value_name = "MB", value_parser = megabytes)]
    size: Option<usize>,

    /// Time each row N times, and give the median and the spread [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    runs: Option<u16>,

    /// Encrypt FILE, up to --size, in place of random data
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Print a JSON array of rows in place of the tables
    #[arg(long)]
    json: bool,

    /// Print the same rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    /// Also draw the figures of `bench paper` or `bench scaling`
    #[arg(long, value_name = "FILE.svg", value_parser = svg_name())]
    plot: Option<PathBuf>,

    /// Replace the picture if it exists
    #[arg(long, requires = "plot")]
    force: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Suite {
    /// Sendrier's Tables I to III: encryption word by word
    Paper,
    /// How the time of each codec grows with the length of a block
    Scaling,
    /// Classic McEliece keys, encapsulation and decapsulation
    Kem,
    /// Integer codes and base changing
    Codes,
}

/// An option that the suite ignored would make its figures seem to be something else.
fn check(args: &Args) -> Result<()> {
    let paper = args.suite == Suite::Paper;
    let drawn = paper || args.suite == Suite::Scaling;
    let (option, suite, also) = match args {
        Args { runs: Some(_), suite: Suite::Codes, .. } => {
            let cause = "--runs repeats timings, and the codes suite times nothing";
            return Err(Error::usage(cause).hint("leave it out"));
        }
        _ if !args.paper.is_empty() && !paper => ("--paper", "paper", ""),
        _ if args.input.is_some() && !paper => ("--input", "paper", ""),
        _ if !args.codec.is_empty() && !drawn => ("--codec", "paper", " or scaling"),
        _ if args.plot.is_some() && !drawn => ("--plot", "paper", " or scaling"),
        _ if !args.set.is_empty() && args.suite != Suite::Kem => ("--set", "kem", ""),
        _ => return Ok(()),
    };
    Err(Error::usage(format!("{option} is for the {suite}{also} suite only"))
        .hint(format!("leave it out, or run `nieder bench {suite} {option} …`")))
}

fn megabytes(text: &str) -> Result<usize, String> {
    let size = text.parse().ok().filter(|size| (0.001..=MAX_SIZE_MB).contains(size));
    size.map(|size: f64| (size * 1e6).round() as usize)
        .ok_or_else(|| format!("give a number of megabytes from 0.001 to {MAX_SIZE_MB}"))
}

fn svg_name() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        let is_svg = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
        if is_svg { Ok(path) } else { Err("the picture is SVG: give a name that ends in .svg") }
    })
}

pub fn run(args: Args, cx: &Context) -> Result<()> {
    check(&args)?;
    let (size, runs) = (args.size.unwrap_or(DEFAULT_SIZE), args.runs.unwrap_or(1).into());
    let input = args.input.as_deref().map(|path| cx.open(Some(path))).transpose()?;
    // A name that is taken should cost no measuring.
    let target = |path| Target::new(Some(path), Content::Text).force(args.force);
    let picture = args.plot.as_deref().map(|path| cx.create(target(path))).transpose()?;
    let setup = || -> Result<Setup> {
        let name = input.as_ref().map(Input::name);
        let data = input.map_or_else(|| bench::random(size), |input| read(&input, size))?;
        Ok(Setup { data, input: name, threads: cx.threads(), runs })
    };
    let codecs = chosen(&args.codec, Codec::ALL);
    let Report { paragraphs, rows } = match args.suite {
        Suite::Paper => paper::run(&codecs, &chosen(&args.paper, &SIZES), &setup()?)?,
        Suite::Scaling => scaling::run(&codecs, &setup()?)?,
        Suite::Kem => kem::run(&chosen(&args.set, ParameterSet::ALL), runs)?,
        Suite::Codes => codes::run(size)?,
    };
    match (args.json, args.csv) {
        (true, _) => terminal::print(terminal::json(&rows[..].into(), true))?,
        (_, true) => terminal::print(csv(&rows)?.trim_end())?,
        _ => terminal::print(paragraphs.join("\n\n"))?,
    }
    let Some(mut picture) = picture else { return Ok(()) };
    let draw = if args.suite == Suite::Paper { plot::paper } else { plot::scaling };
    picture.write_all(draw(&rows)?.as_bytes())?;
    picture.finish()
}

/// The input, or its first `limit` bytes.
fn read(input: &Input, limit: usize) -> Result<Vec<u8>> {
    input.show_progress("reading", None);
    let mut bytes = Vec::new();
    if input.take(limit as u64 + 1).read_to_end(&mut bytes).about(input.name())? == 0 {
        return Err(Error::new("there is no data to measure on").about(input.name()));
    }
    if bytes.len() > limit {
        let (name, size) = (terminal::shown(&input.name()), limit as f64 / 1e6);
        terminal::note(format!(
            "{name}: measuring the first {size} MB; a larger --size takes more"
        ));
    }
    bytes.truncate(limit);
    Ok(bytes)
}

/// What a repeatable option names, each once and in the order given, or else `all`.
fn chosen<T: Copy + PartialEq>(given: &[T], all: &[T]) -> Vec<T> {
    distinct(if given.is_empty() { all } else { given })
}

fn distinct<T: Copy + PartialEq>(list: &[T]) -> Vec<T> {
    (0..list.len()).filter(|&i| !list[..i].contains(&list[i])).map(|i| list[i]).collect()
}

/// A column for each field that any row has. A null or missing value is an empty cell.
fn csv(rows: &[Value]) -> Result<String> {
    let names = rows.iter().filter_map(Value::as_object).flat_map(|row| row.keys());
    let names = distinct(&Vec::from_iter(names));
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(&names)?;
    for row in rows {
        table.write_record(names.iter().map(|&name| match &row[name] {
            Value::Null => String::new(),
            Value::String(text) => cell(text),
            number => number.to_string(),
        }))?;
    }
    Ok(String::from_utf8(table.into_inner()?)?)
}

/// Text that neither a terminal nor a spreadsheet acts on: escaped, and with an apostrophe before
/// what would start a formula. Where the comma is a decimal sign, a semicolon starts a cell too.
fn cell(text: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{part}") } else { part.to_owned() }
    };
    terminal::shown(text).split_inclusive(';').map(guarded).collect()
}
