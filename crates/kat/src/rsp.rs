//! The lines of a `.rsp`, `.req` or `.vec` file: comments, sections, and records of `name = value`.

use std::fmt;
use std::io::Read;
use std::str::FromStr;

use nieder_kem::ParameterSet;
use nieder_stream::{Text, excerpt};

use crate::error::{Error, Result};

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
    /// A line that was looked at but not taken, with its number.
    ahead: Option<(u64, Vec<u8>)>,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(reader: R) -> Self {
        let (text, others) = (Text::new(reader), Vec::new());
        Self {
            text,
            heading: None,
            record: None,
            uncounted: 0,
            stretch: (0, 0),
            others,
            ahead: None,
        }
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
        Ok(matches!(self.peek()?, Some([b'[', .., b']'])))
    }

    /// Takes the next line if it is `[name]`, and returns the name.
    pub(crate) fn section(&mut self) -> Result<Option<Vec<u8>>> {
        let is_section = self.next_is_section()?;
        let line = self.ahead.take_if(|_| is_section);
        Ok(line.map(|(_, line)| line[1..line.len() - 1].trim_ascii().into()))
    }

    /// Takes the rest of a record, whose fields may come in any order. It ends before `count`, before
    /// a name that it has already, or before a line that is no field. Unknown fields are passed over.
    pub(crate) fn fields(&mut self, known: &'static [&'static str]) -> Result<Fields> {
        let mut fields = Fields {
            record: self.record,
            known,
            lines: known.iter().map(|_| None).collect(),
            stray: None,
        };
        while self.peek()?.is_some() {
            let (number, line) = self.ahead.take().expect("a line is ahead");
            let name = split(&line).0;
            let index = fields.index(name);
            if let Some(slot) = index.map(|i| &mut fields.lines[i]).filter(|slot| slot.is_none()) {
                *slot = Some((number, line));
                continue;
            }
            fields.stray.get_or_insert_with(|| (number, excerpt(name)));
            let is_word = |c: &u8| c.is_ascii_alphanumeric() || b"_-. ".contains(c);
            let is_other = index.is_none() && !name.eq_ignore_ascii_case(b"count");
            if !is_other || name.is_empty() || !name.iter().all(is_word) {
                self.ahead = Some((number, line));
                break;
            }
            if self.others.len() <= MAX_OTHER_NAMES && !self.others.contains(&excerpt(name)) {
                self.others.push(excerpt(name));
            }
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
        match self.ahead.take() {
            Some(line) if is_expected => parsed(self.record, name, &line, parse),
            line => {
                let stray = line.map(|(number, line)| (number, excerpt(split(&line).0)));
                Err(missing(self.record, name, stray.as_ref()))
            }
        }
    }

    /// The next line that is neither blank nor a comment.
    fn peek(&mut self) -> Result<Option<&[u8]>> {
        while self.ahead.is_none() {
            let Some(line) = self.text.next_line(MAX_LINE_LEN)? else { break };
            self.stretch = (self.stretch.0 + 1, self.stretch.1 + line.bytes.len());
            if self.stretch.0 > MAX_STRETCH.0 || self.stretch.1 > MAX_STRETCH.1 {
                let why = "too much text without a record: the limit is 100,000 lines or 16 MiB";
                return Err(malformed(None, line.number, why));
            }
            match line.trimmed() {
                [] => {}
                [b'#', comment @ ..] => self.heading = heading(comment).or(self.heading),
                text => self.ahead = Some((line.number, text.to_vec())),
            }
        }
        Ok(self.ahead.as_ref().map(|(_, line)| &line[..]))
    }
}

/// The known fields of one record.
pub(crate) struct Fields {
    record: Option<u64>,
    known: &'static [&'static str],
    /// The line of each known field, with its number.
    lines: Vec<Option<(u64, Vec<u8>)>>,
    /// The number and the name of the first line that is none of those.
    stray: Option<(u64, String)>,
}

impl Fields {
    /// Whether the field is there and not empty.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.line(name).is_some_and(|(_, line)| !split(line).1.is_empty())
    }

    /// Like [`Lines::value`].
    pub(crate) fn value<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T> {
        if let Some(line) = self.line(name) {
            return parsed(self.record, name, line, parse);
        }
        // The file may be cut off only if nothing stands where this field belongs.
        let later = self.known.iter().zip(&self.lines).skip_while(|(known, _)| **known != name);
        let mut later =
            later.filter_map(|(known, line)| Some((line.as_ref()?.0, known.to_string())));
        Err(missing(self.record, name, later.next().as_ref().or(self.stray.as_ref())))
    }

    fn index(&self, name: &[u8]) -> Option<usize> {
        self.known.iter().position(|known| name.eq_ignore_ascii_case(known.as_bytes()))
    }

    fn line(&self, name: &str) -> Option<&(u64, Vec<u8>)> {
        self.lines[self.index(name.as_bytes())?].as_ref()
    }
}

fn parsed<T>(
    record: Option<u64>,
    name: &str,
    (number, line): &(u64, Vec<u8>),
    parse: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Result<T> {
    parse(split(line).1).map_err(|why| malformed(record, *number, &format!("{name} {why}")))
}

/// Only the name of the line that was `found` is shown, since the rest may be someone's key.
fn missing(record: Option<u64>, name: &str, found: Option<&(u64, String)>) -> Error {
    match found {
        Some((number, found)) => {
            let not = if found.is_empty() { String::new() } else { format!(", not `{found} =`") };
            malformed(record, *number, &format!("expected `{name} =`{not}"))
        }
        None => {
            let record = record.map_or(String::new(), |count| format!("record {count}: "));
            Error::Malformed(format!("{record}the file is cut off before {name}"))
        }
    }
}

fn malformed(record: Option<u64>, line: u64, why: &str) -> Error {
    let record = record.map_or(String::new(), |count| format!("record {count}, "));
    Error::Malformed(format!("{record}line {line}: {why}"))
}

pub(crate) fn no_records() -> Error {
    Error::Malformed("the file holds no records, so nothing was verified".into())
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

pub(crate) fn array<const N: usize>(bytes: Vec<u8>) -> Result<[u8; N], String> {
    bytes.try_into().map_err(|bytes: Vec<u8>| format!("has {} bytes, not {N}", bytes.len()))
}

pub(crate) fn fixed<const N: usize>(digits: &[u8]) -> Result<[u8; N], String> {
    array(bytes(digits)?)
}

/// Writes `name = VALUE` in upper case, as NIST does.
pub(crate) fn write_hex(f: &mut fmt::Formatter<'_>, name: &str, value: &[u8]) -> fmt::Result {
    writeln!(f, "{name} = {}", faster_hex::hex_string_upper(value))
}
