//! `nieder explain`: its arguments and its input.

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use nieder_file::{CodecKind as Codec, KeyKind, ParameterSet, Problem, SecretKey, hazmat};
use nieder_shell::output::{Content, Target};
use nieder_shell::{About, Context, Error, Result, arguments, claims::not_stdin, terminal};
use nieder_stream::{Text, excerpt};

use super::paper_key;
use crate::lesson::classic;
use crate::lesson::paper::{self, Key, Message, OwnCode, Scheme};

const EXAMPLES: &str = "\
Examples:
  nieder explain --paper 16,2                         small enough for a pencil
  nieder explain --paper 1024,50 --scheme mceliece    McEliece's own example
  printf hello | nieder explain --paper 2048,29 --codec pow2 --json
  nieder explain --code textbook.json                 a code of your own
  nieder explain --set mceliece348864                 record 0 of NIST's file

Only the start of the input is used. With no input, a built-in message is.";

const CODE_FORM: &str =
    r#"a code is written as {"modulus": 11, "g": [1, 1, 1], "support": [0, 1, 2, 4, 3, 6, 7, 5]}"#;

/// The JSON of any lesson is well below this, unless it holds a large matrix in full.
const MAX_CODE_LEN: usize = 8 << 20;

/// Show each step of the paper's system, or of Classic McEliece
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "nieder explain [OPTIONS] (--paper N,T | --code FILE | -i KEY) [INPUT]\n       nieder explain [OPTIONS] --set SET"
)]
#[command(group = clap::ArgGroup::new("subject").required(true))]
pub struct Args {
    /// The code's length and number of errors, such as 16,2 or 2048,29
    #[arg(long, group = "subject", value_name = "N,T", value_parser = size)]
    paper: Option<(usize, usize)>,

    /// A code of your own, as JSON with modulus, g, support and perhaps positions
    #[arg(long, group = "subject", value_name = "FILE.json", conflicts_with = "seed")]
    code: Option<PathBuf>,

    /// A secret key from `nieder keygen --paper`, whose secrets will be printed
    #[arg(short, long, group = "subject", value_name = "KEY", conflicts_with = "seed")]
    identity: Option<PathBuf>,

    /// Show Classic McEliece with this parameter set, such as mceliece348864
    #[arg(long, group = "subject", value_parser = arguments::set(), ignore_case = true)]
    #[arg(hide_possible_values = true, conflicts_with_all = ["scheme", "codec", "input"])]
    set: Option<ParameterSet>,

    /// Whose form of the system to show
    #[arg(long, value_enum, ignore_case = true, default_value = "niederreiter")]
    scheme: Scheme,

    /// How bits become a word
    #[arg(long, value_parser = arguments::codec(), ignore_case = true, default_value = "linear")]
    codec: Codec,

    /// With --paper, the key's 32 bytes [default: zeros]. With --set, a record's 48 bytes or a
    /// delta of 32 [default: record 0's]
    #[arg(long, value_name = "HEX", value_parser = seed)]
    seed: Option<Box<[u8]>>,

    /// Read the key's passphrase from F, in place of asking
    #[arg(long, value_name = "F", conflicts_with_all = ["paper", "code", "set"])]
    passphrase_file: Option<PathBuf>,

    /// Abridge nothing, however large the code is
    #[arg(long)]
    full: bool,

    /// Print the values as one JSON object
    #[arg(long)]
    json: bool,

    /// The file with the message [default: standard input]
    input: Option<PathBuf>,
}

fn size(text: &str) -> Result<(usize, usize), String> {
    arguments::pair(text).and_then(|(n, t)| paper::check_size(n, t).map(|_| (n, t)))
}

fn seed(text: &str) -> Result<Box<[u8]>, String> {
    match hex::decode(text.trim().trim_start_matches("0x")) {
        Ok(record) if record.len() == 48 => Ok(record.into()),
        _ => {
            arguments::seed(text).map(Into::into).map_err(|why| why + "; --set also takes 48 bytes")
        }
    }
}

pub fn run(args: Args, cx: &Context) -> Result<()> {
    let mut output = BufWriter::new(cx.create(Target::stdout(Content::Text))?);
    let text = (!args.json).then_some(&mut output as &mut dyn Write);
    let values = match args.set {
        Some(set) => classic::lesson(set, args.seed.as_deref(), args.full, text)?,
        None => paper::lesson(&trace(&args, cx)?, args.full, text)?,
    };
    if args.json {
        writeln!(output, "{}", terminal::json(&values, false))?;
    }
    output.into_inner().map_err(io::IntoInnerError::into_error)?.finish()
}

fn trace(args: &Args, cx: &Context) -> Result<paper::Trace> {
    let (key, positions) = match (args.paper, &args.code, &args.identity) {
        (Some((n, t)), ..) => {
            let seed = args.seed.as_deref().map_or(Ok([0; 32]), TryInto::try_into);
            let seed = seed.map_err(|_| Error::usage("with --paper a seed is 32 bytes, not 48"))?;
            (Key::from_seed(n, t, seed)?, None)
        }
        (_, Some(path), _) => read_code(path, cx)?,
        (.., path) => {
            let path = path.as_deref().expect("clap requires one of them");
            let part = |key: &SecretKey| match key.kind() {
                KeyKind::Paper { n, t } => Ok((n, t, *hazmat::paper_seed(key)?)),
                KeyKind::Standard(_) => Err(Problem::NotPaper.into()),
            };
            let (n, t, seed) = paper_key::secret(path, args.passphrase_file.as_deref(), cx, part)?;
            (Key::from_seed(n, t, seed)?, None)
        }
    };
    let stdin_is_taken = [&args.code, &args.identity, &args.passphrase_file]
        .iter()
        .any(|path| path.is_some() && not_stdin(path.as_deref()).is_none());
    let message = match (&args.input, positions.is_some() && args.scheme == Scheme::Niederreiter) {
        (Some(_), true) => {
            return Err(Error::usage("the code's positions are the message, so it takes no input")
                .hint("leave out the input, or take \"positions\" out of the code's file"));
        }
        (None, true) => Message::Positions,
        (None, _) if stdin_is_taken || io::stdin().is_terminal() => Message::BuiltIn,
        (path, _) => read_start(path.as_deref(), key.most_bytes(), cx)?,
    };
    Ok(paper::Trace::new(key, args.scheme, args.codec, message, positions))
}

fn read_code(path: &Path, cx: &Context) -> Result<(Key, Option<Vec<usize>>)> {
    let input = cx.open_as(Some(path), "the code")?;
    let (name, mut json) = (input.name(), Vec::new());
    Text::new(&input.read_all(MAX_CODE_LEN, "a code")?[..]).read_to_end(&mut json).about(&name)?;
    let OwnCode { key, positions, unused } = OwnCode::parse(&json).about(&name).hint(CODE_FORM)?;
    if !unused.is_empty() {
        let (name, fields) = (terminal::shown(&name), excerpt(unused.join(", ")));
        terminal::note(format!("{name}: these fields are not used: {fields}"));
    }
    Ok((key, positions))
}

/// The first `len` bytes of the input. An empty standard input is no input.
fn read_start(path: Option<&Path>, len: usize, cx: &Context) -> Result<Message> {
    let (input, mut start) = (cx.open(path)?, Vec::new());
    (&input).take(len as u64).read_to_end(&mut start)?;
    match (start.is_empty(), path) {
        (false, _) => Ok(Message::Input(start)),
        (true, None) => Ok(Message::BuiltIn),
        (true, Some(_)) => Err(Error::new("it is empty, so it has no first word")
            .hint("leave out the input to see a built-in message")
            .about(input.name())),
    }
}
