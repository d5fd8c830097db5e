//! `nieder explain`: its arguments and its input.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use nieder_file::{Codec, KeyKind};
use nieder_study::lesson::{self, Trace};

use crate::{About, Context, Error, Result, arguments, terminal};

const EXAMPLES: &str = "\
Examples:
  nieder explain --paper 16,2                         small enough for a pencil
  nieder explain --paper 1024,50 --scheme mceliece    McEliece's own example
  printf hello | nieder explain --paper 2048,29 --codec pow2 --json

Only the start of the input is used. With no input, a built-in message is.";

/// At 16,2 its first letter takes both kinds of step, and puts a one in each half of H.
const BUILT_IN: &[u8] = b"Try to read this without the key.";

/// Take one word through the whole system, and show each step
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The code's length and number of errors, such as 16,2 or 2048,29
    #[arg(long, value_name = "N,T", value_parser = arguments::paper)]
    paper: (usize, usize),

    /// Whose form of the system to show
    #[arg(long, value_enum, ignore_case = true, default_value = "niederreiter")]
    scheme: Scheme,

    /// How bits become a word
    #[arg(long, value_parser = arguments::codec(), ignore_case = true, default_value = "linear")]
    codec: Codec,

    /// The key's 32 bytes, as for `keygen --seed` [default: zeros]
    #[arg(long, value_name = "HEX", value_parser = arguments::seed)]
    seed: Option<[u8; 32]>,

    /// Print the values as one JSON object
    #[arg(long)]
    json: bool,

    /// The file with the message [default: standard input]
    input: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Scheme {
    /// The message is a word of weight T, sent as its syndrome
    Niederreiter,
    /// The message is a codeword, sent with T errors
    Mceliece,
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    let (n, t) = args.paper;
    let size = KeyKind::paper_params(n, t)?;
    // A word has fewer than n skips of one bit, and t ones of at most 1 + m bits.
    let most_bits = n + t * (1 + size.m());
    let input = read_start(args.input.as_deref(), most_bits.div_ceil(8), cx)?;
    let message = input.as_deref().unwrap_or(BUILT_IN);
    let scheme = match args.scheme {
        Scheme::Niederreiter => lesson::Scheme::Niederreiter,
        Scheme::Mceliece => lesson::Scheme::Mceliece,
    };
    let trace = Trace::new(size, scheme, args.codec, args.seed.unwrap_or_default(), message)?;
    match args.json {
        true => terminal::print(terminal::json(&lesson::json(&trace), false)),
        false => terminal::print(lesson::text(&trace, input.is_none())),
    }
}

/// The first `len` bytes of the input, or `None` if there is no input: none is named, and standard
/// input is a terminal or empty.
fn read_start(path: Option<&Path>, len: usize, cx: &mut Context) -> Result<Option<Vec<u8>>> {
    if path.is_none() && io::stdin().is_terminal() {
        return Ok(None);
    }
    let (input, mut start) = (cx.open(path)?, Vec::new());
    (&input).take(len as u64).read_to_end(&mut start)?;
    if start.is_empty() && path.is_some() {
        return Err(Error::new("it is empty, so it has no first word")
            .hint("leave out the input to see a built-in message"))
        .about(input.name());
    }
    Ok(Some(start).filter(|start| !start.is_empty()))
}
