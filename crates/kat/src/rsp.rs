//! The lines of a `.rsp`, `.req` or `.vec` file: comments, sections, and records of `name = value`.

use std::fmt;
use std::io::Read;
use std::str::FromStr;

use nieder_kem::ParameterSet;
use nieder_stream::{Text, excerpt};

use crate::error::{Error, Result, refuse};

/// The largest public key takes 2,715,648 hex digits.
const MAX_LINE_LEN: usize = 4 << 20;
/// The most lines, and the most bytes, from the start of one record to the start of the next. Without
/// these, a small gzip file of blank lines, comments or unknown fields would be read for hours.
const MAX_STRETCH: (usize, usize) = (100_000, 16 << 20);
/// The most names of unknown fields that a note lists.
const MAX_OTHER_NAMES: usize = 16;

/// The set that a comment such as `# kem/mceliece348864` names.
fn heading(comment: &[u8]) -> Option<ParameterSet> {
    str::from_utf8(comment).ok()?.rsplit('/').next()?.trim().parse().ok()
}

/// A line that is neither blank nor a comment.
#[derive(Clone)]
struct Line {
    number: u64,
    text: Vec<u8>,
}

impl Line {
    /// Its name and its value. A line without `=` has no name.
    fn split(&self) -> (&[u8], &[u8]) {
        match self.text.iter().position(|&c| c == b'=') {
            Some(at) => (self.text[..at].trim_ascii(), self.text[at + 1..].trim_ascii()),
            None => (&[], &self.text),
        }
    }

    fn is(&self, name: &str) -> bool {
        self.split().0.eq_ignore_ascii_case(name.as_bytes())
    }
}

pub(crate) struct Lines<R> {
    text: Text<R>,
    /// The latest [`heading`] so far.
    pub(crate) heading: Option<ParameterSet>,
    /// The `count` of the record that is being read.
    record: Option<u64>,
    /// How many records have started without a `count`.
    uncounted: u64,
    /// The lines and the bytes that were read since a record started.
    stretch: (usize, usize),
    /// The names of the fields that were passed over, and one more than a note lists.
    others: Vec<String>,
    /// A line that was looked at but not taken.
    ahead: Option<Line>,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(reader: R) -> Self {
        let (text, others, stretch) = (Text::new(reader), Vec::new(), (0, 0));
        Self { text, heading: None, record: None, uncounted: 0, stretch, others, ahead: None }
    }

    /// Starts the next record, if there is one. If the first starts with `seed`, none needs a `count`.
    pub(crate) fn count(&mut self) -> Result<Option<u64>> {
        if (self.record.is_none() || self.uncounted > 0) && self.next_is("seed")? {
            return self.uncounted();
        }
        self.record = None;
        if self.peek()?.is_some() {
            (self.record, self.stretch) = (Some(self.value("count", number)?), (0, 0));
        }
        Ok(self.record)
    }

    /// Starts the next record, if there is one, and numbers it by its place from 0.
    pub(crate) fn uncounted(&mut self) -> Result<Option<u64>> {
        self.record = self.peek()?.is_some().then_some(self.uncounted);
        (self.uncounted, self.stretch) = (self.uncounted + 1, (0, 0));
        Ok(self.record)
    }

    pub(crate) fn next_is_section(&mut self) -> Result<bool> {
        Ok(self.peek()?.is_some_and(|line| matches!(line.text[..], [b'[', .., b']'])))
    }

    /// Takes the next line if it is `[name]`, and returns the name.
    pub(crate) fn section(&mut self) -> Result<Option<Vec<u8>>> {
        let is_section = self.next_is_section()?;
        let line = self.ahead.take_if(|_| is_section);
        Ok(line.map(|Line { text, .. }| text[1..text.len() - 1].trim_ascii().into()))
    }

