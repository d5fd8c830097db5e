//! Finds the encoding of a text and turns it into UTF-8.

use std::io::{self, ErrorKind, Read, Seek};

use zeroize::Zeroizing;

use crate::fill_at_least;

const RAW_LEN: usize = 4096;

/// The most UTF-8 bytes that one character takes.
pub(crate) const MAX_CHAR_LEN: usize = 4;

/// How a text is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or any other superset of ASCII: the bytes pass unchanged and unchecked.
    Utf8,
    /// UTF-16, low byte first, as Windows PowerShell writes it.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
}

impl Encoding {
    /// The encoding of a text that starts with `start`, and the length of its byte-order mark.
    /// UTF-16 with no mark is known by the zero byte of a first character in ASCII.
    pub fn detect(start: &[u8]) -> (Self, usize) {
        match start {
            [0xef, 0xbb, 0xbf, ..] => (Self::Utf8, 3),
            [0xff, 0xfe, ..] => (Self::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Self::Utf16Be, 2),
            [1..=0x7f, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=0x7f, ..] => (Self::Utf16Be, 0),
            _ => (Self::Utf8, 0),
        }
    }
}

pub(crate) struct Decoder<R: ?Sized> {
    encoding: Option<Encoding>,
    /// `raw[start..end]` is read and not yet decoded.
    raw: Zeroizing<Vec<u8>>,
    start: usize,
    end: usize,
    /// A terminal reports the end of its input only once.
    ended: bool,
    reader: R,
}

impl<R: Read> Decoder<R> {
    pub(crate) fn new(reader: R) -> Self {
        let raw = Zeroizing::new(vec![0; RAW_LEN]);
        Self { reader, encoding: None, raw, start: 0, end: 0, ended: false }
    }
}

impl<R: Read + ?Sized> Decoder<R> {
    fn encoding(&mut self) -> io::Result<Encoding> {
        if let Some(encoding) = self.encoding {
            return Ok(encoding);
        }
        self.want(2)?;
        if self.raw[0] == 0xef {
            self.want(3)?;
        }
        let (encoding, mark) = Encoding::detect(&self.raw[..self.end]);
        self.start = mark;
        Ok(*self.encoding.insert(encoding))
    }

    /// Like `Read::read`. `out` must hold at least `MAX_CHAR_LEN` bytes.
    pub(crate) fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.encoding()? {
            Encoding::Utf8 => self.read_bytes(out),
            Encoding::Utf16Le => self.read_utf16(out, u16::from_le_bytes),
            Encoding::Utf16Be => self.read_utf16(out, u16::from_be_bytes),
        }
    }

    fn read_bytes(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.start < self.end || self.ended {
            let len = (&self.raw[self.start..self.end]).read(out)?;
            self.start += len;
            return Ok(len);
        }
        let len = fill_at_least(&mut &mut self.reader, out, 1)?;
        self.ended = len == 0;
        Ok(len)
    }

    fn read_utf16(&mut self, out: &mut [u8], unit: fn([u8; 2]) -> u16) -> io::Result<usize> {
        // Room for a surrogate pair, so that the first character is whole unless the text is not.
        self.want(4)?;
        let (units, _) = self.raw[self.start..self.end].as_chunks();
        let mut len = 0;
        for c in char::decode_utf16(units.iter().copied().map(unit)).map_while(Result::ok) {
            if out.len() - len < MAX_CHAR_LEN {
                break;
            }
            len += c.encode_utf8(&mut out[len..]).len();
            self.start += 2 * c.len_utf16();
        }
        if len == 0 && self.start < self.end {
            let message = "the text starts as UTF-16 but is damaged or cut off";
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        Ok(len)
    }

    /// Reads until `count` undecoded bytes are at hand or the input ends.
    fn want(&mut self, count: usize) -> io::Result<()> {
        let missing = count.saturating_sub(self.end - self.start);
        if missing > 0 && !self.ended {
            self.raw.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let len = fill_at_least(&mut &mut self.reader, &mut self.raw[self.end..], missing)?;
            self.end += len;
            self.ended = len < missing;
        }
        Ok(())
    }
}

impl<R: Seek> Decoder<R> {
    pub(crate) fn rewind(&mut self) -> io::Result<()> {
        self.reader.rewind()?;
        (self.encoding, self.start, self.end, self.ended) = (None, 0, 0, false);
        Ok(())
    }
}
