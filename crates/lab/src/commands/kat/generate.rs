//! `nieder kat generate`.

use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;

use nieder_constant_weight::Kind;
use nieder_kat::internal::{Requests, write_wycheproof};
use nieder_kat::{EdgeCases, PaperRecord, ParameterSet, Record};

use nieder_shell::output::{Content, Output, OutputArgs};
use nieder_shell::progress::Progress;
use nieder_shell::{About, Context, Error, Result, arguments};

const USAGE: &str = "\
nieder kat generate [OPTIONS] --set <SET> [--edge-cases]
       nieder kat generate [OPTIONS] [--set <SET>] --request <FILE>
       nieder kat generate [OPTIONS] --paper <N,T>";

#[derive(clap::Args)]
#[command(override_usage = USAGE)]
#[command(group = clap::ArgGroup::new("scheme").args(["set", "paper", "request"]).required(true).multiple(true))]
pub(super) struct Args {
    /// The parameter set of Classic McEliece
    #[arg(long, value_parser = arguments::set(), ignore_case = true)]
    set: Option<ParameterSet>,

    /// Write JSON with ciphertexts that a decoder must just accept or just reject
    #[arg(long, conflicts_with_all = ["paper", "count"])]
    edge_cases: bool,

    /// The form of the edge cases [default: nieder]
    #[arg(long, ignore_case = true, requires = "edge_cases", conflicts_with_all = ["paper", "count", "request"])]
    format: Option<Format>,

    /// Answer the seeds in NIST's .req file; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paper", "codec", "count", "edge_cases"])]
    request: Option<PathBuf>,

    /// Write answers for the paper's scheme, with words of length N and weight T
    #[arg(long, value_name = "N,T", value_parser = arguments::paper, conflicts_with = "set")]
    paper: Option<(usize, usize)>,

    /// How bits become words, with --paper
    #[arg(long, value_parser = arguments::codec(), ignore_case = true)]
    #[arg(default_value = "linear", conflicts_with = "set")]
    codec: Kind,

    /// The number of records
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,

    #[command(flatten)]
    out: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Nieder,
    Wycheproof,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<()> {
    let Args { set, edge_cases, format, request, paper, codec, count, out } = args;
    if let Some(path) = request {
        let mut input = cx.open(Some(&path))?;
        let requests = Requests::read(&mut input).about(input.name())?;
        let unnamed =
            || Error::usage("it does not name its parameter set").hint("give that with --set");
        let set = set.or(requests.set).ok_or_else(unnamed).about(input.name())?;
        let (mut output, count) =
            (cx.create(out.target(Content::Text))?, requests.seeds.len() as u32);
        write(&mut output, &format!("kem/{set}"), requests.answers(set), count)?;
        return output.finish();
    }
    let mut output = cx.create(out.target(Content::Text))?;
    match (set, paper) {
        (Some(set), _) if edge_cases => match format {
            Some(Format::Wycheproof) => write_wycheproof(set, &mut output)?,
            Some(Format::Nieder) | None => EdgeCases::generate(set).write(&mut output)?,
        },
        (Some(set), _) => write(&mut output, &format!("kem/{set}"), Record::sequence(set), count)?,
        (None, Some((n, t))) => {
            let title = format!("paper-{n}-{t}/{}", codec.name());
            write(&mut output, &title, PaperRecord::sequence(n, t, codec), count)?;
        }
        (None, None) => unreachable!("clap requires one of the two"),
    }
    output.finish()
}

fn write(
    output: &mut Output,
    title: &str,
    records: impl Iterator<Item = Result<impl Display, nieder_kat::Error>>,
    count: u32,
) -> Result<()> {
    let progress = (!output.is_terminal()).then(|| Progress::steps("generating", count.into()));
    output.write_all(format!("# {title}\n\n").as_bytes())?;
    for record in records.take(count as usize) {
        let record = record.map_err(|error| Error::new(error.to_string().replace('\n', "; ")))?;
        output.write_all(format!("{record}\n").as_bytes())?;
        progress.as_ref().inspect(|progress| progress.advance(1));
    }
    Ok(())
}
