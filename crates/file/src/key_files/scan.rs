//! The PEM blocks and key lines of a file that may be a list, or a mail with a key in it.

use std::io::Read;

use memchr::memmem::find;
use nieder_age::bech32;
use nieder_age::pem::{Envelope, PUBLIC_KEY};
use nieder_stream::{Line, Text, TextError};

use super::mentions::{Mentions, is_misread};
use crate::classify::{content, is_whole_key, key_within, of_line, unquoted};
use crate::text::finder::{Finder, Step};
use crate::{Error, Kind, Problem, Result, Zeroizing, limits, ssh};

pub(super) enum Item {
    Block(Vec<u8>),
    Line(Zeroizing<Vec<u8>>),
}

#[derive(Default)]
pub(super) struct Scan {
    /// Each with the number of its line.
    pub(super) items: Vec<(u64, Item)>,
    /// The first line that is no key, no comment and not blank.
    pub(super) prose: Option<u64>,
    pub(super) mentions: Mentions,
}

/// With `like_age`, a key that is joined to a `#` comment is no error.
pub(super) fn scan(input: &mut dyn Read, envelope: Envelope, like_age: bool) -> Result<Scan> {
    let (mut input, mut scan) = (input.take(limits::PUBLIC_FILE_LEN as u64 + 1), Scan::default());
    let result = scan.read(&mut Text::new(&mut input), envelope, like_age);
    let len = limits::PUBLIC_FILE_LEN + usize::from(input.limit() == 0);
    Error::check_limit("the size of the key file in bytes", len, limits::PUBLIC_FILE_LEN)?;
    match result {
        Err(Error::Armor { line, fault }) => {
            Err(Error::damaged_key(format!("line {line} {fault}")))
        }
        result => result.map(|()| scan),
    }
}

impl Scan {
    fn read(
        &mut self,
        text: &mut Text<impl Read>,
        envelope: Envelope,
        like_age: bool,
    ) -> Result<()> {
        let mut finder = Finder::new(&[envelope]);
        let [begin, end] = [envelope.begin_line(), envelope.end_line()].map(String::into_bytes);
        // To other programs a comment runs to the next LF. These are the count of LFs before the
        // last comment, and the first line with content that lies within a comment in that sense.
        let (mut comment, mut after_cr) = (None, None);
        loop {
            let feeds = text.line_feeds().map_err(Error::Read)?;
            let Some((piece, ends_line)) =
                text.next_piece(limits::LINE_LEN).map_err(Error::Read)?
            else {
                break;
            };
            let is_start = finder.is_at_line_start();
            let is_comment = is_start && unquoted(piece).starts_with(b"#");
            let content = if finder.is_open() { b"" } else { content(piece) };
            let start = content.strip_suffix(&begin[..]).unwrap_or(content);
            let is_entry = is_comment || (is_start && (is_key_line(content) || is_path(start)));
            if is_entry && !ends_line {
                let (line, limit) = (piece.number, limits::LINE_LEN);
                return Err(long_line(TextError::TooLong { line, limit }));
            } else if is_entry {
                if content.ends_with(&begin) || (!like_age && has_joined_key(piece.bytes, &begin)) {
                    return Err(Problem::JoinedLines.at_line(piece.number));
                }
                self.add_line(piece.number, content);
            } else if self.items.is_empty() && piece.bytes.contains(&0) {
                // An archive is not the key that it holds.
                self.prose.get_or_insert(piece.number);
                break;
            } else {
                let before = finder.is_open().then_some(self.items.len());
                // A comment may follow the BEGIN line.
                let bytes = if content == begin { content } else { piece.bytes };
                finder.push(Line { bytes, ..piece }, ends_line)?;
                self.take_blocks(&mut finder)?;
                if !finder.is_open() || before != Some(self.items.len()) {
                    self.mentions.push(piece, ends_line);
                }
                if !finder.is_open() {
                    self.after_finder(piece, &begin, &end);
                }
            }
            if envelope.label == PUBLIC_KEY.label && is_misread(piece.bytes, &begin) {
                return Err(Problem::MixedEncodings.at_line(piece.number));
            }
            check_key_count(self.items.len())?;
            if comment == Some(feeds) && !is_comment && !piece.trimmed().is_empty() {
                after_cr.get_or_insert(piece.number);
            } else if is_comment || (is_entry && piece.bytes.contains(&b'#')) {
                comment = Some(feeds);
            }
        }
        let has_line_feeds = text.line_feeds().map_err(Error::Read)? > 0;
        match after_cr.filter(|_| has_line_feeds) {
            Some(line) => Err(Problem::KeyAfterCarriageReturn.at_line(line)),
            None => finder.finish(&mut Vec::new()),
        }
    }

