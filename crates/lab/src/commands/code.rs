//! `nieder code`.

use std::io::{BufWriter, Read, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use nieder_codes::integer::{self, Limits};
use nieder_codes::sole::{self, Variant};
use nieder_codes::{Error as CodeError, Form, prefix_free};
use nieder_stream::{Text, TextError, excerpt, fill};

use super::decimal;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::{About, Context, Error, Result};

const EXAMPLES: &str = "\
Examples:
  echo 1 2 17 | nieder code encode --scheme elias-delta --bits
  nieder code encode --scheme delta-sfe-increment -o list.code list.txt
  nieder code decode --scheme delta-sfe-increment list.code
  nieder code encode --scheme sole -o photo.sole photo.jpg
  nieder code decode --scheme sole photo.sole | cmp - photo.jpg

Integers are positive, decimal and separated by white space; # starts a comment.
Limits: an integer has up to 2^22 bits (1.26 million digits); the delta-sfe
schemes remember up to 2^21 distinct integers, of 64 MiB in all. Streams may be
of any length.";

/// Encode and decode integers and prefix-free byte streams
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    direction: Direction,
}

#[derive(clap::Subcommand)]
enum Direction {
    /// Turn a list of integers, or any bytes, into a code
    #[command(after_help = EXAMPLES)]
    Encode(Options),
    /// Turn a code back into integers, one a line, or into bytes
    #[command(after_help = EXAMPLES)]
    Decode(Options),
}

#[derive(clap::Args)]
struct Options {
    /// The code
    #[arg(long, value_name = "S", value_parser = scheme_parser(), ignore_case = true)]
    scheme: Scheme,

    /// The code is the bare codewords, as the characters 0 and 1
    #[arg(long)]
    bits: bool,

    #[command(flatten)]
    out: OutputArgs,

    /// The file to read [default: standard input]
    input: Option<PathBuf>,
}

/// What `--scheme` names.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    Integers(integer::Scheme),
    Blocks(Variant),
    PrefixFree,
}

impl Scheme {
    /// Each scheme with its name and its line of help.
    pub fn all() -> impl Iterator<Item = (Self, &'static str, &'static str)> {
        let integers = integer::Scheme::ALL.iter();
        integers.map(|&scheme| (Self::Integers(scheme), scheme.name(), "integers")).chain([
            (Self::Blocks(Variant::Sole), "sole", "bytes: n blocks of 64 bits in n + 2 or n + 3"),
            (Self::Blocks(Variant::Tight), "sole-tight", "bytes: n blocks in n + 1"),
            (Self::Blocks(Variant::Lose), "lose", "bytes: n blocks in n + 2 or n + 3"),
            (Self::PrefixFree, "prefix-free", "bytes: n bits in n + log2 n + O(log log n)"),
        ])
    }
}

