//! Lines and tokens of a text, in bounded memory.

use std::io::{self, BufRead, Read, Seek};
use std::ops::Range;

use encoding_rs::{Decoder, UTF_8};
use zeroize::Zeroizing;

use crate::{Buffer, fill_at_least};

/// The buffer starts small, since it is wiped whole, and grows to this for a text that fills it.
const BUFFER_LEN: usize = 32 * 1024;
const FIRST_BUFFER_LEN: usize = 4096;
/// With less room than this, the decoder may not get on.
const LEAST_ROOM: usize = 8;

/// Why a [`Text`] could not be read.
#[derive(Debug, thiserror::Error)]
pub enum TextError {
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A line or token is over the caller's limit.
    #[error("line {line} is too long: the limit is {limit} bytes")]
    TooLong {
        /// The number of the line, from 1.
        line: u64,
        /// The limit, in bytes of UTF-8.
        limit: usize,
    },
}

/// A line without its ending, or a token. It may be a secret, so it has no `Debug`.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The number of the line, from 1.
    pub number: u64,
    /// The text.
    pub bytes: &'a [u8],
}

impl<'a> Line<'a> {
    /// The text without the white space around it. That includes what pasting and joining files
    /// leave behind: no-break spaces, zero-width spaces and byte-order marks.
    pub fn trimmed(self) -> &'a [u8] {
        const INVISIBLE: [&str; 3] = ["\u{a0}", "\u{200b}", "\u{feff}"];
        let mut text = self.bytes.trim_ascii();
        while let Some(rest) = INVISIBLE.iter().find_map(|space| {
            text.strip_prefix(space.as_bytes()).or_else(|| text.strip_suffix(space.as_bytes()))
        }) {
            text = rest.trim_ascii();
        }
        text
    }
}

/// Reads UTF-8, or UTF-16 with a byte-order mark, whose lines end in LF, CRLF or CR. Bytes that are
/// not valid become U+FFFD, so a comment in a legacy code page does no harm.
///
/// It buffers by itself and wipes its buffers, so give it an unbuffered reader. As a [`BufRead`] it
/// yields the UTF-8 with line endings untouched and uncounted.
///
/// ```
/// let mut text = nieder_stream::Text::new(&b"\xff\xfea\0\r\0\n\0 \0b\0"[..]);
/// assert_eq!(text.next_line(80)?.unwrap().bytes, b"a");
/// let line = text.next_line(80)?.unwrap();
/// assert_eq!((line.number, line.trimmed()), (2, &b"b"[..]));
/// assert!(text.next_line(80)?.is_none());
/// # Ok::<(), nieder_stream::TextError>(())
/// ```
pub struct Text<R: ?Sized> {
    /// `buffer[start..end]` is decoded and not yet handed out.
    buffer: Zeroizing<Vec<u8>>,
    start: usize,
    end: usize,
    line: u64,
    line_feeds: u64,
    /// The last byte taken was a CR, so an LF that follows ends no further line.
    after_cr: bool,
    raw: Buffer,
    undecoded: Range<usize>,
    /// `None` after the end of the input, which a terminal reports only once.
    decoder: Option<Decoder>,
    /// It is last, so that one compiled parser can take any text, as `&mut Text<dyn Read>`.
    reader: R,
}

impl<R: Read> Text<R> {
    /// Reads nothing yet.
    pub fn new(reader: R) -> Self {
        Self {
            buffer: Zeroizing::new(vec![0; FIRST_BUFFER_LEN]),
            start: 0,
            end: 0,
            line: 1,
            line_feeds: 0,
            after_cr: false,
            raw: Buffer::new(BUFFER_LEN),
            undecoded: 0..0,
            decoder: Some(UTF_8.new_decoder()),
            reader,
        }
    }
}

