//! A new file, from its header on.

use std::io::{Read, Write};

use nieder_stream::pipeline;

use crate::chunker::Chunker;
use crate::payload::{CHUNK_LEN, Payload, SPARE_JOBS, Sealing, workers};
use crate::pem::{self, Sink};
use crate::{Error, Recipient, Result, Writer, check_recipients, header, wiping_stack};

/// A file whose header has been written. Every use consumes it, so no key seals two payloads.
#[must_use]
pub struct Sealer<W> {
    pub(crate) output: Sink<W>,
    pub(crate) payload: Payload,
}

impl<W: Write> Sealer<W> {
    /// Draws a file key, and writes the header that gives it to `recipients`.
    pub fn new(recipients: &[Recipient], output: W, armor: bool) -> Result<Self> {
        check_recipients(recipients)?;
        let (header, payload) = wiping_stack(|| header::create(recipients))?;
        let mut output = Sink::new(output, armor.then_some(pem::FILE));
        output.write_all(&header).map_err(Error::Write)?;
        Ok(Self { output, payload })
    }

    /// A writer of the plaintext, which works on this thread.
    pub fn writer(self) -> Writer<W> {
        Writer::new(self.output, self.payload)
    }
}

impl<W: Write + Send> Sealer<W> {
    /// Encrypts all of `input` and flushes the output. A `threads` of 0 means all cores.
    pub fn encrypt(mut self, input: &mut (dyn Read + Send), threads: usize) -> Result<()> {
        // Only the byte after a full chunk shows that the chunk is not the last.
        let mut chunker = Chunker::new(input, CHUNK_LEN, 1);
        pipeline(
            workers(threads),
            SPARE_JOBS,
            Sealing::new,
            |job| chunker.read(&mut job.chunks),
            |job| {
                self.payload.seal_batch(job);
                Ok(())
            },
            |job| job.write(&mut self.output).map_err(Error::Write),
        )?;
        self.output.finish().map(drop).map_err(Error::Write)
    }
}
