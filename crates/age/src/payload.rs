//! The payload: chunks of 64 KiB under ChaCha20-Poly1305, sealed and opened in batches.
//!
//! A batch is the unit of the parallel pipeline, and of the `Reader` and `Writer` alike.
//!
//! A chunk's nonce is its number in 11 big-endian bytes, then 1 if it is the last and 0 if not.

use std::io::{self, ErrorKind, IoSlice, Write};
use std::ops::Range;

use nieder_stream::available_threads;

use crate::chunker::Chunks;
use crate::cipher::{Cipher, Nonce, Tag, with_cipher};
use crate::{BadChunk, FileKey, Key, hkdf};

pub(crate) const NONCE_LEN: usize = 16;

/// The bytes of plaintext in every chunk but the last.
pub const CHUNK_LEN: usize = 64 << 10;
pub(crate) const TAG_LEN: usize = 16;
pub(crate) const SEALED_LEN: usize = CHUNK_LEN + TAG_LEN;

/// A batch's input and output together stay within a core's second-level cache.
pub(crate) const BATCH_CHUNKS: usize = 4;
pub(crate) const BATCH_LEN: usize = BATCH_CHUNKS * CHUNK_LEN;
/// Reads and writes are serial, and keep no more workers busy than this.
const MAX_THREADS: usize = 16;
/// Enough for one thread to go on while another loses its core for a few milliseconds.
pub(crate) const SPARE_JOBS: usize = 16;

/// The payload's key, on the heap as the file key is.
pub(crate) struct Payload(Box<Key>);

impl Payload {
    pub(crate) fn new(file_key: &FileKey, nonce: &[u8; NONCE_LEN]) -> Self {
        Self(hkdf(file_key.as_bytes(), nonce, "payload").into())
    }

    pub(crate) fn seal_batch(&self, batch: &mut Sealing) {
        with_cipher(&self.0, |cipher| batch.seal(cipher));
    }

    pub(crate) fn open_batch(&self, batch: &mut Opening) {
        with_cipher(&self.0, |cipher| batch.open(cipher));
    }
}

pub(crate) fn workers(threads: usize) -> usize {
    if threads == 0 { available_threads() } else { threads }.min(MAX_THREADS)
}

/// The length of the plaintext in `len` bytes of chunks, if chunks can have that length.
pub fn plaintext_len(len: u64) -> Option<u64> {
    let chunks = len.div_ceil(SEALED_LEN as u64);
    let last = len - chunks.checked_sub(1)? * SEALED_LEN as u64;
    let least = TAG_LEN as u64 + u64::from(chunks > 1);
    (last >= least).then(|| len - chunks * TAG_LEN as u64)
}

fn nonce(chunk: u64, last: bool) -> Nonce {
    let mut bytes = [0; 12];
    bytes[3..11].copy_from_slice(&chunk.to_be_bytes());
    bytes[11] = last.into();
    bytes
}

/// A batch that is sealed in place, and written with its tags between its chunks.
pub(crate) struct Sealing {
    pub(crate) chunks: Chunks,
    tags: Vec<Tag>,
}

impl Sealing {
    /// It has room for the byte that the pipeline reads ahead.
    pub(crate) fn new() -> Self {
        Self { chunks: Chunks::new(BATCH_LEN + 1), tags: Vec::new() }
    }

    /// Where each chunk lies. An empty file is one empty chunk.
    fn places(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.chunks.len;
        (0..len.max(1)).step_by(CHUNK_LEN).map(move |start| start..len.min(start + CHUNK_LEN))
    }

    fn seal(&mut self, cipher: &mut dyn Cipher) {
        self.tags.clear();
        for (number, place) in (self.chunks.first..).zip(self.places()) {
            let nonce = nonce(number, self.chunks.ends_input && place.end == self.chunks.len);
            let chunk = self.chunks.bytes.get_mut(place);
            self.tags.push(cipher.seal(nonce, chunk));
        }
    }

