//! `nieder code`.

use std::io::{BufWriter, Read, Write};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use nieder_codes::integer::{self, Limits};
use nieder_codes::sole::{self, Variant};
use nieder_codes::{Error as CodeError, Form, prefix_free};
use nieder_shell::{Context, Error, Result, output::Content};
use nieder_stream::{Text, TextError, excerpt};

use super::{decimal, files::Files};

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
#[command(after_help = EXAMPLES, mut_subcommands = |command| command.after_help(EXAMPLES))]
pub struct Args {
    #[command(subcommand)]
    direction: Direction,
}

#[derive(clap::Subcommand)]
enum Direction {
    /// Turn a list of integers, or any bytes, into a code
    Encode(Options),
    /// Turn a code back into integers, one a line, or into bytes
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
    files: Files,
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

pub fn run(args: Args, cx: &Context) -> Result<()> {
    let encoding = matches!(args.direction, Direction::Encode(_));
    let (Direction::Encode(options) | Direction::Decode(options)) = args.direction;
    let Options { scheme, bits, files } = options;
    let form = if bits { Form::Digits } else { Form::Binary };
    let content = match (encoding, form, scheme) {
        (true, Form::Digits, _) | (false, _, Scheme::Integers(_)) => Content::Text,
        (true, ..) => Content::Binary,
        (false, ..) => Content::Unknown,
    };
    let label = if encoding { "encoding" } else { "decoding" };
    files.convert(Some(label), files.out.target(content), cx, |input, output| match encoding {
        true => encode(scheme, form, input, output),
        false => decode(scheme, form, input, output),
    })
}

pub fn encode(scheme: Scheme, form: Form, input: impl Read, output: &mut dyn Write) -> Result<()> {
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

pub fn decode(scheme: Scheme, form: Form, input: impl Read, output: &mut dyn Write) -> Result<()> {
    let input: Box<dyn Read> =
        if form == Form::Digits { Box::new(Text::new(input)) } else { Box::new(input) };
    let result = match scheme {
        Scheme::Integers(scheme) => integer::Decoder::new(scheme, form, input).and_then(|values| {
            let mut output = BufWriter::with_capacity(1 << 16, output);
            for value in values {
                decimal::write_line(&value?, &mut output).map_err(CodeError::Write)?;
            }
            output.flush().map_err(CodeError::Write)
        }),
        Scheme::Blocks(variant) => sole::decode(variant, form, input, output),
        Scheme::PrefixFree => prefix_free::decode(form, input, output),
    };
    result.map_err(|error| with_fix(error, form))
}

fn with_fix(error: CodeError, form: Form) -> Error {
    let fix = match error {
        CodeError::Read(_) | CodeError::Write(_) | CodeError::Empty => return error.into(),
        CodeError::WrongScheme(found) => &format!("use --scheme {}", found.name()),
        CodeError::NewerFormat => "try a newer release of nieder",
        CodeError::NotABit { .. } => "leave out --bits if the code was written without it",
        _ if form == Form::Digits => "check that the input is whole, and is of this --scheme",
        _ => {
            "check --scheme, add --bits if the code is 0 and 1 characters, and see that it is whole: \
             PowerShell's > damages binary output"
        }
    };
    Error::from(error).hint(fix)
}
