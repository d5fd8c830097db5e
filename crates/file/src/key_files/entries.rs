//! The PEM blocks and key lines of a file that may be a list, or a mail with a key in it.

use std::io::Read;

use nieder_stream::{Line, Text};

use super::lines::{Bounded, Entry, check_key_count};
use crate::encoding::finder::{Finder, Step};
use crate::encoding::pem::{self, Envelope};
use crate::fingerprint::Hasher;
use crate::scheme::sniff::{self, PUBLIC_KEY, Start};
use crate::{Error, FileKind, Result, limits};

/// Room for any standard key. Moving a block as it grows would interrupt the thread that hashes it.
const HELPED_ROOM: usize = 1_400_000;

pub(super) enum Item {
    Block { line: u64, bytes: Vec<u8>, hash: Box<Hasher> },
    Line(Entry),
}

#[derive(Default)]
pub(super) struct Entries {
    pub(super) items: Vec<Item>,
    /// The first line that is no key, no comment and not blank.
    pub(super) prose: Option<u64>,
    /// The last comment, if it ends in a BEGIN line. The rest of that block is then no comment.
    commented_begin: Option<u64>,
    /// Whether blocks are hashed as they come, the first of them on a second thread.
    helper: bool,
}

impl Entries {
    /// Reads a public key file or a list, and tells how it starts. `if_list` is the error for a list
    /// that holds no block.
    pub(super) fn read_public(
        input: &mut dyn Read,
        helper: bool,
        if_list: Option<Error>,
    ) -> Result<(Start, Self)> {
        let (start, mut input) = sniff::peek(input)?;
        let instead = match start {
            Start::PublicKey => None,
            Start::RecipientLine => if_list,
            Start::Armor(_) | Start::Unknown => Some(start.instead_of(FileKind::PublicKey)),
            _ => return Err(start.instead_of(FileKind::PublicKey)),
        };
        Ok((start, Self::read(&mut input, PUBLIC_KEY, limits::PUBLIC_FILE_LEN, helper, instead)?))
    }

    /// Reads a file of at most `limit` bytes. If it holds no block with this `envelope`, and there is
    /// a better account of what it is, then that is the error.
    pub(super) fn read(
        input: &mut dyn Read,
        envelope: Envelope,
        limit: usize,
        helper: bool,
        instead: Option<Error>,
    ) -> Result<Self> {
        let mut entries = Self { helper, ..Self::default() };
        let scanned = entries.scan(&mut Text::new(Bounded::new(input, limit)), envelope);
        let kind = if envelope == PUBLIC_KEY { FileKind::PublicKey } else { FileKind::SecretKey };
        match (scanned, instead) {
            (Err(Error::Armor(_)), _) if let Some(line) = entries.commented_begin => {
                Err(Error::CommentedOut(kind).at_line(line))
            }
            (Err(Error::Armor(why)), _) => {
                Err(Error::damaged_key(why.trim_start_matches(pem::DAMAGED)))
            }
            (Err(Error::Sops), _) => Err(Error::Sops),
            (_, Some(instead)) if !entries.has_block() => Err(instead),
            (scanned, _) => scanned.map(|()| entries),
        }
    }

    pub(super) fn has_block(&self) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Block { .. }))
    }

    /// The one block, which a reply may hold several times.
    pub(super) fn into_only_block(self) -> Result<Vec<u8>> {
        let mut blocks = self.items.into_iter().filter_map(|item| match item {
            Item::Block { line, bytes, .. } => Some((line, bytes)),
            Item::Line(_) => None,
        });
        let (_, first) = blocks.next().ok_or_else(no_block)?;
        match blocks.find(|(_, bytes)| *bytes != first) {
            Some((line, _)) => Err(Error::Ambiguous("key").at_line(line)),
            None => Ok(first),
        }
    }

    fn scan(&mut self, text: &mut Text<dyn Read + '_>, envelope: Envelope) -> Result<()> {
        let mut finder = Finder::new(&[envelope]);
        let [begin, end] = [envelope.begin_line(), envelope.end_line()].map(String::into_bytes);
        let mut starts_line = true;
        while let Some((piece, ends_line)) =
            text.next_piece(limits::LINE_LEN).map_err(Error::reading)?
        {
            let is_start = std::mem::replace(&mut starts_line, ends_line) && !finder.is_in_markup();
            let is_comment = is_start && sniff::unquoted(piece).starts_with(b"#");
            if finder.is_open() && !is_comment {
                if self.feed(&mut finder, piece, ends_line)? {
                    text.take_lines(|number, lines| finder.push_clean(number, lines));
                    continue;
                }
            } else {
                let content = sniff::content(piece).unwrap_or_default();
                if is_comment || (is_start && sniff::is_key_line(content)) {
                    if !ends_line {
                        return Err(Error::long_line(piece.number));
                    }
                    self.commented_begin =
                        piece.trimmed().ends_with(&begin).then_some(piece.number);
                    self.add_line(piece.number, content)?;
                    continue;
                }
                // An archive is not the key that it holds.
                if piece.bytes.contains(&0) {
                    self.prose.get_or_insert(piece.number);
                    break;
                }
                // A comment may follow the BEGIN line.
                let bytes = if content == begin { content } else { piece.bytes };
                if self.feed(&mut finder, Line { bytes, ..piece }, ends_line)? || content == begin {
                    continue;
                }
            }
            let content = sniff::content(piece).unwrap_or_default();
            // Joining files that lack their last line feed leaves a key behind an END line.
            let rest = content.strip_prefix(&end[..]).unwrap_or(content);
            if rest.len() < content.len() && sniff::is_key_line(rest) {
                self.add_line(piece.number, rest)?;
            } else if !rest.is_empty() {
                self.prose.get_or_insert(piece.number);
            }
        }
        finder.finish()
    }

    /// Tells whether a block is open after this piece.
    fn feed(&mut self, finder: &mut Finder, piece: Line<'_>, ends_line: bool) -> Result<bool> {
        finder.push(piece, ends_line)?;
        loop {
            let step = match self.items.last_mut() {
                Some(Item::Block { bytes, hash, .. }) => {
                    let step = finder.step(bytes);
                    if self.helper && step.is_ok() {
                        hash.keep_up(bytes);
                    }
                    step
                }
                _ => finder.step(&mut Vec::new()),
            };
            match step? {
                Some(Step::Begin { line, .. }) => {
                    self.commented_begin = None;
                    // Only the first block gets a thread, so that a long list starts no more.
                    let is_helped = self.helper && !self.has_block();
                    let hash = if is_helped { Hasher::with_helper() } else { Hasher::default() };
                    let bytes = Vec::with_capacity(if is_helped { HELPED_ROOM } else { 0 });
                    self.add(Item::Block { line, bytes, hash: hash.into() })?
                }
                Some(Step::End) => {}
                None => return Ok(finder.is_open()),
            }
        }
    }

    fn add_line(&mut self, line: u64, text: &[u8]) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.add(Item::Line(Entry::new(line, text)))
    }

    fn add(&mut self, item: Item) -> Result<()> {
        check_key_count(self.items.len() + 1)?;
        self.items.push(item);
        Ok(())
    }
}

pub(super) fn no_block() -> Error {
    Error::damaged_key("no key follows its BEGIN line")
}
