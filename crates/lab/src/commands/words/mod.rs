//! `nieder words`: each step of the paper's loop by itself, on lines of text.

mod bytes;
mod comments;
mod crack;
mod lines;
mod ranks;
mod size;
mod syndromes;

use std::io::{BufWriter, Read, Write};
use std::path::PathBuf;

use nieder_constant_weight::Kind;

pub use self::bytes::{decode, encode};
pub use self::ranks::{Numbering, Order, rank, unrank};
use self::size::Size;
pub use self::syndromes::{decrypt, encrypt};
use crate::commands::paper_key;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::{About, Context, Result, arguments};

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
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    step: Step,
}

#[derive(clap::Subcommand)]
enum Step {
    /// Print the words that carry a file, one a line
    #[command(after_help = EXAMPLES)]
    Encode(Coding),
    /// Write the bytes that a list of words carries
    #[command(after_help = EXAMPLES)]
    Decode {
        #[command(flatten)]
        coding: Coding,

        /// The length of the original; without it, the zeros that completed the last word remain
        #[arg(long, value_name = "LEN")]
        bytes: Option<u64>,
    },
    /// Print the syndrome of each word under a paper key, in hex
    #[command(after_help = EXAMPLES)]
    Encrypt {
        /// A public key from `nieder keygen --paper`
        #[arg(short, long, value_name = "KEY.pub")]
        recipient: PathBuf,

        #[command(flatten)]
        files: Files,
    },
    /// Print the word of each syndrome
    #[command(after_help = EXAMPLES)]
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
    /// Print the word of each syndrome without the secret key, if the code is small
    #[command(after_help = EXAMPLES)]
    Crack {
        /// A public key from `nieder keygen --paper`, such as one of 256,8
        #[arg(short, long, value_name = "KEY.pub")]
        recipient: PathBuf,

        #[command(flatten)]
        files: Files,
    },
    /// Print the rank of each word, in decimal
    #[command(after_help = EXAMPLES)]
    Rank(Ranking),
    /// Print the word of each rank
    #[command(after_help = EXAMPLES)]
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
struct Files {
    #[command(flatten)]
    out: OutputArgs,

    /// The file to read [default: standard input]
    input: Option<PathBuf>,
}

pub fn run(args: Args, cx: &mut Context) -> Result<()> {
    use Content::{Text, Unknown};
    match args.step {
        Step::Encode(Coding { size, codec, files }) => {
            let codec = size.codec(codec)?;
            files.convert(Some("encoding"), Text, cx, |from, to| encode(&codec, from, to))
        }
        Step::Decode { coding: Coding { size, codec, files }, bytes } => {
            let codec = size.codec(codec)?;
            files.convert(Some("decoding"), Unknown, cx, |from, to| decode(&codec, bytes, from, to))
        }
        Step::Encrypt { recipient, files } => {
            let key = paper_key::public(&recipient, cx)?;
            files.convert(Some("encrypting"), Text, cx, |from, to| encrypt(&key, from, to))
        }
        Step::Decrypt { identity, passphrase_file, files } => {
            let key = paper_key::secret(&identity, passphrase_file.as_deref(), cx)?;
            files.convert(Some("decrypting"), Text, cx, |from, to| decrypt(&key, from, to))
        }
        Step::Crack { recipient, files } => {
            let key = paper_key::public(&recipient, cx)?;
            crack::announce(key.params())?;
            files.convert(None, Text, cx, |from, to| crack::crack(&key, from, to))
        }
        Step::Rank(Ranking { size, numbering, files }) => {
            let size = size.ranked()?;
            files.convert(Some("ranking"), Text, cx, |from, to| rank(size, numbering, from, to))
        }
        Step::Unrank(Ranking { size, numbering, files }) => {
            let size = size.ranked()?;
            files.convert(Some("unranking"), Text, cx, |from, to| unrank(size, numbering, from, to))
        }
    }
}

impl Files {
    /// Runs `work` from the input to the buffered output. With no `label`, it shows its own progress.
    fn convert(
        &self,
        label: Option<&str>,
        content: Content,
        cx: &mut Context,
        work: impl FnOnce(&mut dyn Read, &mut BufWriter<&mut dyn Write>) -> Result<()>,
    ) -> Result<()> {
        let mut input = cx.open(self.input.as_deref())?;
        let mut output = cx.create(self.out.target(content))?;
        if let Some(label) = label {
            input.show_progress(label, Some(&output));
        }
        let mut buffered = BufWriter::with_capacity(64 << 10, &mut output as &mut dyn Write);
        work(&mut input, &mut buffered).about(input.name())?;
        buffered.flush()?;
        drop(buffered);
        output.finish()
    }
}
