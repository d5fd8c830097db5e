//! How the bits of a code travel through `Read` and `Write`.
//!
//! A code is a string of bits whose length need not be a multiple of eight. An [`Outlet`] and an
//! [`Inlet`] carry it as bytes and a count of spare bits in the last one.

mod digits;

use std::io::{self, Read, Write};

use nieder_bits::{BitReader, BitWriter};

use crate::word::{Word, limbs, load};
use crate::{Error, Result};

/// The size of a read or write.
pub(crate) const BUFFER: usize = 1 << 16;

/// How a code is written down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Eight bits a byte, most significant first. Coded integers, which do not mark their own
    /// end, come with a header, lengths and checksums; the prefix-free codes come bare.
    Binary,
    /// The bare code as the characters `0` and `1`, and a line feed. Reading skips white space.
    Digits,
}

impl Form {
    pub(crate) fn outlet<'a>(self, output: impl Write + 'a) -> Box<dyn Outlet + 'a> {
        match self {
            Self::Binary => Box::new(Bare(output)),
            Self::Digits => Box::new(digits::Writer(Bare(output))),
        }
    }

    pub(crate) fn inlet<'a>(self, input: impl Read + 'a) -> Box<dyn Inlet + 'a> {
        match self {
            Self::Binary => Box::new(Bare(input)),
            Self::Digits => Box::new(digits::Reader::new(input)),
        }
    }
}

pub(crate) trait Outlet {
    fn put(&mut self, bytes: &[u8]) -> Result<()>;

    /// Ends the code with `bytes`, of which the last `spare` < 8 bits are zeros and no part.
    fn close(&mut self, bytes: &[u8], spare: u32) -> Result<()>;
}

pub(crate) trait Inlet {
    /// Fills the start of `buffer`, which has room for [`BUFFER`] bytes. 0 means the end.
    fn take(&mut self, buffer: &mut [u8]) -> Result<usize>;

    /// How many bits of the last byte taken are no part of the code, if the form records that.
    fn spare(&self) -> Option<u32>;
}

/// Plain bytes.
pub(crate) struct Bare<T>(pub(crate) T);

impl<W: Write> Outlet for Bare<W> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(Error::Write)
    }

    fn close(&mut self, bytes: &[u8], _: u32) -> Result<()> {
        self.put(bytes)?;
        self.0.flush().map_err(Error::Write)
    }
}

impl<R: Read> Inlet for Bare<R> {
    fn take(&mut self, buffer: &mut [u8]) -> Result<usize> {
        nieder_stream::fill_at_least(&mut self.0, buffer, 1).map_err(Error::Read)
    }

    fn spare(&self) -> Option<u32> {
        None
    }
}

/// Bits on their way to an outlet.
pub(crate) struct Sink<'a> {
    outlet: Box<dyn Outlet + 'a>,
    writer: BitWriter,
    sent_bits: u64,
    /// A failed write leaves a hole, which a code with no checksum would not show.
    failed: bool,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(outlet: Box<dyn Outlet + 'a>) -> Self {
        Self { outlet, writer: BitWriter::new(), sent_bits: 0, failed: false }
    }

    #[inline]
    pub(crate) fn write(&mut self, value: u64, count: u32) {
        self.writer.write(value, count);
    }

    pub(crate) fn write_word<W: Word>(&mut self, value: &W, count: u64) {
        limbs(count).for_each(|(index, width)| self.write(value.limb(index), width));
    }

    /// Passes on what is written, once it fills a buffer.
    #[inline]
    pub(crate) fn send_if_full(&mut self) -> Result<()> {
        self.check_whole()?;
        if self.writer.position() < 8 * BUFFER as u64 { Ok(()) } else { self.send() }
    }

    #[cold]
    fn send(&mut self) -> Result<()> {
        let bytes = self.writer.drain();
        self.sent_bits += 8 * bytes.len() as u64;
        self.outlet.put(bytes.as_slice()).inspect_err(|_| self.failed = true)
    }

    #[inline]
    fn check_whole(&self) -> Result<()> {
        if self.failed {
            return Err(Error::Write(io::Error::other("an earlier write failed")));
        }
        Ok(())
    }

    /// Returns the number of bits written in all.
    pub(crate) fn finish(mut self) -> Result<u64> {
        self.check_whole()?;
        let bits = self.sent_bits + self.writer.position();
        self.outlet.close(&self.writer.finish(), (bits.wrapping_neg() % 8) as u32)?;
        Ok(bits)
    }
}

/// Bits from an inlet.
pub(crate) struct Source<'a> {
    inlet: Box<dyn Inlet + 'a>,
    buffer: Vec<u8>,
    /// `buffer[..filled]` is input, and its bits from `position` to `end` are still to be read.
    filled: usize,
    position: u64,
    end: u64,
    exhausted: bool,
}

impl<'a> Source<'a> {
    pub(crate) fn new(inlet: Box<dyn Inlet + 'a>) -> Self {
        Self { inlet, buffer: Vec::new(), filled: 0, position: 0, end: 0, exhausted: false }
    }

    /// How many of the next `count` bits exist. Memory grows only with input that has arrived.
    #[inline]
    pub(crate) fn available(&mut self, count: u64) -> Result<u64> {
        while self.end - self.position < count && !self.exhausted {
            self.refill()?;
        }
        Ok(count.min(self.end - self.position))
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        let used = (self.position / 8) as usize;
        if used > 0 {
            self.buffer.copy_within(used..self.filled, 0);
            self.filled -= used;
            self.position -= 8 * used as u64;
            self.end -= 8 * used as u64;
        }
        self.buffer.resize(self.buffer.len().max(self.filled + BUFFER), 0);
        let count = self.inlet.take(&mut self.buffer[self.filled..])?;
        self.exhausted = count == 0;
        self.filled += count;
        self.end = 8 * self.filled as u64 - u64::from(self.inlet.spare().unwrap_or(0));
        Ok(())
    }

    /// The next 64 bits, with zeros after the end, and how many of them exist.
    pub(crate) fn peek(&mut self) -> Result<(u64, u32)> {
        let count = self.available(64)? as u32;
        let bits = BitReader::at(&self.buffer[..self.filled], self.position).peek();
        Ok((bits & !u64::MAX.unbounded_shr(count), count))
    }

    #[inline]
    pub(crate) fn skip(&mut self, count: u64) -> Result<()> {
        if self.available(count)? < count {
            return Err(Error::CutOff);
        }
        self.position += count;
        Ok(())
    }

    #[inline]
    pub(crate) fn read(&mut self, count: u32) -> Result<u64> {
        self.skip(count.into())?;
        Ok(BitReader::at(&self.buffer, self.position - u64::from(count)).read(count))
    }

    pub(crate) fn read_word<W: Word>(&mut self, count: u64) -> Result<W> {
        self.skip(count)?;
        Ok(load(&self.buffer[..self.filled], self.position - count, count))
    }

    /// Checks that nothing is left but the zeros that complete a bare code's last byte.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let allowed = if self.inlet.spare().is_some() { 0 } else { 7 };
        match self.peek()? {
            (0, count) if count <= allowed => Ok(()),
            _ => Err(Error::TrailingData),
        }
    }
}
