//! `nieder words`: each step of the paper's loop by itself, on lines of text.

mod bytes;
mod comments;
mod crack;
mod lines;
mod ranks;
mod size;
mod syndromes;

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use nieder_constant_weight::Kind;
use nieder_file::hazmat::paper_secret_code;
use nieder_shell::output::{Content, Output};
use nieder_shell::{Context, Result, arguments, input::Input};

pub use self::bytes::{decode, encode};
pub use self::ranks::{Numbering, Order, rank, unrank};
use self::size::Size;
pub use self::syndromes::{decrypt, encrypt};
use super::{files::Files, paper_key};

const EXAMPLES: &str = "\
Examples:
  printf hello | nieder words encode --paper 256,8 > words.txt
  nieder words decode --paper 256,8 --bytes 5 words.txt
  nieder words rank --paper 256,8 words.txt > ranks.txt
  nieder words unrank --paper 256,8 ranks.txt
  nieder keygen --paper 256,8 -o k
  nieder words encrypt -r k.pub words.txt > syndromes.txt
  nieder words decrypt -i k.key syndromes.txt
  nieder words crack -r k.pub syndromes.txt

A word is a line: the positions of its ones, from 0, ascending.";

/// Turn constant-weight words into bytes, ranks or syndromes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_subcommands = |command| command.after_help(EXAMPLES))]
pub struct Args {
    #[command(subcommand)]
    step: Step,
}

#[derive(clap::Subcommand)]
enum Step {
    /// Print the words that carry a file, one a line
    Encode(Coding),
    /// Write the bytes that a list of words carries
    Decode {
        #[command(flatten)]
        coding: Coding,

        /// The length of the original; without it, the zeros that completed the last word remain
        #[arg(long, value_name = "LEN")]
        bytes: Option<u64>,
    },
    /// Print the syndrome of each word under a paper key, in hex
    Encrypt(Public),
    /// Print the word of each syndrome
    Decrypt {
        /// A secret key from `nieder keygen --paper`
        #[arg(short, long, value_name = "KEY")]
        identity: PathBuf,

        /// Read the key's passphrase from F, in place of asking
        #[arg(long, value_name = "F")]
        passphrase_file: Option<PathBuf>,

        #[command(flatten)]
        files: Files,
    },
    /// Print the word of each syndrome without the secret key, if the code is as small as 256,8
    Crack(Public),
    /// Print the rank of each word, in decimal
    Rank(Ranking),
    /// Print the word of each rank
    Unrank(Ranking),
}

#[derive(clap::Args)]
struct Coding {
    #[command(flatten)]
    size: Size,

    /// How bits become words
    #[arg(long, value_parser = arguments::codec(), ignore_case = true, default_value = "linear")]
    codec: Kind,

    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
struct Ranking {
    #[command(flatten)]
    size: Size,

    #[command(flatten)]
    numbering: Numbering,

    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
struct Public {
    /// A public key from `nieder keygen --paper`
    #[arg(short, long, value_name = "KEY.pub")]
    recipient: PathBuf,

    #[command(flatten)]
    files: Files,
}

pub fn run(args: Args, cx: &Context) -> Result<()> {
    type Work<'a> = &'a dyn Fn(&mut Input, &mut BufWriter<&mut Output>) -> Result<()>;
    let is_text = !matches!(args.step, Step::Decode { .. });
    let convert = |files: Files, label, work: Work| {
        let target = files.out.target(if is_text { Content::Text } else { Content::Unknown });
        files.convert(label, target, cx, |input, output| {
            let mut output = BufWriter::with_capacity(64 << 10, output);
            work(input, &mut output).and_then(|()| Ok(output.flush()?))
        })
    };
    match args.step {
        Step::Encode(Coding { size, codec, files }) => {
            let codec = size.codec(codec)?;
            convert(files, Some("encoding"), &|from, to| encode(&codec, from, to))
        }
        Step::Decode { coding: Coding { size, codec, files }, bytes } => {
            let codec = size.codec(codec)?;
            convert(files, Some("decoding"), &|from, to| decode(&codec, bytes, from, to))
        }
        Step::Encrypt(Public { recipient, files }) => {
            let key = paper_key::public(&recipient, cx)?;
            convert(files, Some("encrypting"), &|from, to| encrypt(&key, from, to))
        }
        Step::Decrypt { identity, passphrase_file: phrase, files } => {
            let key = paper_key::secret(&identity, phrase.as_deref(), cx, paper_secret_code)?;
            convert(files, Some("decrypting"), &|from, to| decrypt(&key, from, to))
        }
        Step::Crack(Public { recipient, files }) => {
            let key = paper_key::public(&recipient, cx)?;
            crack::announce(key.params())?;
            convert(files, None, &|from, to| crack::crack(&key, from, to))
        }
        Step::Rank(Ranking { size, numbering, files }) => {
            let size = size.ranked()?;
            convert(files, Some("ranking"), &|from, to| rank(size, numbering, from, to))
        }
        Step::Unrank(Ranking { size, numbering, files }) => {
            let size = size.ranked()?;
            convert(files, Some("unranking"), &|from, to| unrank(size, numbering, from, to))
        }
    }
}
