//! The chunks of a paper file, and the checksums that chain them.
//!
//! ```text
//! plaintext length: u32 | words: u32 | syndromes, mt bits each, completed to a byte | CRC-32
//! ```
//!
//! A chunk of length 0 with no words ends the file. Each CRC-32 covers all of the file before it but
//! the earlier checksums, so a chunk verifies only in its own place in its own file.

use std::io::{Read, Write};

use crc32fast::Hasher;
use nieder_constant_weight::internal::Round;
use nieder_goppa::{Params, PublicKey};
use nieder_stream::{Batch, fill};

use super::Header;
use crate::Error;

/// Whatever the input, a word carries at least a quarter as many bits as its syndrome has.
pub(super) const MAX_EXPANSION: usize = 4;

const COUNTS_LEN: usize = 8;
const CHECKSUM_LEN: usize = 4;

/// One chunk's ciphertext.
pub(super) struct Chunk {
    /// The length of the plaintext.
    pub(super) len: usize,
    words: usize,
    /// The two counts, then the syndromes.
    bytes: Vec<u8>,
    /// The checksum of `bytes` alone, which a worker computes before it knows what comes before.
    checksum: Hasher,
}

impl Chunk {
    pub(super) fn new(header: &Header) -> Self {
        // Pages that no chunk reaches cost nothing, and growing would copy the ones that do.
        let bytes = Vec::with_capacity(MAX_EXPANSION * header.chunk_len());
        Self { len: 0, words: 0, bytes, checksum: Hasher::new() }
    }

    /// Empties the chunk, for a plaintext of `len` bytes.
    pub(super) fn reset(&mut self, len: usize) {
        (self.len, self.words) = (len, 0);
        self.bytes.clear();
        self.bytes.resize(COUNTS_LEN, 0);
    }

    pub(super) fn push_syndromes(&mut self, key: &PublicKey, words: Round) {
        key.push_syndromes(words.rows, words.count, self.words, &mut self.bytes);
        self.words += words.count;
    }

    /// Completes the chunk, after its last word.
    pub(super) fn seal(&mut self) {
        let counts = [self.len, self.words].map(|count| (count as u32).to_be_bytes());
        self.bytes[..COUNTS_LEN].copy_from_slice(counts.as_flattened());
        self.checksum.reset();
        self.checksum.update(&self.bytes);
    }

    /// The syndromes in runs of `size`, a multiple of 8, each with its number of words.
    pub(super) fn batches(
        &self,
        params: Params,
        size: usize,
    ) -> impl Iterator<Item = (&[u8], usize)> {
        let counts = (0..self.words).step_by(size).map(move |first| size.min(self.words - first));
        self.bytes[COUNTS_LEN..].chunks(size / 8 * params.syndrome_bits()).zip(counts)
    }
}

pub(super) struct ChunkWriter<'a> {
    output: &'a mut (dyn Write + Send),
    checksum: Hasher,
}

impl<'a> ChunkWriter<'a> {
    /// Writes the header.
    pub(super) fn start(
        header: &Header,
        output: &'a mut (dyn Write + Send),
    ) -> Result<Self, Error> {
        let mut writer = Self { output, checksum: Hasher::new() };
        writer.write_small(header.body())?;
        Ok(writer)
    }

    pub(super) fn write(&mut self, chunk: &mut Chunk) -> Result<(), Error> {
        self.checksum.combine(&chunk.checksum);
        self.write_with_checksum(&mut chunk.bytes)
    }

    /// Ends the file.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        self.write_small(vec![0; COUNTS_LEN])
    }

    fn write_small(&mut self, mut bytes: Vec<u8>) -> Result<(), Error> {
        self.checksum.update(&bytes);
        self.write_with_checksum(&mut bytes)
    }

    fn write_with_checksum(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error> {
        bytes.extend(self.checksum.clone().finalize().to_be_bytes());
        self.output.write_all(bytes).map_err(Error::Write)
    }
}

pub(super) struct ChunkReader<'a> {
    header: &'a Header,
    input: &'a mut (dyn Read + Send),
    checksum: Hasher,
    pub(super) chunks_read: u64,
}

impl<'a> ChunkReader<'a> {
    /// `input` stands just after the header.
    pub(super) fn new(header: &'a Header, input: &'a mut (dyn Read + Send)) -> Self {
        let mut checksum = Hasher::new();
        checksum.update(&header.body());
        Self { header, input, checksum, chunks_read: 0 }
    }

    /// Reads a chunk and checks its checksum, or finds the end of the file.
    pub(super) fn read(&mut self, chunk: &mut Chunk) -> Result<Batch, Error> {
        let damaged = Error::DamagedChunk { chunk: self.chunks_read };
        let mut counts = [[0; 4]; 2];
        self.read_exact(counts.as_flattened_mut())?;
        let [len, words] = counts.map(|count| u32::from_be_bytes(count) as usize);
        if len > self.header.chunk_len() || words > self.most_words(len) {
            return Err(damaged);
        }

        (chunk.len, chunk.words) = (len, words);
        chunk.bytes.resize(COUNTS_LEN + (words * self.header.syndrome_bits()).div_ceil(8), 0);
        chunk.bytes[..COUNTS_LEN].copy_from_slice(counts.as_flattened());
        self.read_exact(&mut chunk.bytes[COUNTS_LEN..])?;
        self.checksum.update(&chunk.bytes);
        let mut checksum = [0; CHECKSUM_LEN];
        self.read_exact(&mut checksum)?;
        if checksum != self.checksum.clone().finalize().to_be_bytes() {
            return Err(damaged);
        }

        self.chunks_read += 1;
        if len > 0 {
            return Ok(Batch::More);
        }
        match fill(self.input, &mut [0]).map_err(Error::reading)? {
            0 => Ok(Batch::None),
            _ => Err(Error::TrailingData),
        }
    }

    /// The last word of each strip may carry as little as one bit.
    fn most_words(&self, len: usize) -> usize {
        8 * MAX_EXPANSION * len / self.header.syndrome_bits() + len.div_ceil(self.header.strip_len)
    }

    fn read_exact(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        let len = fill(self.input, bytes).map_err(Error::reading)?;
        if len == bytes.len() { Ok(()) } else { Err(Error::CutOff) }
    }
}