    pub(crate) fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut parts: Vec<IoSlice> = (self.places().zip(&self.tags))
            .flat_map(|(place, tag)| [self.chunks.bytes.get(place), &tag[..]])
            .filter(|part| !part.is_empty())
            .map(IoSlice::new)
            .collect();
        let mut parts = &mut parts[..];
        while !parts.is_empty() {
            match output.write_vectored(parts) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => IoSlice::advance_slices(&mut parts, count),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// A batch that is opened into a second buffer, since a failed attempt destroys its input.
pub(crate) struct Opening {
    pub(crate) chunks: Chunks,
    /// Their plaintext, ready to be sealed again. A chunk that does not verify is zeros here.
    pub(crate) plain: Sealing,
    /// The indices of those.
    failed: Vec<usize>,
}

impl Opening {
    pub(crate) fn new(chunks: usize) -> Self {
        let plain = Sealing { chunks: Chunks::new(chunks * CHUNK_LEN), tags: Vec::new() };
        Self { chunks: Chunks::new(chunks * SEALED_LEN), plain, failed: Vec::new() }
    }

    pub(crate) fn plaintext(&self) -> &[u8] {
        self.plain.chunks.bytes.get(0..self.plain.chunks.len)
    }

    /// Whether a chunk has verified as the file's last. None after it has been opened.
    pub(crate) fn closed(&self) -> bool {
        self.plain.chunks.ends_input
    }

    /// Whether the batch goes on after the file's last chunk.
    pub(crate) fn has_excess(&self) -> bool {
        self.closed() && self.chunks.len > self.plain.places().count() * SEALED_LEN
    }

    pub(crate) fn bad_chunks(&self) -> impl Iterator<Item = BadChunk<'_>> {
        self.failed.iter().map(|&index| {
            let place = index * SEALED_LEN..self.chunks.len.min((index + 1) * SEALED_LEN);
            BadChunk {
                number: self.chunks.first + index as u64,
                sealed: self.chunks.bytes.get(place),
            }
        })
    }

    fn open(&mut self, cipher: &mut dyn Cipher) {
        let plain = &mut self.plain.chunks;
        (plain.first, plain.len, plain.ends_input) = (self.chunks.first, 0, false);
        self.failed.clear();
        let chunks = self.chunks.bytes.get(0..self.chunks.len).chunks(SEALED_LEN);
        for (index, sealed) in chunks.enumerate() {
            let number = plain.first + index as u64;
            let mut opens = |last| {
                let Some((chunk, tag)) = sealed.split_last_chunk::<TAG_LEN>() else { return false };
                (number == 0 || !chunk.is_empty())
                    && cipher.open(nonce(number, last), plain.bytes.put(plain.len, chunk), tag)
            };
            // A full chunk may or may not be the last. Trying both spares a slow pipe the wait for
            // the next byte.
            let is_inner = sealed.len() == SEALED_LEN && opens(false);
            plain.ends_input = !is_inner && opens(true);
            let place = plain.len..plain.len + sealed.len().saturating_sub(TAG_LEN);
            plain.len = place.end;
            if plain.ends_input {
                break;
            } else if !is_inner {
                plain.bytes.get_mut(place).fill(0);
                self.failed.push(index);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_chunk_with_a_true_tag_opens_only_as_the_first() {
        let payload = Payload::new(&FileKey::new(&[0; 16]), &[0; NONCE_LEN]);
        for number in [0, 1] {
            let (mut sealing, mut opening, mut tag) = (Sealing::new(), Opening::new(1), Vec::new());
            (sealing.chunks.first, sealing.chunks.ends_input) = (number, true);
            payload.seal_batch(&mut sealing);
            sealing.write(&mut tag).unwrap();
            opening.chunks.len = opening.chunks.bytes.put(0, &tag).len();
            opening.chunks.first = number;
            payload.open_batch(&mut opening);
            assert_eq!(opening.closed(), number == 0);
        }
    }
}
