//! The plaintext of a standard file as a reader, a chunk at a time.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use nieder_stream::fill;

use crate::payload::{CHUNK_LEN, Opening, Payload, SEALED_LEN};
use crate::{Error, Result};

const CHUNK: u64 = CHUNK_LEN as u64;
const SEALED: u64 = SEALED_LEN as u64;

/// Reads the plaintext of a standard file. [`Opener::reader`](crate::Opener::reader) makes one.
///
/// It gives only authenticated bytes, and reports the end only where the file proves to end. So a
/// file is whole once it has been read to its end. An error is final, unless a seek follows it.
///
/// It can [`Seek`] if its source can. In a binary file it then reads only the chunks of 64 KiB that
/// it needs. Armor is read on, and to go back it is read again from its start.
pub struct Reader<R> {
    input: R,
    armored: bool,
    /// Where the first chunk lies in `input`.
    start: u64,
    payload: Payload,
    /// Of the next byte of plaintext. It may be past the end.
    position: u64,
    /// The number of the chunk at which `input` stands.
    next: u64,
    /// The chunk before that one.
    chunk: Opening,
    state: State,
}

/// What is known of the current chunk.
enum State {
    /// There is none.
    Empty,
    /// It was read only to get past it.
    Sealed,
    Open,
    /// It is open and the last, and nothing follows it.
    Ended,
    Failed(ErrorKind, String),
}

impl<R: BufRead> Reader<R> {
    pub(crate) fn new(input: R, armored: bool, start: u64, payload: Payload) -> Self {
        let chunk = Opening::new(1);
        Self { input, armored, start, payload, position: 0, next: 0, chunk, state: State::Empty }
    }

    /// Moves `count` bytes ahead, in a source that need not seek. The next read passes over the
    /// chunks between without decrypting them, so damage there goes unseen, as it does with a seek.
    pub fn skip(&mut self, count: u64) {
        self.position = self.position.saturating_add(count);
    }

    /// Fails if the bytes read so far end just where the file is cut off. Unlike a further read, it
    /// opens no further chunk.
    pub fn check_not_at_cut(&mut self) -> io::Result<()> {
        let ends_chunk = matches!(self.state, State::Open) && self.position == self.chunk_end();
        if ends_chunk && !self.chunk.closed() && self.input.fill_buf()?.is_empty() {
            return Err(Error::CutOff.into());
        }
        Ok(())
    }

    /// Reads on until the current chunk holds `position`, or ends the file before it.
    fn advance(&mut self) -> Result<()> {
        loop {
            match self.state {
                State::Ended => return Ok(()),
                State::Open if self.position < self.chunk_end() => return Ok(()),
                State::Open if self.chunk.closed() => {
                    let chunk = &self.chunk.chunks;
                    if !chunk.ends_input
                        && fill(&mut self.input, &mut [0]).map_err(Error::reading)? > 0
                    {
                        return Err(Error::TrailingData);
                    }
                    self.state = State::Ended;
                }
                State::Sealed if self.next > self.position / CHUNK => self.open()?,
                State::Sealed if self.chunk.chunks.ends_input => self.open()?,
                State::Open if self.chunk.chunks.ends_input => return Err(Error::CutOff),
                _ => self.read_chunk()?,
            }
        }
    }

    /// At the end of the input, the current chunk stays: it has to show that it is the last.
    fn read_chunk(&mut self) -> Result<()> {
        let chunk = &mut self.chunk.chunks;
        let len = chunk.bytes.fill(&mut self.input, 0, SEALED_LEN).map_err(Error::reading)?;
        chunk.ends_input = len < SEALED_LEN;
        if len > 0 {
            (chunk.first, chunk.len, self.state) = (self.next, len, State::Sealed);
            self.next += 1;
        } else if matches!(self.state, State::Empty) {
            return Err(Error::CutOff);
        }
        Ok(())
    }

    fn open(&mut self) -> Result<()> {
        self.payload.open_batch(&mut self.chunk);
        self.chunk.bad_chunks().try_for_each(|chunk| Err(chunk.error()))?;
        self.state = State::Open;
        Ok(())
    }

    fn chunk_start(&self) -> u64 {
        self.chunk.chunks.first * CHUNK
    }

    fn chunk_end(&self) -> u64 {
        self.chunk_start() + self.chunk.plaintext().len() as u64
    }

    /// Remembers an error, after which nobody knows where `input` stands.
    fn fail(&mut self, error: io::Error) -> io::Error {
        self.state = State::Failed(error.kind(), error.to_string());
        error
    }
}

impl<R: BufRead> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let State::Failed(kind, message) = &self.state {
            return Err(io::Error::new(*kind, message.clone()));
        }
        self.advance().map_err(|error| self.fail(error.into()))?;
        let offset = self.position.min(self.chunk_end()) - self.chunk_start();
        Ok(&self.chunk.plaintext()[offset as usize..])
    }

    fn consume(&mut self, count: usize) {
        self.skip(count as u64);
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: BufRead + Seek> Reader<R> {
    fn go_to(&mut self, position: u64) -> io::Result<()> {
        let wanted = position / CHUNK;
        let ahead = match self.state {
            State::Failed(..) => None,
            State::Empty => wanted.checked_sub(self.next),
            _ => wanted.checked_sub(self.chunk.chunks.first),
        };
        if ahead.is_none_or(|chunks| chunks > 0 && !self.armored) {
            // A source that cannot seek says so before anything has moved.
            self.next = self.jump(wanted).map_err(|error| match error.kind() {
                ErrorKind::NotSeekable => error,
                _ => self.fail(error),
            })?;
            self.state = State::Empty;
        }
        self.position = position;
        Ok(())
    }

    /// Puts `input` at the `wanted` chunk or an earlier one, and tells which. Past the end that is
    /// the last chunk, since only it can show that the file is not cut off.
    fn jump(&mut self, wanted: u64) -> io::Result<u64> {
        let end = if self.armored { 0 } else { self.input.seek(SeekFrom::End(0))? };
        let chunk = wanted.min(end.saturating_sub(self.start + 1) / SEALED);
        self.input.seek(SeekFrom::Start(self.start + chunk * SEALED))?;
        Ok(chunk)
    }

    /// The length of the plaintext, which the last chunk vouches for.
    fn len(&mut self) -> io::Result<u64> {
        if !matches!(self.state, State::Ended) {
            self.go_to(u64::MAX)?;
            self.fill_buf()?;
        }
        Ok(self.chunk_end())
    }
}

/// As in a file, a position past the end is allowed, and a read there gives nothing.
impl<R: BufRead + Seek> Seek for Reader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let before = self.position;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => before.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.len().inspect_err(|_| self.position = before)?.checked_add_signed(step)
            }
        };
        self.go_to(position.unwrap_or(before))?;
        let message = "the position would be negative, or over 64 bits";
        position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, message))
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position).finish_non_exhaustive()
    }
}
