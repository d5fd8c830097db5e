//! What a file is, by its first bytes.

use std::io::{self, BufRead, ErrorKind, Read, Take};

use flate2::read::MultiGzDecoder;
use nieder_stream::Text;

use crate::error::{Error, Result};

/// A file with more white space than this in front is not taken for JSON.
const MAX_INDENT_LEN: usize = 1 << 16;
/// Enough for the mark of a tar archive, which lies furthest in.
const HEAD_LEN: u64 = 512;
/// How far past a wrong value a gzip file is read in search of damage.
const MAX_TAIL_LEN: u64 = 300 << 20;
/// The most gzip data that may give no text, as empty members and empty blocks do.
const MAX_IDLE_LEN: u64 = 1 << 20;

const GZIP: &[u8] = b"\x1f\x8b";
/// Where each mark lies, the mark, and the name of the format.
const PACKED: [(usize, &[u8], &str); 7] = [
    (0, GZIP, "compressed with gzip twice"),
    (0, b"PK\x03\x04", "a zip archive"),
    (0, b"\xfd7zXZ\0", "compressed with xz"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (4, b"1AY&SY", "compressed with bzip2"),
    (257, b"ustar\0", "a tar archive"),
    (257, b"ustar  \0", "a tar archive"),
];

const INTERMEDIATE: &str = "this is NIST's .int file of intermediate values, which holds no \
                            answers: use the .rsp file beside it";
/// How each text starts, and what to say of it.
const OTHER_TEXTS: [(&str, &str); 5] = [
    ("encrypt e:", INTERMEDIATE),
    ("decrypt e:", INTERMEDIATE),
    (
        "version https://git-lfs",
        "this is a Git LFS pointer, not the file itself: run `git lfs pull`",
    ),
    ("<!doctype html", "this is a web page in HTML: download the raw file"),
    ("<html", "this is a web page in HTML: download the raw file"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Json,
    /// Lines of `name = value`, if it is anything that we read.
    Lines,
}

/// Gives `read` the file's form and its text, without any gzip around it.
pub(crate) fn open<T>(
    mut file: impl Read,
    read: impl FnOnce(Form, &mut dyn Read) -> Result<T>,
) -> Result<T> {
    let head = head(&mut file)?;
    let mut file = (&head[..]).chain(file);
    if !head.starts_with(GZIP) {
        return open_text(&mut file, read);
    }
    let mut inflated =
        Inflated(MultiGzDecoder::new((&mut file as &mut dyn Read).take(MAX_IDLE_LEN)));
    let outcome = open_text(&mut inflated, read);
    if matches!(outcome, Err(Error::Mismatch(_) | Error::Malformed(_))) {
        // gzip's checksum comes last, and damage must not be blamed on whoever made the answers.
        io::copy(&mut inflated.take(MAX_TAIL_LEN), &mut io::sink())?;
    }
    outcome
}

fn open_text<T>(
    file: &mut dyn Read,
    read: impl FnOnce(Form, &mut dyn Read) -> Result<T>,
) -> Result<T> {
    let bytes = head(file)?;
    for (at, mark, name) in PACKED {
        if bytes.get(at..).is_some_and(|rest| rest.starts_with(mark)) {
            return Err(Error::Malformed(format!("this is {name}: unpack it first")));
        }
    }
    let (mut text, mut indent) = (Text::new((&bytes[..]).chain(file)), Vec::new());
    while let Some(&byte) = text.fill_buf()?.first()
        && byte.is_ascii_whitespace()
        && indent.len() < MAX_INDENT_LEN
    {
        indent.push(byte);
        text.consume(1);
    }
    let start = head(&mut text)?;
    let lower = start.to_ascii_lowercase();
    if let Some((_, what)) = OTHER_TEXTS.iter().find(|(mark, _)| lower.starts_with(mark.as_bytes()))
    {
        return Err(Error::Malformed((*what).into()));
    }
    // A section of Botan's starts with a bracket too, but has a name inside it.
    let form = match &start[..] {
        [b'{', ..] => Form::Json,
        [b'[', rest @ ..] => match rest.trim_ascii_start().first() {
            Some(b'{' | b'[' | b']' | b'"') => Form::Json,
            _ if rest.iter().find(|byte| b",]".contains(byte)) == Some(&b',') => Form::Json,
            _ => Form::Lines,
        },
        _ => Form::Lines,
    };
    // The white space goes back in front, so that lines keep their numbers.
    read(form, &mut (&indent[..]).chain(&start[..]).chain(text))
}

fn head(file: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    file.take(HEAD_LEN).read_to_end(&mut head)?;
    Ok(head)
}

/// The decoder's own errors do not say that they are about gzip.
struct Inflated<'a>(MultiGzDecoder<Take<&'a mut dyn Read>>);

impl Read for Inflated<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.get_mut().set_limit(MAX_IDLE_LEN);
        let outcome = self.0.read(out);
        if self.0.get_ref().limit() == 0 {
            return Err(io::Error::other("too much gzip data without text: the limit is 1 MiB"));
        }
        outcome.map_err(|error| match error.kind() {
            kind
            @ (ErrorKind::InvalidInput | ErrorKind::InvalidData | ErrorKind::UnexpectedEof) => {
                io::Error::new(kind, format!("the gzip data is damaged or cut off: {error}"))
            }
            _ => error,
        })
    }
}
