//! The entries of a key file or list, among its comments and blank lines.

use std::io::{self, Read};

use nieder_stream::Text;
use zeroize::Zeroizing;

use crate::encoding::pem::{self, Layout};
use crate::sniff::{self, Start};
use crate::{Error, Result, limits};

pub(super) struct KeyLines<R> {
    text: Text<Bounded<R>>,
}

/// A line that is not blank or a comment.
pub(super) struct Entry {
    pub(super) line: u64,
    pub(super) start: Start,
    pub(super) text: Zeroizing<Vec<u8>>,
}

impl<R: Read> KeyLines<R> {
    /// Reads a file of at most `limit` bytes.
    pub(super) fn new(input: R, limit: usize) -> Self {
        Self { text: Text::new(Bounded::new(input, limit)) }
    }

    fn next(&mut self) -> Result<Option<Entry>> {
        while let Some(line) = self.text.next_line(limits::LINE_LEN).map_err(Error::reading_text)? {
            if let Some(text) = sniff::content(line) {
                let (start, text) = (Start::of_line(text), text.to_vec().into());
                return Ok(Some(Entry { line: line.number, start, text }));
            }
        }
        Ok(None)
    }

    /// Turns every entry into a key. There is at least one.
    pub(super) fn parse_all<T>(
        mut self,
        mut parse: impl FnMut(&mut Self, Entry) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut keys = Vec::new();
        while let Some(entry) = self.next()? {
            if keys.len() == limits::RECIPIENTS {
                return Err(Error::Limit { what: "the number of keys", limit: keys.len() });
            }
            keys.push(parse(&mut self, entry)?);
        }
        if keys.is_empty() { Err(Error::Empty) } else { Ok(keys) }
    }

    /// Decodes a file that holds one PEM block and no other entry.
    pub(super) fn only_block(mut self, start: Start, label: &str) -> Result<Vec<u8>> {
        let mut bytes = None;
        while let Some(entry) = self.next()? {
            if entry.start != start {
                return Err(Error::damaged_key(format!("line {} is not part of it", entry.line)));
            }
            if bytes.is_some() {
                return Err(Error::UnsupportedKey("more than one key in this file".into()));
            }
            bytes = Some(self.block(label)?);
        }
        bytes.ok_or(Error::Empty)
    }

    /// Decodes the PEM block whose BEGIN line was the last entry.
    pub(super) fn block(&mut self, label: &str) -> Result<Vec<u8>> {
        let mut decoder = pem::Decoder::new(label, Layout::Free);
        let mut bytes = Vec::new();
        while !decoder.ended() {
            decoder.decode_block(&mut self.text, &mut bytes).map_err(|error| match error {
                Error::Armor(why) => Error::DamagedKey(why),
                error => error,
            })?;
        }
        Ok(bytes)
    }
}

/// Fails, where `Read::take` would end quietly, if the input goes past a limit.
pub(super) struct Bounded<R> {
    input: io::Take<R>,
    limit: usize,
}

impl<R: Read> Bounded<R> {
    pub(super) fn new(input: R, limit: usize) -> Self {
        Self { input: input.take(limit as u64 + 1), limit }
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(out)?;
        if self.input.limit() == 0 {
            let error =
                Error::Limit { what: "the size of the key file in bytes", limit: self.limit };
            return Err(io::Error::other(error));
        }
        Ok(len)
    }
}
