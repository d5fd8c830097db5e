//! The binary form of an encrypted file, with or without armor around it.

use std::io::{self, Read, Seek, SeekFrom};

use super::armor;
use super::pem::Envelope;
use crate::Result;
use crate::buffer::Buffer;

/// Enough to see any binary magic, and less than any encrypted file holds.
const MAGIC_LEN: usize = 20;
/// Enough for most headers, and little beside a chunk.
const FIRST_READ_LEN: u64 = 4096;
/// How far into a text its first key or BEGIN line is looked for.
pub(crate) const PEEK_LEN: usize = 64 << 10;

pub(crate) enum Source<R> {
    Binary(Peeked<R>),
    Armored(Box<armor::Reader<Peeked<R>>>),
}

impl<R> Source<R> {
    pub(crate) fn is_armored(&self) -> bool {
        matches!(self, Self::Armored(_))
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Binary(input) => input.read(out),
            Self::Armored(input) => input.read(out),
        }
    }
}

/// The lines of armor may end in any way, so it is read again from its start.
impl<R: Read + Seek> Seek for Source<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (self, to) {
            (Self::Binary(input), _) => input.seek(to),
            (Self::Armored(input), SeekFrom::Start(offset)) => {
                input.rewind()?;
                io::copy(&mut input.take(offset), &mut io::sink())
            }
            (Self::Armored(_), _) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// The whole input again, after a look at its start. Offsets count from where that look began.
pub(crate) struct Peeked<R> {
    start: Buffer,
    taken: usize,
    len: usize,
    rest: R,
    /// The offset at which `rest` stands.
    offset: u64,
    /// Whether the input ended within `start`: a terminal reports its end only once.
    ended: bool,
}

impl<R: Read> Peeked<R> {
    /// Looks far only if the input is none of the `binary` formats.
    pub(crate) fn new(mut input: R, binary: &[Envelope]) -> Result<Self> {
        let mut start = Buffer::new(PEEK_LEN);
        let reader: &mut dyn Read = &mut input;
        let mut len = start.fill(&mut reader.take(FIRST_READ_LEN), 0, MAGIC_LEN)?;
        let mut ended = len < MAGIC_LEN;
        if !binary.iter().any(|file| start.get(0..len).starts_with(file.magic)) && !ended {
            len = start.fill(reader, len, PEEK_LEN)?;
            ended = len < PEEK_LEN;
        }
        Ok(Self { start, taken: 0, len, rest: input, offset: len as u64, ended })
    }

    pub(crate) fn seen(&self) -> &[u8] {
        self.start.get(0..self.len)
    }

    /// All of a short input.
    pub(crate) fn whole(&self) -> Option<&[u8]> {
        self.ended.then(|| self.seen())
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.len && !self.ended {
            return self.rest.read(out).inspect(|&len| self.offset += len as u64);
        }
        self.start.get(self.taken..self.len).read(out).inspect(|len| self.taken += len)
    }
}

impl<R: Seek> Seek for Peeked<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let origin = self.rest.stream_position()?.saturating_sub(self.offset);
        let position = self.rest.seek(match to {
            SeekFrom::Start(offset) => SeekFrom::Start(origin.saturating_add(offset)),
            SeekFrom::Current(step) => {
                SeekFrom::Current(step.saturating_sub((self.len - self.taken) as i64))
            }
            SeekFrom::End(_) => to,
        })?;
        (self.taken, self.ended) = (self.len, false);
        self.offset = position.saturating_sub(origin);
        Ok(self.offset)
    }
}
