//! Cuts an input into batches, taking as many chunks at a time as have arrived.

use std::io::Read;

use nieder_stream::{Batch, Buffer};

use crate::{Error, Result};

/// Whole chunks. At the end of the input, the last may have any length.
pub(crate) struct Chunks {
    pub(crate) bytes: Buffer,
    pub(crate) len: usize,
    /// The number of the first chunk.
    pub(crate) first: u64,
    pub(crate) ends_input: bool,
}

impl Chunks {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { bytes: Buffer::new(capacity), len: 0, first: 0, ends_input: false }
    }
}

pub(crate) struct Chunker<'a> {
    input: &'a mut (dyn Read + Send),
    chunk_len: usize,
    /// How many bytes must follow a chunk before it is handed out as an inner one.
    lookahead: usize,
    carry: Buffer,
    carry_len: usize,
    next_chunk: u64,
}

impl<'a> Chunker<'a> {
    pub(crate) fn new(
        input: &'a mut (dyn Read + Send),
        chunk_len: usize,
        lookahead: usize,
    ) -> Self {
        let carry = Buffer::new(chunk_len);
        Self { input, chunk_len, lookahead, carry, carry_len: 0, next_chunk: 0 }
    }

    pub(crate) fn read(&mut self, batch: &mut Chunks) -> Result<Batch> {
        batch.bytes.put(0, self.carry.get(0..self.carry_len));
        let least = self.chunk_len + self.lookahead;
        let len = batch.bytes.fill(self.input, self.carry_len, least).map_err(Error::reading)?;
        batch.first = self.next_chunk;
        batch.ends_input = len < least;
        if batch.ends_input {
            batch.len = len;
            return Ok(Batch::Last);
        }
        let chunks = (len - self.lookahead) / self.chunk_len;
        batch.len = chunks * self.chunk_len;
        self.carry_len = self.carry.put(0, batch.bytes.get(batch.len..len)).len();
        self.next_chunk += chunks as u64;
        Ok(Batch::More)
    }
}
