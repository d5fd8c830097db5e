//! Finds PEM blocks in other text, however it has been quoted, wrapped or joined.
//!
//! The [`Sieve`] leaves one stream of characters with no layout. A block opens at the letters of its
//! BEGIN line, if the Base64 of its format's magic follows them, so that a mere mention opens none.
//! It closes at the letters of its END line, which Base64 holds by chance once in 2^100 places.
//! Nothing here vouches for the bytes: a fingerprint or a MAC does.

use memchr::memmem;
use nieder_stream::Line;

use super::margin::Margin;
use super::pem::{self, Chars, Envelope, LINE_CHARS};
use super::sieve::{Sieve, is_base64};
use super::sops::Sops;
use crate::{Error, Result};

/// Prose has punctuation within this many characters, so an END line after none closes a block.
const WINDOW_LEN: usize = 128;

/// What the text that has been pushed brings.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// A block with this envelope, whose BEGIN line has this number.
    Begin { envelope: Envelope, line: u64 },
    /// The open block's last bytes.
    End,
}

struct Marks {
    envelope: Envelope,
    opening: memmem::Finder<'static>,
    closing: memmem::Finder<'static>,
}

impl Marks {
    fn new(envelope: Envelope) -> Self {
        let (letters, magic) = (envelope.label.replace(' ', ""), envelope.first_group());
        let [opening, closing] = [format!("BEGIN{letters}{magic}"), format!("END{letters}")]
            .map(|mark| memmem::Finder::new(&mark).into_owned());
        Self { envelope, opening, closing }
    }
}

pub(crate) struct Finder {
    marks: Vec<Marks>,
    /// Which of `marks` has opened a block.
    open: Option<usize>,
    sieve: Sieve,
    pub(super) chars: Chars,
    /// No mark ends within this many of `chars`.
    searched: usize,
    margin: Margin,
    sops: Sops,
    starts_line: bool,
    line: u64,
    begin_line: u64,
}

impl Finder {
    pub(crate) fn new(envelopes: &[Envelope]) -> Self {
        Self {
            marks: envelopes.iter().copied().map(Marks::new).collect(),
            open: None,
            sieve: Sieve::default(),
            chars: Chars::default(),
            searched: 0,
            margin: Margin::default(),
            sops: Sops::default(),
            starts_line: true,
            line: 0,
            begin_line: 0,
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Whether a soft line break has cut a tag or an entity, so that the next line only goes on.
    pub(crate) fn is_in_markup(&self) -> bool {
        self.sieve.is_in_markup()
    }

    /// Takes the next line, or part of one. Call [`step`](Self::step) until it gives nothing.
    pub(crate) fn push(&mut self, piece: Line<'_>, ends_line: bool) -> Result<()> {
        self.sops.refuse(piece.bytes)?;
        let start = self.chars.text.len();
        self.sieve.push(piece.bytes, ends_line, &mut self.chars.text);
        let fresh = &self.chars.text[start..];
        self.line = piece.number;
        let starts_line = std::mem::replace(&mut self.starts_line, ends_line);
        if fresh.is_empty() {
            return Ok(());
        }
        if self.open.is_none()
            && let Some(at) = memmem::find(fresh, b"BEGIN")
        {
            self.begin_line = piece.number;
            self.margin = Margin::new(&fresh[..at]);
        } else if starts_line {
            let margin = self.margin.len_in(fresh);
            self.chars.text.drain(start..start + margin);
        }
        if self.open.is_some() && self.chars.text.len() > start {
            self.chars.mark(start, piece.number);
        }
        Ok(())
    }

    /// Takes the first of `lines` that are just as we write them inside a block, and tells how many.
    /// The result is that of [`push`](Self::push), only sooner.
    pub(crate) fn push_clean(&mut self, number: u64, lines: &[[u8; LINE_CHARS + 1]]) -> usize {
        let is_plain = self.starts_line && self.sieve.is_idle() && self.margin.is_empty();
        let Some(open) = self.open.filter(|_| is_plain) else { return 0 };
        let start = self.chars.text.len();
        for line in lines {
            match line.split_at(LINE_CHARS) {
                (chars, b"\n") if is_base64(chars) => self.chars.text.extend_from_slice(chars),
                _ => break,
            }
        }
        // The line in which the block ends is left for `push`.
        let closing = &self.marks[open].closing;
        let end = self.find(closing).map(|at| at + closing.needle().len() - 1);
        let count = (end.unwrap_or(self.chars.text.len()) - start) / LINE_CHARS;
        self.searched = start + count * LINE_CHARS;
        self.chars.text.truncate(self.searched);
        (0..count).for_each(|i| self.chars.mark(start + i * LINE_CHARS, number + i as u64));
        count
    }

    /// Appends to `bytes` what is ready of the open block.
    pub(crate) fn step(&mut self, bytes: &mut Vec<u8>) -> Result<Option<Step>> {
        let Some(open) = self.open else { return self.look_for_opening() };
        let closing = &self.marks[open].closing;
        let mark_len = closing.needle().len();
        let Some(at) = self.find(closing) else {
            if self.chars.is_full() {
                self.chars.decode_all_but(mark_len, bytes)?;
            }
            self.searched = self.chars.text.len();
            return Ok(None);
        };
        let rest = self.chars.text.split_off(at + mark_len);
        self.chars.text.truncate(at);
        self.chars.text.resize(at.next_multiple_of(4), b'=');
        self.chars.decode_all_but(0, bytes)?;
        (self.chars.text, self.searched, self.open) = (rest, 0, None);
        self.margin = Margin::default();
        Ok(Some(Step::End))
    }

    /// Fails if the text has ended inside a block.
    pub(crate) fn finish(&self) -> Result<()> {
        let just_begun = |marks: &Marks| {
            let opening = marks.opening.needle();
            (1..=4).any(|missing| self.chars.text.ends_with(&opening[..opening.len() - missing]))
        };
        if self.is_open() || self.marks.iter().any(just_begun) {
            Err(Error::CutOff)
        } else {
            Ok(())
        }
    }

    fn look_for_opening(&mut self) -> Result<Option<Step>> {
        let text = &self.chars.text;
        let openings = self.marks.iter().enumerate();
        let opening = openings.filter_map(|(i, marks)| Some((self.find(&marks.opening)?, i))).min();

        // A block whose start is lost must not pass for prose.
        let prose_len = opening.map_or(text.len(), |(at, _)| at);
        let mut closings = self.marks.iter().filter_map(|marks| self.find(&marks.closing));
        if closings.any(|at| {
            (WINDOW_LEN..prose_len).contains(&at) && is_base64(&text[at - WINDOW_LEN..at])
        }) {
            return Err(pem::damaged(self.line, "ends a block whose start is missing or damaged"));
        }

        let Some((at, open)) = opening else {
            if self.chars.is_full() {
                self.chars.text.drain(..text.len() - 2 * WINDOW_LEN);
            }
            self.searched = self.chars.text.len();
            return Ok(None);
        };
        let Marks { envelope, opening, .. } = &self.marks[open];
        self.chars.text.drain(..at + opening.needle().len() - envelope.first_group().len());
        self.chars.mark(0, self.line);
        (self.searched, self.open) = (0, Some(open));
        Ok(Some(Step::Begin { envelope: *envelope, line: self.begin_line }))
    }

    fn find(&self, mark: &memmem::Finder<'_>) -> Option<usize> {
        let from = self.searched.saturating_sub(mark.needle().len() - 1);
        mark.find(&self.chars.text[from..]).map(|at| from + at)
    }
}
