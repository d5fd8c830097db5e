//! `nieder bench`: the arguments, and the choice of a suite.

mod report;

use std::io::Write;
use std::path::PathBuf;

use crate::bench::{self, codes, kem, paper};
use clap::ValueEnum;
use clap::builder::{PathBufValueParser, TypedValueParser};
use nieder_file::{CodecKind as Codec, ParameterSet};

use self::report::{Format, print};
use nieder_shell::input::Input;
use nieder_shell::output::{Content, Target};
use nieder_shell::progress::Progress;
use nieder_shell::terminal::{note, shown};
use nieder_shell::{Context, Error, Result, arguments};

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

impl Args {
    /// An option that the suite ignored would make its figures seem to be something else.
    fn check(&self) -> Result<()> {
        if self.runs.is_some() && self.suite == Suite::Codes {
            return Err(Error::usage("--runs repeats timings, and the codes suite times nothing")
                .hint("leave it out"));
        }
        let (paper, both) = (&["paper"][..], &["paper", "scaling"][..]);
        let options = [
            ("--paper", !self.paper.is_empty(), paper),
            ("--codec", !self.codec.is_empty(), both),
            ("--input", self.input.is_some(), paper),
            ("--plot", self.plot.is_some(), both),
            ("--set", !self.set.is_empty(), &["kem"]),
        ];
        let suite = self.suite.to_possible_value().expect("no suite is hidden");
        let is_ignored = |given, suites: &[&str]| given && !suites.contains(&suite.get_name());
        let Some((option, _, suites)) = options.into_iter().find(|o| is_ignored(o.1, o.2)) else {
            return Ok(());
        };
        Err(Error::usage(format!("{option} is for the {} suite only", suites.join(" or ")))
            .hint(format!("leave it out, or run `nieder bench {} {option} …`", suites[0])))
    }

    fn runs(&self) -> usize {
        self.runs.unwrap_or(1).into()
    }

    fn format(&self) -> Format {
        match (self.json, self.csv) {
            (true, _) => Format::Json,
            (_, true) => Format::Csv,
            _ => Format::Tables,
        }
    }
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

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    args.check()?;
    let size = args.size.unwrap_or(DEFAULT_SIZE);
    let report = match args.suite {
        Suite::Paper | Suite::Scaling => return run_paper(&args, size, cx),
        Suite::Kem => kem::run(
            watched(chosen(&args.set, ParameterSet::ALL), ToString::to_string),
            args.runs(),
        ),
        Suite::Codes => {
            let progress = Progress::steps("prefix-free code", codes::sizes(size).len() as u64);
            codes::run(size, &|| progress.advance(1))
        }
    };
    print(report.map_err(with_hint)?, args.format())
}

fn run_paper(args: &Args, size: usize, cx: &mut Context) -> Result<()> {
    let input = args.input.as_deref().map(|path| cx.open(Some(path))).transpose()?;
    // A name that is taken should cost no measuring.
    let target = |path| Target::new(Some(path), Content::Text).force(args.force);
    let picture = args.plot.as_deref().map(|path| cx.create(target(path))).transpose()?;
    let (name, threads) = (input.as_ref().map(Input::name), cx.threads());
    let data =
        input.map_or_else(|| bench::random(size).map_err(with_hint), |input| read(input, size))?;

    let (sizes, codecs) = (chosen(&args.paper, &paper::SIZES), chosen(&args.codec, Codec::ALL));
    let (report, svg) = if args.suite == Suite::Scaling {
        let measure = |codec| paper::Curve::measure(codec, &data, args.runs());
        let curves =
            watched(codecs, Codec::to_string).map(measure).collect::<crate::Result<Vec<_>>>()?;
        (paper::report_scaling(&curves), picture.is_some().then(|| paper::plot_scaling(&curves)))
    } else {
        let plan = codecs.iter().flat_map(|&codec| sizes.iter().map(move |&size| (codec, size)));
        let label = |&(codec, (n, t)): &(Codec, (usize, usize))| format!("{codec} {n},{t}");
        let rows = watched(plan.collect(), label).map(|row @ (codec, size)| {
            let measured = paper::Row::measure(codec, size, &data, threads, args.runs());
            measured.map_err(|error| with_hint(error).about(label(&row)))
        });
        let rows = rows.collect::<Result<_>>()?;
        let results =
            paper::Results { rows, bytes: data.len(), input: name, threads, runs: args.runs() };
        (paper::report(&results), picture.is_some().then(|| paper::plot(&results)))
    };
    print(report, args.format())?;
    let Some((mut picture, svg)) = picture.zip(svg) else { return Ok(()) };
    picture.write_all(svg?.as_bytes())?;
    picture.finish()
}

/// The input, or its first `limit` bytes.
fn read(mut input: Input, limit: usize) -> Result<Vec<u8>> {
    const STEP: usize = 1 << 20;
    input.show_progress("reading", None);
    let (mut bytes, mut len) = (Vec::new(), 0);
    while len == bytes.len() && len <= limit {
        bench::grow(&mut bytes, (len + STEP).min(limit + 1)).map_err(with_hint)?;
        len += nieder_stream::fill(&mut input, &mut bytes[len..])?;
    }
    if len == 0 {
        return Err(Error::new("there is no data to measure on").about(input.name()));
    }
    if len > limit {
        let (name, megabytes) = (shown(&input.name()), limit as f64 / 1e6);
        note(format!("{name}: measuring the first {megabytes} MB; a larger --size takes more"));
    }
    bytes.truncate(len.min(limit));
    Ok(bytes)
}

/// Gives out the rows to measure, and shows on a bar which one is under way.
fn watched<T>(rows: Vec<T>, label: impl Fn(&T) -> String) -> impl Iterator<Item = T> {
    let (progress, mut done) = (Progress::steps("measuring", rows.len() as u64), 0);
    rows.into_iter().inspect(move |row| {
        progress.set_label(&label(row));
        progress.advance(std::mem::replace(&mut done, 1));
    })
}

fn with_hint(error: crate::Error) -> Error {
    let hint = match error {
        crate::Error::Memory => "give a smaller --size; the benchmark holds about three times that",
        crate::Error::ShortInput => "give a larger --input; steady rates need megabytes",
        _ => return error.into(),
    };
    Error::new(error).hint(hint)
}

/// What a repeatable option names, each once and in the order given, or else `all`.
fn chosen<T: Copy + PartialEq>(given: &[T], all: &[T]) -> Vec<T> {
    let list = if given.is_empty() { all } else { given };
    (0..list.len()).filter(|&i| !list[..i].contains(&list[i])).map(|i| list[i]).collect()
}
