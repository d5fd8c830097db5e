//! The binary form of an encrypted file, with or without armor around it.

use std::io::{self, Read, Seek, SeekFrom};

use nieder_stream::Buffer;

use super::{armor, guess};
use crate::classify::{FILES, after_magic};
use crate::{Error, Kind, Problem, Result, classify};

/// Enough to see the first line of any binary file, and less than any encrypted file holds.
const MAGIC_LEN: usize = 25;
/// Enough for most headers, and little beside a chunk.
const FIRST_READ_LEN: u64 = 4096;
/// How much of a text is classified.
pub(crate) const HEAD_LEN: usize = 64 << 10;
/// How far a text that is refused is searched for a block.
const SEARCH_LEN: u64 = 64 << 20;

/// The bytes of an encrypted file, with any armor taken off. A [`Reader`](crate::Reader) holds one.
pub struct BinaryForm<R>(Form<R>);

enum Form<R> {
    Binary(Peeked<R>),
    Armored(Box<armor::Reader<Peeked<R>>>),
}

impl<R: Read> BinaryForm<R> {
    /// Takes a binary file or strict armor.
    pub(crate) fn open(input: R) -> Result<Self> {
        let mut input = Peeked::new(input)?;
        let kind = classify(input.head());
        if kind == Kind::Binary {
            return Ok(Self(Form::Binary(input)));
        } else if kind == Kind::Armored {
            return Ok(Self(Form::Armored(armor::Reader::strict(input, &FILES)?.into())));
        }
        // The file is refused in any case. This search only finds the right message.
        let refusal = refusal(input.head());
        Err(match armor::Reader::in_text((&mut input as &mut dyn Read).take(SEARCH_LEN)) {
            Ok(Some((_, line))) => {
                Problem::ArmorAmidText { line, fault: "begins a block amid other text" }.into()
            }
            Err(error) if error.detail() == Some(&Problem::Sops) => error,
            _ => refusal,
        })
    }

    /// Takes a binary file, or any text that holds one armored block.
    pub(crate) fn open_in_text(input: R) -> Result<Self> {
        let input = Peeked::new(input)?;
        if classify(input.head()) == Kind::Binary {
            return Ok(Self(Form::Binary(input)));
        }
        let refusal = refusal(input.head());
        Ok(Self(Form::Armored(armor::Reader::in_text(input)?.ok_or(refusal)?.0.into())))
    }

    pub(crate) fn is_armored(&self) -> bool {
        matches!(self.0, Form::Armored(_))
    }
}

/// What to say of a text if it holds no block.
fn refusal(head: &[u8]) -> Error {
    let error = guess::wrong_kind(head, Kind::Binary);
    match error.detail() {
        Some(Problem::WrongKind { found: Kind::Armored | Kind::ArmorInText, .. }) => {
            Problem::DamagedArmor.into()
        }
        _ => error,
    }
}

impl<R: Read> Read for BinaryForm<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match &mut self.0 {
            Form::Binary(input) => input.read(out),
            Form::Armored(input) => input.read(out),
        }
    }
}

/// The lines of armor may end in any way, so it is read again from its start.
impl<R: Read + Seek> Seek for BinaryForm<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (&mut self.0, to) {
            (Form::Binary(input), _) => input.seek(to),
            (Form::Armored(input), SeekFrom::Start(offset)) => {
                input.rewind()?;
                io::copy(&mut input.take(offset), &mut io::sink())
            }
            (Form::Armored(_), _) => Err(io::ErrorKind::NotSeekable.into()),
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
    /// Looks far only if the input is no binary file.
    pub(crate) fn new(mut input: R) -> Result<Self> {
        let mut start = Buffer::new(HEAD_LEN);
        let reader: &mut dyn Read = &mut input;
        let mut len =
            start.fill(&mut reader.take(FIRST_READ_LEN), 0, MAGIC_LEN).map_err(Error::reading)?;
        let mut ended = len < MAGIC_LEN;
        if after_magic(start.get(0..len)).is_none() && !ended {
            len = start.fill(reader, len, HEAD_LEN).map_err(Error::reading)?;
            ended = len < HEAD_LEN;
        }
        Ok(Self { start, taken: 0, len, rest: input, offset: len as u64, ended })
    }

    pub(crate) fn head(&self) -> &[u8] {
        self.start.get(0..self.len)
    }

    /// All of a short input.
    pub(crate) fn whole(&self) -> Option<&[u8]> {
        self.ended.then(|| self.head())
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
