//! The lines of a secret key file, among its comments and blank lines.

use std::io::{self, Read};

use nieder_stream::Text;
use zeroize::Zeroizing;

use crate::scheme::sniff::{self, Start};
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

    pub(super) fn next(&mut self) -> Result<Option<Entry>> {
        while let Some(line) = self.text.next_line(limits::LINE_LEN).map_err(Error::reading_text)? {
            if let Some(text) = sniff::content(line) {
                let (start, text) = (Start::of_line(text), text.to_vec().into());
                return Ok(Some(Entry { line: line.number, start, text }));
            }
        }
        Ok(None)
    }
}

pub(super) fn check_key_count(count: usize) -> Result<()> {
    if count > limits::RECIPIENTS {
        return Err(Error::Limit { what: "the number of keys", limit: limits::RECIPIENTS });
    }
    Ok(())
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
            return Err(error.into());
        }
        Ok(len)
    }
}
