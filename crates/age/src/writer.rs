//! A standard file as a writer of its plaintext.

use std::io::{self, Write};
use std::{fmt, thread};

use crate::payload::{BATCH_LEN, CHUNK_LEN, Payload, Sealing};
use crate::pem::Sink;

/// Encrypts what is written to it. [`Sealer::writer`](crate::Sealer::writer) makes one.
///
/// **The file is whole only after [`finish`](Self::finish).** Dropping the writer never finishes
/// it, or a program that failed halfway would leave a file that passes for complete. It leaves one
/// that every reader refuses as cut off, and says so on standard error, unless the program knows:
/// after [`abandon`](Self::abandon), after an error from the output, and during a panic.
///
/// The format has only full chunks of 64 KiB before its last, so `flush` holds back up to that much.
/// An error from the output is final.
#[must_use = "the file is whole only after `finish`"]
pub struct Writer<W> {
    output: Sink<W>,
    payload: Payload,
    batch: Sealing,
    watch: Watch,
}

/// Warns if it is dropped while the file is still being written. It is a type of its own because a
/// [`Writer`] with a destructor could not give up its output.
struct Watch {
    writing: bool,
}

impl Drop for Watch {
    fn drop(&mut self) {
        if self.writing && !thread::panicking() {
            let warning = "nieder's Writer was dropped without `finish`: its file is cut off";
            // There is nowhere left to report a failure of standard error.
            let _ = writeln!(io::stderr(), "{warning}");
        }
    }
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(output: Sink<W>, payload: Payload) -> Self {
        Self { output, payload, batch: Sealing::new(), watch: Watch { writing: true } }
    }

    /// Writes the last chunk, flushes the output and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.batch.chunks.ends_input = true;
        self.write_chunks(self.batch.chunks.len)?;
        self.watch.writing = false;
        self.output.finish()
    }

    /// Gives up on the file, and leaves it cut off.
    pub fn abandon(mut self) {
        self.watch.writing = false;
    }

    /// Seals and writes the first `len` bytes that wait, and keeps the rest.
    fn write_chunks(&mut self, len: usize) -> io::Result<()> {
        self.check()?;
        // Chunks are sealed in place, and no nonce may serve twice. So there is no second try.
        self.watch.writing = false;
        let held = std::mem::replace(&mut self.batch.chunks.len, len);
        self.payload.seal_batch(&mut self.batch);
        self.batch.write(&mut self.output)?;
        let chunks = &mut self.batch.chunks;
        chunks.bytes.get_mut(0..held).copy_within(len.., 0);
        chunks.len = held - len;
        chunks.first += (len / CHUNK_LEN) as u64;
        self.watch.writing = true;
        Ok(())
    }

    fn check(&self) -> io::Result<()> {
        if self.watch.writing {
            return Ok(());
        }
        Err(io::Error::other("the encrypted output has failed before"))
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.check()?;
        // Only the byte after a full chunk shows that the chunk is not the last.
        if self.batch.chunks.len == BATCH_LEN && !bytes.is_empty() {
            self.write_chunks(BATCH_LEN)?;
        }
        let chunks = &mut self.batch.chunks;
        let len = bytes.len().min(BATCH_LEN - chunks.len);
        chunks.bytes.put(chunks.len, &bytes[..len]);
        chunks.len += len;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.check()?;
        match self.batch.chunks.len.saturating_sub(1) / CHUNK_LEN {
            0 => {}
            chunks => self.write_chunks(chunks * CHUNK_LEN)?,
        }
        self.output.flush().inspect_err(|_| self.watch.writing = false)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
