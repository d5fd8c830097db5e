//! Finds PEM blocks in other text, however it has been quoted, wrapped or joined, and hands them to
//! the strict decoder in clean lines.
//!
//! The [`Sieve`] leaves one stream of characters with no layout. A block opens at the letters of its
//! BEGIN line, if the Base64 of its format's magic follows them, so that a mere mention opens none.
//! It closes at the letters of its END line, which Base64 holds by chance once in 2^100 places.
//! Nothing here vouches for the bytes: a fingerprint or a MAC does.

use base64::prelude::{BASE64_STANDARD, Engine};
use memchr::memmem;
use nieder_age::pem::{Decoder, Envelope, LINE_CHARS};
use nieder_stream::Line;

use super::guess::Sops;
use super::margin::Margin;
use super::sieve::{Sieve, is_base64};
use crate::{Error, Result, Zeroizing, limits};

/// Prose has punctuation within this many characters, so an END line after none closes a block.
const WINDOW_LEN: usize = 128;
/// The characters of Base64 that belong to the opening mark.
const MAGIC_CHARS: usize = 4;

/// What the text that has been pushed brings.
pub(crate) enum Step {
    /// A block whose BEGIN line has this number.
    Begin(u64),
    /// The open block's last bytes.
    End,
}

#[derive(Default)]
pub(crate) struct Finder {
    /// What opens and what closes each kind of block.
    marks: Vec<[memmem::Finder<'static>; 2]>,
    /// Which of `marks` has opened a block.
    open: Option<usize>,
    sieve: Sieve,
    /// What the sieve has left. The text may hold a secret, so this never moves and is wiped.
    chars: Zeroizing<Vec<u8>>,
    pub(super) decoder: Decoder,
    margin: Margin,
    sops: Sops,
    within_line: bool,
    line: u64,
    begin_line: u64,
}

impl Finder {
    pub(crate) fn new(envelopes: &[Envelope]) -> Self {
        let marks = envelopes.iter().map(|Envelope { label, magic }| {
            let (letters, magic) = (label.replace(' ', ""), BASE64_STANDARD.encode(&magic[..3]));
            [format!("BEGIN{letters}{magic}"), format!("END{letters}")]
                .map(|mark| memmem::Finder::new(&mark).into_owned())
        });
        let chars = Vec::with_capacity(limits::LINE_LEN + 4 * WINDOW_LEN).into();
        Self { marks: marks.collect(), chars, ..Self::default() }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Whether the next piece starts a line. A soft line break within a tag or an entity starts none.
    pub(crate) fn is_at_line_start(&self) -> bool {
        !self.within_line && self.sieve.is_idle()
    }

    /// Takes the next line, or part of one. Call [`step`](Self::step) until it gives nothing.
    pub(crate) fn push(&mut self, piece: Line<'_>, ends_line: bool) -> Result<()> {
        self.sops.refuse(piece.bytes)?;
        let start = self.chars.len();
        self.sieve.push(piece.bytes, ends_line, &mut self.chars);
        let fresh = &self.chars[start..];
        if self.open.is_none()
            && let Some(at) = memmem::find(fresh, b"BEGIN")
        {
            (self.begin_line, self.margin) = (piece.number, Margin::new(&fresh[..at]));
        } else if !self.within_line && !fresh.is_empty() {
            let margin = self.margin.len_in(fresh);
            self.chars.drain(start..start + margin);
        }
        (self.line, self.within_line) = (piece.number, !ends_line);
        Ok(())
    }

    /// Appends to `bytes` what is ready of the open block.
    pub(crate) fn step(&mut self, bytes: &mut Vec<u8>) -> Result<Option<Step>> {
        let Some(open) = self.open else { return self.look_for_opening() };
        let closing = &self.marks[open][1];
        let (end, mark_len) = (closing.find(&self.chars), closing.needle().len());
        if !is_base64(&self.chars[..end.unwrap_or(self.chars.len())]) {
            return Err(Error::Armor { line: self.line, fault: "is not canonical Base64" });
        }
        let ready = end.unwrap_or(self.chars.len().saturating_sub(mark_len));
        let (lines, last) = self.chars[..ready].as_chunks::<LINE_CHARS>();
        lines.iter().try_for_each(|line| self.decoder.push(self.line, line, bytes))?;
        let Some(end) = end else {
            let taken = ready - last.len();
            self.chars.drain(..taken);
            return Ok(None);
        };
        if !last.is_empty() {
            let padding = &b"==="[..last.len().next_multiple_of(4) - last.len()];
            self.decoder.push(self.line, &[last, padding].concat(), bytes)?;
        }
        self.decoder.finish(bytes)?;
        self.chars.drain(..end + mark_len);
        (self.open, self.margin) = (None, Margin::default());
        Ok(Some(Step::End))
    }

    /// Fails if the text has ended inside a block, of which `bytes` then gets the rest.
    pub(crate) fn finish(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let just_begun = |[opening, _]: &[memmem::Finder; 2]| {
            let mark = opening.needle();
            (1..=MAGIC_CHARS).any(|missing| self.chars.ends_with(&mark[..mark.len() - missing]))
        };
        if !self.is_open() {
            return if self.marks.iter().any(just_begun) { Err(Error::CutOff) } else { Ok(()) };
        }
        self.chars
            .chunks(LINE_CHARS)
            .try_for_each(|line| self.decoder.push(self.line, line, bytes))?;
        Err(Error::CutOff)
    }

    fn look_for_opening(&mut self) -> Result<Option<Step>> {
        let (text, marks) = (&mut self.chars, self.marks.iter().enumerate());
        let opening = marks.filter_map(|(i, [opening, _])| Some((opening.find(text)?, i))).min();

        // A block whose start is lost must not pass for prose.
        let prose = &text[..opening.map_or(text.len(), |(at, _)| at)];
        let mut ends = self.marks.iter().flat_map(|[_, closing]| closing.find_iter(prose));
        if ends.any(|at| at >= WINDOW_LEN && is_base64(&prose[at - WINDOW_LEN..at])) {
            let fault = "ends a block whose start is missing or damaged";
            return Err(Error::Armor { line: self.line, fault });
        }
        let passed = match opening {
            Some((at, open)) => at + self.marks[open][0].needle().len() - MAGIC_CHARS,
            None => text.len().saturating_sub(2 * WINDOW_LEN),
        };
        text.drain(..passed);
        self.open = opening.map(|(_, open)| open);
        Ok(self.open.map(|_| Step::Begin(self.begin_line)))
    }
}
