//! The lines of a `.rsp` file: comments, and records of `name = value` that start with `count`.

use std::fmt;
use std::io::Read;
use std::str::FromStr;

use nieder_kem::ParameterSet;
use nieder_stream::{Text, excerpt};

use crate::error::{Error, Result};

/// The largest public key takes 2,715,648 hex digits.
const MAX_LINE_LEN: usize = 4 << 20;

/// A comment that names a set.
#[derive(Clone, Copy)]
pub(crate) struct Heading {
    pub(crate) set: ParameterSet,
    /// It is spelled as in `# kem/mceliece348864`. A title such as `# Classic McEliece 348864` is
    /// no more than a clue, since some programs give it to the `f` set too.
    pub(crate) exact: bool,
}

impl Heading {
    fn parse(comment: &[u8]) -> Option<Self> {
        let comment = str::from_utf8(comment).ok()?;
        let name = comment.rsplit('/').next()?.trim();
        let title = || {
            let letters = name.replace([' ', '-', '_'], "").to_ascii_lowercase();
            letters.strip_prefix("classic")?.parse().ok()
        };
        // As in `crypto_kem/mceliece348864/ref`, or Bouncy Castle's `mceliece348864r3`.
        let among_others = || {
            let mut words = comment.split(|c: char| !c.is_ascii_alphanumeric());
            words.find_map(|word| word.trim_end_matches("r3").parse().ok())
        };
        let exact = name.parse().ok();
        Some(Self { set: exact.or_else(title).or_else(among_others)?, exact: exact.is_some() })
    }
}

pub(crate) struct Lines<R> {
    text: Text<R>,
    /// The latest one so far.
    pub(crate) heading: Option<Heading>,
    /// The `count` of the record that is being read.
    record: Option<u64>,
    /// A line that was looked at but not taken, with its number.
    ahead: Option<(u64, Vec<u8>)>,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { text: Text::new(reader), heading: None, record: None, ahead: None }
    }

    /// Starts the next record, if there is one.
    pub(crate) fn count(&mut self) -> Result<Option<u64>> {
        self.record = None;
        if self.peek()?.is_some() {
            self.record = Some(self.value("count", number)?);
        }
        Ok(self.record)
    }

    pub(crate) fn next_is(&mut self, name: &str) -> Result<bool> {
        Ok(self.peek()?.is_some_and(|line| split(line).0.eq_ignore_ascii_case(name.as_bytes())))
    }

    /// Takes the next line, which must be `name = value`. `parse` fails with the end of a sentence
    /// that starts with the name.
    pub(crate) fn value<T>(
        &mut self,
        name: &str,
        parse: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T> {
        let is_expected = self.next_is(name)?;
        let record = self.record.map_or(String::new(), |count| format!("record {count}"));
        let Some((number, line)) = self.ahead.take() else {
            return Err(Error::Malformed(format!("{record}: the file is cut off before {name}")));
        };
        let comma = if record.is_empty() { "" } else { ", " };
        let malformed = |why| Error::Malformed(format!("{record}{comma}line {number}: {why}"));
        match split(&line) {
            (_, value) if is_expected => parse(value).map_err(|why| format!("{name} {why}")),
            ([], _) => Err(format!("expected `{name} =`")),
            // Only the name is shown, since the rest of a line may be someone's key.
            (found, _) => Err(format!("expected `{name} =`, not `{} =`", excerpt(found))),
        }
        .map_err(malformed)
    }

    /// The next line that is neither blank nor a comment.
    fn peek(&mut self) -> Result<Option<&[u8]>> {
        while self.ahead.is_none() {
            let Some(line) = self.text.next_line(MAX_LINE_LEN)? else { break };
            match line.trimmed() {
                [] => {}
                [b'#', comment @ ..] => {
                    let headings = self.heading.into_iter().chain(Heading::parse(comment));
                    self.heading = headings.max_by_key(|heading| heading.exact);
                }
                text => self.ahead = Some((line.number, text.to_vec())),
            }
        }
        Ok(self.ahead.as_ref().map(|(_, line)| &line[..]))
    }
}

/// A line without `=` has no name.
fn split(line: &[u8]) -> (&[u8], &[u8]) {
    match line.iter().position(|&c| c == b'=') {
        Some(at) => (line[..at].trim_ascii(), line[at + 1..].trim_ascii()),
        None => (&[], line),
    }
}

pub(crate) fn number<T: FromStr>(digits: &[u8]) -> Result<T, String> {
    let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    number.ok_or_else(|| "is not a number".into())
}

pub(crate) fn bytes(digits: &[u8]) -> Result<Vec<u8>, String> {
    let why = match hex::decode(digits) {
        Ok(bytes) if bytes.is_empty() => "is empty, as in a .req file, which holds no answers",
        Ok(bytes) => return Ok(bytes),
        Err(_) if digits.iter().all(u8::is_ascii_hexdigit) => {
            "has an odd number of digits, so it may be cut off"
        }
        Err(_) => "is not hexadecimal",
    };
    Err(why.into())
}

pub(crate) fn array<const N: usize>(bytes: Vec<u8>) -> Result<[u8; N], String> {
    bytes.try_into().map_err(|bytes: Vec<u8>| format!("has {} bytes, not {N}", bytes.len()))
}

/// Writes `name = VALUE` in upper case, as NIST does.
pub(crate) fn write_hex(f: &mut fmt::Formatter<'_>, name: &str, value: &[u8]) -> fmt::Result {
    let mut digits = vec![0; 2 * value.len()];
    hex::encode_to_slice(value, &mut digits).expect("a byte takes two digits");
    digits.make_ascii_uppercase();
    writeln!(f, "{name} = {}", str::from_utf8(&digits).expect("digits are ASCII"))
}