    /// Takes the rest of a record, whose fields may come in any order. It ends before `count`, before
    /// a name that it has already, or before a line that is no field. Unknown fields are passed over.
    pub(crate) fn fields(&mut self, known: &'static [&'static str]) -> Result<Fields> {
        let mut fields = Fields { record: self.record, known, lines: Vec::new(), stray: None };
        while let Some(line) = self.peek()? {
            let field = known.iter().find(|name| line.is(name));
            if field.is_some_and(|name| fields.line(name).is_none()) {
                fields.lines.extend(self.ahead.take());
                continue;
            }
            fields.stray.get_or_insert_with(|| line.clone());
            let name = line.split().0;
            let is_word = name.iter().all(|c| c.is_ascii_alphanumeric() || b"_-. ".contains(c));
            if field.is_some() || line.is("count") || name.is_empty() || !is_word {
                break;
            }
            let name = excerpt(name);
            if self.others.len() <= MAX_OTHER_NAMES && !self.others.contains(&name) {
                self.others.push(name);
            }
            self.ahead = None;
        }
        Ok(fields)
    }

    /// A note that names the fields which were passed over.
    pub(crate) fn unchecked_fields(&self) -> Option<String> {
        let (listed, rest) = self.others.split_at(self.others.len().min(MAX_OTHER_NAMES));
        let more = if rest.is_empty() { "" } else { ", and more" };
        let note = format!("not checked: the other fields {}{more}", listed.join(", "));
        (!listed.is_empty()).then_some(note)
    }

    pub(crate) fn next_is(&mut self, name: &str) -> Result<bool> {
        Ok(self.peek()?.is_some_and(|line| line.is(name)))
    }

    /// Takes the next line, which must be `name = value`.
    pub(crate) fn value<T>(&mut self, name: &str, parse: Parse<T>) -> Result<T> {
        self.peek()?;
        value(self.record, self.ahead.take().as_ref(), name, parse)
    }

    fn peek(&mut self) -> Result<Option<&Line>> {
        while self.ahead.is_none() {
            let Some(line) = self.text.next_line(MAX_LINE_LEN)? else { break };
            self.stretch = (self.stretch.0 + 1, self.stretch.1 + line.bytes.len());
            if self.stretch.0 > MAX_STRETCH.0 || self.stretch.1 > MAX_STRETCH.1 {
                let why = "too much text without a record: the limit is 100,000 lines or 16 MiB";
                refuse!("line {}: {why}", line.number);
            }
            match line.trimmed() {
                [] => {}
                [b'#', comment @ ..] => self.heading = heading(comment).or(self.heading),
                text => self.ahead = Some(Line { number: line.number, text: text.into() }),
            }
        }
        Ok(self.ahead.as_ref())
    }
}

/// The known fields of one record.
pub(crate) struct Fields {
    record: Option<u64>,
    known: &'static [&'static str],
    lines: Vec<Line>,
    /// The first line that is none of those.
    stray: Option<Line>,
}

impl Fields {
    /// Whether the field is there and not empty.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.line(name).is_some_and(|line| !line.split().1.is_empty())
    }

    pub(crate) fn value<T>(&self, name: &str, parse: Parse<T>) -> Result<T> {
        // The file may be cut off only if nothing stands where this field belongs.
        let mut from_here = self.known.iter().skip_while(|known| **known != name);
        let line = from_here.find_map(|name| self.line(name)).or(self.stray.as_ref());
        value(self.record, line, name, parse)
    }

    fn line(&self, name: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.is(name))
    }
}

/// Reads a value, or fails with the end of a sentence that starts with its name.
type Parse<T> = fn(&[u8]) -> Result<T, String>;

/// Only the name of a wrong line is shown, since the rest may be someone's key.
fn value<T>(count: Option<u64>, line: Option<&Line>, name: &str, parse: Parse<T>) -> Result<T> {
    let record = |mark| count.map_or(String::new(), |count| format!("record {count}{mark} "));
    let Some(line) = line else { refuse!("{}the file is cut off before {name}", record(':')) };
    let value = match line.split() {
        (_, text) if line.is(name) => parse(text).map_err(|why| format!("{name} {why}")),
        ([], _) => Err(format!("expected `{name} =`")),
        (other, _) => Err(format!("expected `{name} =`, not `{} =`", excerpt(other))),
    };
    value.or_else(|why| refuse!("{}line {}: {why}", record(','), line.number))
}

pub(crate) fn no_records() -> Error {
    Error::Malformed("the file holds no records, so nothing was verified".into())
}

pub(crate) fn number<T: FromStr>(digits: &[u8]) -> Result<T, String> {
    let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    number.ok_or_else(|| "is not a number".into())
}

pub(crate) fn from_hex(digits: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = vec![0; digits.len() / 2];
    faster_hex::hex_decode(digits, &mut bytes).is_ok().then_some(bytes)
}

pub(crate) fn bytes(digits: &[u8]) -> Result<Vec<u8>, String> {
    let why = match from_hex(digits) {
        Some(bytes) if bytes.is_empty() => "is empty",
        Some(bytes) => return Ok(bytes),
        None if digits.iter().all(u8::is_ascii_hexdigit) => {
            "has an odd number of digits, so it may be cut off"
        }
        None => "is not hexadecimal",
    };
    Err(why.into())
}

pub(crate) fn fixed<const N: usize>(digits: &[u8]) -> Result<[u8; N], String> {
    array(bytes(digits)?)
}

pub(crate) fn array<const N: usize>(bytes: Vec<u8>) -> Result<[u8; N], String> {
    bytes.try_into().map_err(|bytes: Vec<u8>| format!("has {} bytes, not {N}", bytes.len()))
}

/// Writes `name = VALUE` in upper case, as NIST does.
pub(crate) fn write_hex(f: &mut fmt::Formatter<'_>, name: &str, value: &[u8]) -> fmt::Result {
    writeln!(f, "{name} = {}", faster_hex::hex_string_upper(value))
}