fn scheme_parser() -> impl TypedValueParser<Value = Scheme> {
    let names = Scheme::all().map(|(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).map(|text| {
        let found = Scheme::all().find(|(_, name, _)| name.eq_ignore_ascii_case(&text));
        found.expect("the parser passes only these names").0
    })
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    let encoding = matches!(args.direction, Direction::Encode(_));
    let (Direction::Encode(options) | Direction::Decode(options)) = args.direction;
    let form = if options.bits { Form::Digits } else { Form::Binary };
    let content = match (encoding, form, options.scheme) {
        (true, Form::Digits, _) | (false, _, Scheme::Integers(_)) => Content::Text,
        (true, ..) => Content::Binary,
        (false, ..) => Content::Unknown,
    };
    let mut input = cx.open(options.input.as_deref())?;
    let mut output = cx.create(options.out.target(content))?;
    input.show_progress(if encoding { "encoding" } else { "decoding" }, Some(&output));
    let work = if encoding { encode } else { decode };
    work(options.scheme, form, &mut input, &mut output).about(input.name())?;
    output.finish()
}

pub fn encode(
    scheme: Scheme,
    form: Form,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<()> {
    match scheme {
        Scheme::Integers(scheme) => {
            encode_integers(Text::new(input), integer::Encoder::new(scheme, form, output))
        }
        Scheme::Blocks(variant) => Ok(sole::encode(variant, form, input, output)?),
        Scheme::PrefixFree => Ok(prefix_free::encode(form, input, output).map(drop)?),
    }
}

fn encode_integers(mut text: Text<impl Read>, mut encoder: integer::Encoder<'_>) -> Result<()> {
    let max_bits = Limits::default().integer_bits;
    // A digit is worth more than three bits, so a longer word is past the limit for certain.
    let max_digits = (max_bits / 3) as usize;
    let mut comment_line = 0;
    loop {
        let token = match text.next_token(max_digits) {
            Ok(Some(token)) if token.number == comment_line => continue,
            Ok(Some(token)) => token,
            Ok(None) => return Ok(encoder.finish().map(drop)?),
            Err(TextError::TooLong { line, .. }) => {
                return Err(on_line(line, CodeError::IntegerTooLarge(max_bits))
                    .hint("if this is a list, put white space between its integers"));
            }
            Err(error) => return Err(error.into()),
        };
        let mut word = token.trimmed();
        if let Some(start) = word.iter().position(|&byte| byte == b'#') {
            (word, comment_line) = (&word[..start], token.number);
        }
        if word.is_empty() {
            continue;
        }
        if !word.iter().all(u8::is_ascii_digit) {
            let (line, word) = (token.number, excerpt(word));
            return Err(Error::new(format!("line {line}: '{word}' is not a positive integer"))
                .hint("write decimal digits only, with white space between integers"));
        }
        encoder.push(&decimal::parse(word)).map_err(|error| on_line(token.number, error))?;
    }
}

fn on_line(line: u64, error: CodeError) -> Error {
    match error {
        CodeError::Write(_) => error.into(),
        CodeError::AlphabetTooLarge { .. } => Error::new(format!("line {line}: {error}"))
            .hint("split the list, or use elias-delta, which remembers nothing"),
        _ => Error::new(format!("line {line}: {error}")),
    }
}

pub fn decode(
    scheme: Scheme,
    form: Form,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<()> {
    let mut start = [0; 8];
    let len = fill(input, &mut start)?;
    // A terminal reports the end of its input only once.
    let mut input = (&start[..len]).chain(input.take(if len < start.len() { 0 } else { u64::MAX }));
    let result = match form {
        Form::Digits => decode_from(scheme, form, &mut Text::new(input), output),
        _ => decode_from(scheme, form, &mut input, output),
    };
    result.map_err(|error| match likely_fix(&error, form, &start[..len]) {
        Some(fix) => Error::from(error).hint(fix),
        None => error.into(),
    })
}

fn decode_from(
    scheme: Scheme,
    form: Form,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<(), CodeError> {
    match scheme {
        Scheme::Integers(scheme) => {
            let mut output = BufWriter::with_capacity(1 << 16, output);
            for value in integer::Decoder::new(scheme, form, input)? {
                decimal::write_line(&value?, &mut output).map_err(CodeError::Write)?;
            }
            output.flush().map_err(CodeError::Write)
        }
        Scheme::Blocks(variant) => sole::decode(variant, form, input, output),
        Scheme::PrefixFree => prefix_free::decode(form, input, output),
    }
}

/// Advice on a code that starts with `start` and did not decode.
fn likely_fix(error: &CodeError, form: Form, start: &[u8]) -> Option<String> {
    /// The byte-order marks of UTF-16 and UTF-8, and the replacement character.
    const TEXT_MARKS: [&[u8]; 3] = [b"\xff\xfe", b"\xef\xbb\xbf", b"\xef\xbf\xbd"];
    let binary = form == Form::Binary;
    let fix = match error {
        CodeError::Read(_) | CodeError::Write(_) | CodeError::Empty => return None,
        CodeError::WrongScheme(found) => return Some(format!("use --scheme {}", found.name())),
        CodeError::NewerFormat => "try a newer release of nieder",
        CodeError::NotABit { .. } => "leave out --bits if the code was written without it",
        _ if binary && TEXT_MARKS.iter().any(|mark| start.starts_with(mark)) => {
            "this looks like text, as PowerShell's > makes of binary output: encode again \
             with -o, or add --bits if the code was written with it"
        }
        _ if binary && start.iter().all(|byte| b"01\r\n".contains(byte)) => {
            "this looks like a code of 0 and 1 characters: add --bits"
        }
        _ => "check that the input is whole, and was written with this --scheme",
    };
    Some(fix.to_owned())
}