impl<R: Read + ?Sized> Text<R> {
    /// The next line, blank or not, of at most `limit` bytes.
    pub fn next_line(&mut self, limit: usize) -> Result<Option<Line<'_>>, TextError> {
        self.finish_line_ending()?;
        self.whole(limit, line_ending)
    }

    /// The next line, or the next `limit` bytes of a longer one, and whether that ends the line.
    pub fn next_piece(&mut self, limit: usize) -> io::Result<Option<(Line<'_>, bool)>> {
        self.finish_line_ending()?;
        let (len, separated) = self.measure(limit, line_ending)?;
        let ends_line = len <= limit;
        Ok(self.take_text(len.min(limit), separated && ends_line).map(|line| (line, ends_line)))
    }

    /// The next run of at most `limit` bytes between ASCII white space, on a line of any length.
    pub fn next_token(&mut self, limit: usize) -> Result<Option<Line<'_>>, TextError> {
        while self.fill_buf()?.first().is_some_and(u8::is_ascii_whitespace) {
            self.take_separator();
        }
        self.whole(limit, |text| text.iter().position(u8::is_ascii_whitespace))
    }

    /// The lines that come next and have been read already, as long as each has `N` bytes with its LF
    /// and passes `test`, which must refuse a CR or LF. It also gives the number of the first. This
    /// spares a long block the search for each line's end.
    pub fn next_full_lines<const N: usize>(
        &mut self,
        test: impl Fn(&[u8]) -> bool,
    ) -> (u64, &[[u8; N]]) {
        let (number, (runs, _)) = (self.line, self.buffer[self.start..self.end].as_chunks::<N>());
        let count =
            runs.iter().take_while(|run| run[N - 1] == b'\n' && test(&run[..N - 1])).count();
        self.start += count * N;
        self.line += count as u64;
        self.line_feeds += count as u64;
        self.after_cr &= count == 0;
        (number, &runs[..count])
    }

    /// How many of the lines so far have ended in LF or CRLF, and not in a lone CR.
    pub fn line_feeds(&mut self) -> io::Result<u64> {
        self.finish_line_ending().map(|()| self.line_feeds)
    }

    fn finish_line_ending(&mut self) -> io::Result<()> {
        if self.after_cr && self.fill_buf()?.first() == Some(&b'\n') {
            self.take_separator();
        }
        Ok(())
    }

    /// Takes the text up to the separator that `find` finds, and that separator.
    fn whole(
        &mut self,
        limit: usize,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<Line<'_>>, TextError> {
        match self.measure(limit, find)? {
            (len, _) if len > limit => Err(TextError::TooLong { line: self.line, limit }),
            (len, separated) => Ok(self.take_text(len, separated)),
        }
    }

    /// Reads up to a separator, the end or past `limit`. Tells how far, and if to a separator.
    fn measure(
        &mut self,
        limit: usize,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> io::Result<(usize, bool)> {
        let mut len = 0;
        loop {
            let fresh = &self.buffer[self.start + len..self.end];
            let found = find(fresh);
            len += found.unwrap_or(fresh.len());
            if len > limit || found.is_some() || self.refill(limit)? == 0 {
                return Ok((len, found.is_some()));
            }
        }
    }

    fn take_text(&mut self, len: usize, separated: bool) -> Option<Line<'_>> {
        let (number, start) = (self.line, self.start);
        self.consume(len);
        if separated {
            self.take_separator();
        }
        (separated || len > 0).then(|| Line { number, bytes: &self.buffer[start..start + len] })
    }

    fn take_separator(&mut self) {
        let byte = self.buffer[self.start];
        self.start += 1;
        self.line += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_cr));
        self.line_feeds += u64::from(byte == b'\n');
        self.after_cr = byte == b'\r';
    }

    /// Decodes more text behind the at most `limit` bytes that wait, and returns how much.
    fn refill(&mut self, limit: usize) -> io::Result<usize> {
        let outgrown = self.buffer.len() < BUFFER_LEN && self.end > self.buffer.len() / 2;
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if outgrown || self.buffer.len() - self.end < LEAST_ROOM {
            // Growing in place could leave an unwiped copy behind.
            let len = (2 * self.buffer.len()).clamp(BUFFER_LEN, limit.saturating_add(BUFFER_LEN));
            let mut larger = Zeroizing::new(vec![0; len]);
            larger[..self.end].copy_from_slice(&self.buffer[..self.end]);
            self.buffer = larger;
        }
        let before = self.end;
        while self.end == before
            && let Some(decoder) = &mut self.decoder
        {
            if self.undecoded.is_empty() {
                let room = self.raw.get_mut(0..self.buffer.len().min(BUFFER_LEN));
                self.undecoded = 0..fill_at_least(&mut self.reader, room, 1)?;
            }
            let raw = self.raw.get(self.undecoded.clone());
            let (_, read, written, _) =
                decoder.decode_to_utf8(raw, &mut self.buffer[self.end..], raw.is_empty());
            self.undecoded.start += read;
            self.end += written;
            self.decoder.take_if(|_| raw.is_empty());
        }
        Ok(self.end - before)
    }
}

impl<R: Read + Seek> Text<R> {
    /// Starts again at the start of the reader.
    pub fn rewind(&mut self) -> io::Result<()> {
        self.reader.rewind()?;
        (self.start, self.end, self.undecoded) = (0, 0, 0..0);
        (self.line, self.line_feeds, self.after_cr) = (1, 0, false);
        self.decoder = Some(UTF_8.new_decoder());
        Ok(())
    }
}

fn line_ending(text: &[u8]) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', text)
}

impl<R: Read + ?Sized> BufRead for Text<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end {
            self.refill(0)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, count: usize) {
        self.start = (self.start + count).min(self.end);
        self.after_cr &= count == 0;
    }
}

impl<R: Read + ?Sized> Read for Text<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
