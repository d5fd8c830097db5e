//! The payload: chunks of 64 KiB under ChaCha20-Poly1305, sealed and opened in batches.
//!
//! A batch is the unit of the parallel pipeline here, and of the `Reader` and `Writer` alike.
//!
//! A chunk's nonce is its number in 11 big-endian bytes, then 1 if it is the last and 0 if not.

use std::io::{self, ErrorKind, IoSlice, Read, Write};
use std::ops::Range;

use nieder_secret::ct::wiping_stack;
use nieder_stream::{available_threads, pipeline};

use super::chunker::{Chunker, Chunks};
use super::cipher::{Cipher, Nonce, Tag, with_cipher};
use super::{FileKey, Key, diagnosis, hkdf};
use crate::buffer::KEM_STACK_LEN;
use crate::{Error, Result};

pub(crate) const NONCE_LEN: usize = 16;

pub(crate) const CHUNK_LEN: usize = 64 << 10;
const TAG_LEN: usize = 16;
pub(crate) const SEALED_LEN: usize = CHUNK_LEN + TAG_LEN;

/// A batch's input and output together stay within a core's second-level cache.
const BATCH_CHUNKS: usize = 4;
pub(crate) const BATCH_LEN: usize = BATCH_CHUNKS * CHUNK_LEN;
/// Reads and writes are serial, and keep no more workers busy than this.
const MAX_THREADS: usize = 16;
/// Enough for one thread to go on while another loses its core for a few milliseconds.
const SPARE_JOBS: usize = 16;

/// What [`Payload::open`] writes for each chunk that it has authenticated.
#[derive(Clone, Copy)]
pub(crate) enum Release<'a> {
    Plaintext,
    Ciphertext,
    /// The same chunk of another payload.
    Resealed(&'a Payload),
}

/// The payload's key, on the heap as the file key is.
pub(crate) struct Payload(Box<Key>);

impl Payload {
    pub(super) fn new(file_key: &FileKey, nonce: &[u8; NONCE_LEN]) -> Self {
        wiping_stack::<KEM_STACK_LEN, _>(|| {
            Self(hkdf(file_key.as_bytes(), nonce, "payload").into())
        })
    }

    pub(crate) fn seal(
        &self,
        threads: usize,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
    ) -> Result<()> {
        // Only the byte after a full chunk shows that the chunk is not the last.
        let mut chunker = Chunker::new(input, CHUNK_LEN, 1);
        pipeline(
            workers(threads),
            SPARE_JOBS,
            Sealing::new,
            |job| chunker.read(&mut job.chunks),
            |job| {
                self.seal_batch(job);
                Ok(())
            },
            |job| job.write(output).map_err(Error::Write),
        )
    }

    /// Writes every chunk before the first fault, and nothing of any other.
    pub(crate) fn open(
        &self,
        release: Release,
        threads: usize,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
    ) -> Result<()> {
        let mut chunker = Chunker::new(input, SEALED_LEN, 0);
        let mut closed = false;
        let write = |job: &mut Opening| {
            if closed && job.chunks.len > 0 {
                return Err(Error::TrailingData);
            }
            match release {
                _ if job.opened_len == 0 => Ok(()),
                Release::Plaintext => output.write_all(job.plaintext()),
                Release::Ciphertext => output.write_all(job.chunks.bytes.get(0..job.opened_len)),
                Release::Resealed(_) => job.plain.write(output),
            }
            .map_err(Error::Write)?;
            closed |= job.closed();
            match job.fault.take() {
                Some(fault) => Err(fault),
                None if job.chunks.ends_input && !closed => Err(Error::CutOff),
                None => Ok(()),
            }
        };
        pipeline(
            workers(threads),
            SPARE_JOBS,
            || Opening::new(BATCH_CHUNKS),
            |job| chunker.read(&mut job.chunks),
            |job| {
                job.fault = self.open_batch(job).err();
                if let (Release::Resealed(other), 1..) = (release, job.opened_len) {
                    other.seal_batch(&mut job.plain);
                }
                Ok(())
            },
            write,
        )
    }

    pub(crate) fn seal_batch(&self, batch: &mut Sealing) {
        with_cipher(&self.0, |cipher| batch.seal(cipher));
    }

    /// After an error, the batch's plaintext is that of the chunks before the fault.
    pub(crate) fn open_batch(&self, batch: &mut Opening) -> Result<()> {
        with_cipher(&self.0, |cipher| batch.open(cipher))
    }
}

fn workers(threads: usize) -> usize {
    if threads == 0 { available_threads() } else { threads }.min(MAX_THREADS)
}

/// The length of the plaintext in `len` bytes of chunks, if chunks can have that length.
pub(crate) fn plaintext_len(len: u64) -> Option<u64> {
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
    /// The chunks that are authenticated, ready to be sealed again.
    plain: Sealing,
    /// How much of the input those were.
    opened_len: usize,
    /// Why the rest is not.
    fault: Option<Error>,
}

impl Opening {
    pub(crate) fn new(chunks: usize) -> Self {
        Self {
            chunks: Chunks::new(chunks * SEALED_LEN),
            plain: Sealing { chunks: Chunks::new(chunks * CHUNK_LEN), tags: Vec::new() },
            opened_len: 0,
            fault: None,
        }
    }

    pub(crate) fn plaintext(&self) -> &[u8] {
        self.plain.chunks.bytes.get(0..self.plain.chunks.len)
    }

    /// Whether the file's last chunk is among those that are authenticated.
    pub(crate) fn closed(&self) -> bool {
        self.plain.chunks.ends_input
    }

    fn open(&mut self, cipher: &mut dyn Cipher) -> Result<()> {
        let plain = &mut self.plain.chunks;
        (plain.first, plain.len, plain.ends_input) = (self.chunks.first, 0, false);
        self.opened_len = 0;
        let chunks = self.chunks.bytes.get(0..self.chunks.len).chunks(SEALED_LEN);
        for (number, sealed) in (self.chunks.first..).zip(chunks) {
            if plain.ends_input {
                return Err(Error::TrailingData);
            }
            let mut opens = |sealed: &[u8], last| {
                let Some((chunk, tag)) = sealed.split_last_chunk::<TAG_LEN>() else { return false };
                (number == 0 || !chunk.is_empty())
                    && cipher.open(nonce(number, last), plain.bytes.put(plain.len, chunk), tag)
            };
            // A full chunk may or may not be the last. Trying both spares a slow pipe the wait for
            // the next byte.
            let full = sealed.len() == SEALED_LEN;
            if !(full && opens(sealed, false)) {
                if !opens(sealed, true) {
                    let unknown = if full {
                        Error::DamagedChunk { chunk: number }
                    } else {
                        Error::DamagedEnd
                    };
                    return Err(
                        diagnosis::cause(number, sealed, |end| opens(end, true)).unwrap_or(unknown)
                    );
                }
                plain.ends_input = true;
            }
            plain.len += sealed.len() - TAG_LEN;
            self.opened_len += sealed.len();
        }
        Ok(())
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
            assert_eq!(payload.open_batch(&mut opening).is_ok(), number == 0);
        }
    }
}
