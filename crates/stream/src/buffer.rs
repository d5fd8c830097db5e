//! Memory that secrets pass through.

use std::io::{self, Read};
use std::ops::Range;

use crate::fill_at_least;

/// The kernel copies into a buffer faster if it starts on a page, as the file's data does. On a Zen 3,
/// one that starts 16 bytes further, as `malloc` gives it, takes five times as long.
const PAGE_LEN: usize = 4096;

/// A small file needs no more than this, and so never pays for the whole capacity.
const FIRST_LEN: usize = 8 << 10;

/// Grows to its capacity in at most two steps. Wipes on drop, but only as far as it was written.
pub struct Buffer {
    allocation: Box<[u8]>,
    aligned: Range<usize>,
    written: usize,
    capacity: usize,
}

impl Buffer {
    /// Allocates nothing yet.
    pub fn new(capacity: usize) -> Self {
        Self { allocation: Box::default(), aligned: 0..0, written: 0, capacity }
    }

    fn reserve(&mut self, len: usize) {
        if len <= self.aligned.len() {
            return;
        }
        let (len, slack) = match len {
            ..=FIRST_LEN => (FIRST_LEN.min(self.capacity), 0),
            _ => (self.capacity, PAGE_LEN),
        };
        let mut allocation: Box<[u8]> = vec![0; len + slack].into();
        let start = slack.min(allocation.as_ptr().addr().wrapping_neg() % PAGE_LEN);
        allocation[start..][..self.written].copy_from_slice(self.get(0..self.written));
        *self = Self { allocation, aligned: start..start + len, ..*self };
    }

    /// Bytes that have been written.
    pub fn get(&self, range: Range<usize>) -> &[u8] {
        &self.allocation[self.aligned.clone()][range]
    }

    /// Room to write in, within the capacity.
    pub fn get_mut(&mut self, range: Range<usize>) -> &mut [u8] {
        self.reserve(range.end);
        self.written = self.written.max(range.end);
        &mut self.allocation[self.aligned.clone()][range]
    }

    /// Copies `bytes` to offset `at`, and returns the copy.
    pub fn put(&mut self, at: usize, bytes: &[u8]) -> &mut [u8] {
        let place = self.get_mut(at..at + bytes.len());
        place.copy_from_slice(bytes);
        place
    }

    /// Reads to offset `at` and on, until at least offset `until` or the end of the input.
    /// Returns the offset reached.
    pub fn fill(
        &mut self,
        reader: &mut dyn Read,
        mut at: usize,
        until: usize,
    ) -> io::Result<usize> {
        while at < until.min(self.capacity) {
            self.reserve(at + 1);
            // A read that fails may have written anywhere.
            let (before, end) = (self.written, self.aligned.len());
            at += fill_at_least(reader, self.get_mut(at..end), until - at)?;
            self.written = before.max(at);
            if at < end {
                break;
            }
        }
        Ok(at)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        zeroize::zeroize_bytes(self.get_mut(0..self.written));
    }
}
