//! The output of an encrypted file, with or without armor around it.

use std::io::{self, IoSlice, Write};

use super::pem::{self, Envelope};

pub(crate) enum Sink<W> {
    Binary(W),
    Armored(pem::Writer<W>),
}

impl<W: Write> Sink<W> {
    pub(crate) fn new(output: W, envelope: Envelope, armor: bool) -> Self {
        if armor { Self::Armored(pem::Writer::new(output, envelope)) } else { Self::Binary(output) }
    }

    /// Ends the armor, if any, and flushes.
    pub(crate) fn finish(self) -> io::Result<W> {
        match self {
            Self::Binary(mut output) => output.flush().map(|()| output),
            Self::Armored(mut output) => output.finish().map(|()| output.into_inner()),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Binary(output) => output,
            Self::Armored(output) => output,
        }
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        self.writer().write_vectored(parts)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
