//! The payload of a file whose key has been found.

use std::io::{BufRead, Read, Write};

use nieder_stream::pipeline;

use crate::chunker::Chunker;
use crate::payload::{BATCH_CHUNKS, CHUNK_LEN, Opening, Payload, SEALED_LEN, SPARE_JOBS, workers};
use crate::{Error, Reader, Result, Sealer, Zeroizing};

/// A chunk that does not verify.
#[derive(Clone, Copy)]
pub struct BadChunk<'a> {
    /// Its number, from 0.
    pub number: u64,
    /// Its ciphertext and tag.
    pub sealed: &'a [u8],
}

impl BadChunk<'_> {
    /// [`Error::DamagedChunk`], or [`Error::DamagedEnd`] if it is short.
    pub fn error(self) -> Error {
        match self.sealed.len() {
            SEALED_LEN => Error::DamagedChunk { chunk: self.number },
            _ => Error::DamagedEnd,
        }
    }
}

/// Opens the chunks that follow a header. [`Header::unlock`](crate::Header::unlock) makes one. Each
/// `input` must stand just after that header, and a `threads` of 0 means all cores.
pub struct Opener {
    pub(crate) payload: Payload,
    /// Where the first chunk lies in the file.
    pub(crate) start: u64,
}

impl Opener {
    /// Writes the plaintext, and never a byte that is not authenticated. `on_bad` gets each chunk
    /// that does not verify, in order. Its error ends the output just before that chunk. If it
    /// gives none, zeros stand for the chunk.
    pub fn decrypt(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
        threads: usize,
        mut on_bad: impl FnMut(BadChunk) -> Result<()> + Send,
    ) -> Result<()> {
        self.open_all(input, threads, None, &mut |job| {
            for chunk in job.bad_chunks() {
                if let Err(error) = on_bad(chunk) {
                    let len = (chunk.number - job.chunks.first) as usize * CHUNK_LEN;
                    output.write_all(&job.plaintext()[..len]).map_err(Error::Write)?;
                    return Err(error);
                }
            }
            output.write_all(job.plaintext()).map_err(Error::Write)
        })
    }

    /// Makes the plaintext that of another file, in one pass, and flushes that file. The first chunk
    /// that does not verify ends it with the error that `on_bad` gives.
    pub fn reencrypt<W: Write + Send>(
        &self,
        input: &mut (dyn Read + Send),
        mut to: Sealer<W>,
        threads: usize,
        on_bad: impl Fn(BadChunk) -> Error + Sync,
    ) -> Result<()> {
        self.open_all(
            input,
            threads,
            Some(&to.payload),
            &mut |job| match job.bad_chunks().next() {
                Some(chunk) => Err(on_bad(chunk)),
                None => job.plain.write(&mut to.output).map_err(Error::Write),
            },
        )?;
        to.output.finish().map(drop).map_err(Error::Write)
    }

    /// A reader of the plaintext, which works on this thread. To seek, it counts from the first byte
    /// of the header. If `input` is `armored`, it seeks only to the first chunk, and reads on.
    pub fn reader<R: BufRead>(self, input: R, armored: bool) -> Reader<R> {
        Reader::new(input, armored, self.start, self.payload)
    }

    /// The plaintext of the first `len` bytes of this chunk, if they verify as the file's last.
    pub fn open_as_last(&self, chunk: BadChunk, len: usize) -> Option<Zeroizing<Vec<u8>>> {
        let (mut job, len) = (Opening::new(1), len.min(chunk.sealed.len()).min(SEALED_LEN));
        job.chunks.len = job.chunks.bytes.put(0, &chunk.sealed[..len]).len();
        job.chunks.first = chunk.number;
        self.payload.open_batch(&mut job);
        job.closed().then(|| job.plaintext().to_vec().into())
    }

    /// Succeeds only if the input ends just after a chunk that verifies as the last.
    fn open_all(
        &self,
        input: &mut (dyn Read + Send),
        threads: usize,
        reseal: Option<&Payload>,
        write: &mut (dyn FnMut(&Opening) -> Result<()> + Send),
    ) -> Result<()> {
        let (mut chunker, mut closed) = (Chunker::new(input, SEALED_LEN, 0), false);
        pipeline(
            workers(threads),
            SPARE_JOBS,
            || Opening::new(BATCH_CHUNKS),
            |job| chunker.read(&mut job.chunks),
            |job| {
                self.payload.open_batch(job);
                reseal.inspect(|other| other.seal_batch(&mut job.plain));
                Ok(())
            },
            |job| match job.chunks.len {
                0 => Ok(()),
                _ if closed => Err(Error::TrailingData),
                _ => {
                    write(job)?;
                    closed = job.closed();
                    if job.has_excess() { Err(Error::TrailingData) } else { Ok(()) }
                }
            },
        )?;
        if closed { Ok(()) } else { Err(Error::CutOff) }
    }
}
