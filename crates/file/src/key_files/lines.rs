//! The lines of a key file, and its limits.

use std::io::{self, Read};

use zeroize::Zeroizing;

use crate::scheme::sniff::Start;
use crate::{Error, Result, limits};

/// A line that is not blank or a comment, or a part of one.
pub(super) struct Entry {
    pub(super) line: u64,
    pub(super) start: Start,
    pub(super) text: Zeroizing<Vec<u8>>,
}

impl Entry {
    pub(super) fn new(line: u64, text: &[u8]) -> Self {
        Self { line, start: Start::of_line(text), text: text.to_vec().into() }
    }
}

pub(super) fn check_key_count(count: usize) -> Result<()> {
    Error::check_limit("the number of keys", count, limits::RECIPIENTS)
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
