//! What a file is, by its first bytes.

use std::io::{self, BufRead, ErrorKind, Read, Take};

use flate2::read::MultiGzDecoder;
use nieder_stream::Text;

use crate::error::{Error, Result, refuse};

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

const INTERMEDIATE: &str =
    "NIST's .int file of intermediate values, which holds no answers: use the .rsp file beside it";
/// How each text starts, and what it is.
const OTHER_TEXTS: [(&[u8], &str); 5] = [
    (b"encrypt e:", INTERMEDIATE),
    (b"decrypt e:", INTERMEDIATE),
    (b"version https://git-lfs", "a Git LFS pointer, not the file itself: run `git lfs pull`"),
    (b"<!doctype html", "a web page in HTML: download the raw file"),
    (b"<html", "a web page in HTML: download the raw file"),
];

type Reader<'a, T> = &'a dyn Fn(&mut dyn Read, bool) -> Result<T>;

/// Gives `read` the file's text, without any gzip around it, and says whether that is JSON. If not,
/// it is lines of `name = value`, or nothing that we read.
pub(crate) fn open<T>(mut file: impl Read, read: Reader<T>) -> Result<T> {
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

fn open_text<T>(file: &mut dyn Read, read: Reader<T>) -> Result<T> {
    let bytes = head(file)?;
    for (at, mark, name) in PACKED {
        if bytes.get(at..).is_some_and(|rest| rest.starts_with(mark)) {
            refuse!("this is {name}: unpack it first");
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
    if let Some((_, what)) = OTHER_TEXTS.iter().find(|(mark, _)| lower.starts_with(mark)) {
        refuse!("this is {what}");
    }
    // A section of Botan's starts with a bracket too, but has a name inside it.
    let is_array = start.strip_prefix(b"[").is_some_and(|rest| {
        matches!(rest.trim_ascii_start(), [b'{' | b'[' | b']' | b'"', ..])
            || rest.iter().find(|byte| b",]".contains(byte)) == Some(&b',')
    });
    // The white space goes back in front, so that lines keep their numbers.
    read(&mut (&indent[..]).chain(&start[..]).chain(text), is_array || start.starts_with(b"{"))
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