    fn take_blocks(&mut self, finder: &mut Finder) -> Result<()> {
        loop {
            let step = match self.items.last_mut() {
                Some((_, Item::Block(bytes))) => finder.step(bytes)?,
                _ => finder.step(&mut Vec::new())?,
            };
            match step {
                Some(Step::Begin(line)) => self.items.push((line, Item::Block(Vec::new()))),
                Some(Step::End) => {}
                None => return Ok(()),
            }
        }
    }

    /// Judges a line after which no block is open.
    fn after_finder(&mut self, line: Line<'_>, begin: &[u8], end: &[u8]) {
        // Joining files that lack their last line feed leaves a key behind an END line.
        let (content, after_end) = (content(line), content(line).strip_prefix(end));
        match after_end.unwrap_or(content).trim_ascii_start() {
            rest if rest.is_empty() || rest == begin => {}
            rest if after_end.is_some() && (is_key_line(rest) || is_path(rest)) => {
                self.add_line(line.number, rest)
            }
            _ => _ = self.prose.get_or_insert(line.number),
        }
    }

    fn add_line(&mut self, line: u64, text: &[u8]) {
        if !text.is_empty() {
            self.items.push((line, Item::Line(text.to_vec().into())));
        }
    }
}

/// Whether the content of a line amid prose is meant as a key, even if it is mistyped. To pass over
/// such a line would leave a recipient out.
fn is_key_line(text: &[u8]) -> bool {
    let one_word = !text.iter().any(u8::is_ascii_whitespace);
    // It ends as a recipient does, whatever has become of its prefix.
    let resembles = |end: &[u8; 50]| {
        !end.iter().any(u8::is_ascii_uppercase)
            && !end.iter().all(u8::is_ascii_hexdigit)
            && bech32::is_data(end)
    };
    match of_line(text) {
        Kind::PublicKey if find(text, b"BEGIN NIEDER").is_some() && ssh::split(text).is_none() => {
            false
        }
        Kind::PublicKey => one_word || is_whole_key(text),
        Kind::SecretKey | Kind::OtherPrivateKey => is_whole_key(text),
        _ => one_word && text.last_chunk().is_some_and(resembles),
    }
}

/// Whether the content of a line is meant as the path of a key file. Prose may end in such a name, so
/// a path needs a slash before any space. As for arguments, a line that is a key is always that key.
pub(super) fn is_path(text: &[u8]) -> bool {
    let first = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_named_so = ends_in_pub(text) && (first == text || first.contains(&b'/'));
    let is_link = find(first, b"://").is_some();
    (is_named_so || text.starts_with(b"../")) && !is_link && key_within(text) == Kind::Other
}

fn ends_in_pub(text: &[u8]) -> bool {
    text.trim_ascii_end().last_chunk::<4>().is_some_and(|end| end.eq_ignore_ascii_case(b".pub"))
}

/// Whether a key or its path follows the text of a `#` comment with nothing between, as `cat` leaves it.
fn has_joined_key(line: &[u8], begin: &[u8]) -> bool {
    let comment = &line[memchr::memchr(b'#', line).unwrap_or(line.len())..];
    (1..comment.len()).any(|at| {
        let is_set_off =
            comment[at - 1].is_ascii_whitespace() || b"#:=,;|\"'`([<".contains(&comment[at - 1]);
        let (before, rest) = comment.split_at(at);
        let is_path = rest.starts_with(b"../") && !before.ends_with(b"/") && ends_in_pub(rest);
        let is_key = starts_key(rest) || rest.starts_with(begin);
        !is_set_off && (is_key || is_path) && !before.ends_with(b"sk-")
    })
}

/// Whether a recipient or an SSH key starts just here.
pub(super) fn starts_key(text: &[u8]) -> bool {
    let is_word = |start: &[u8; 50]| start.iter().all(|&c| c.is_ascii_alphanumeric() || c == b'-');
    ssh::after_key(text).is_some()
        || (text.starts_with(b"age1") && text.first_chunk().is_some_and(is_word))
}

pub(super) fn check_key_count(count: usize) -> Result<()> {
    Error::check_limit("the number of keys", count, limits::RECIPIENTS)
}

pub(super) fn long_line(error: TextError) -> Error {
    match error {
        TextError::Io(error) => Error::Read(error),
        TextError::TooLong { line, limit } => {
            Error::Limit { what: "the length of the line", limit }.at_line(line)
        }
    }
}
