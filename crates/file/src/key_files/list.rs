//! The recipients in one argument, public key file or list.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use nieder_age::bech32::{self, has_prefix};
use nieder_age::{KeyBlock, check_recipient_count, pem};
use nieder_stream::{Buffer, Line, available_threads, escape};

use super::KeyReader;
use super::scan::{Item, Scan, is_path, scan, starts_key};
use crate::classify::{content, key_within, of_line, without_spaces};
use crate::text::source::{HEAD_LEN, Peeked};
use crate::text::{armor, guess};
use crate::{
    Error, Fingerprint, Kind, Problem, PublicKey, Recipient, Result, classify, limits, ssh,
};

/// More than the file of any standard key has.
pub(super) const CLEAN_LEN: usize = 2 << 20;

/// What has to be looked up comes with its list and the number of its line, which is 0 in an argument.
#[derive(Clone)]
pub(super) enum Entry {
    Key(Recipient),
    Name(Fingerprint, PathBuf, u64),
    Path(String, PathBuf, u64),
}

impl Entry {
    /// The same for all forms of one key.
    pub(super) fn id(&self) -> String {
        match self {
            Self::Key(key) => PublicKey::of(key)
                .map_or_else(|| key.to_string(), |key| key.fingerprint().short_name()),
            Self::Name(name, ..) => name.short_name(),
            Self::Path(path, ..) => path.clone(),
        }
    }
}

pub(super) struct Parser<'a> {
    reader: &'a KeyReader,
    path: &'a Path,
    entries: Vec<Entry>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(reader: &'a KeyReader, path: &'a Path) -> Self {
        Self { reader, path, entries: Vec::new() }
    }

    pub(super) fn argument(mut self, text: &str) -> Result<Vec<Entry>> {
        let lines = text
            .split(['\n', '\r'])
            .map(|line| content(Line { number: 0, bytes: line.as_bytes() }));
        lines.filter(|line| !line.is_empty()).try_for_each(|line| self.line(line, 0))?;
        if self.entries.is_empty() {
            Err(Problem::CommentedOut(Kind::PublicKey).into())
        } else {
            Ok(self.entries)
        }
    }

    /// A clean public key meets only the strict parsers. Any other file is read again from its start.
    /// Keeping a whole key for that takes a tenth of the time, so a file is rather opened again.
    pub(super) fn file(
        mut self,
        input: &mut (dyn Read + Send),
        can_reopen: bool,
    ) -> Result<Vec<Entry>> {
        let room = if can_reopen { HEAD_LEN } else { CLEAN_LEN };
        let mut recording = Recording { input, seen: Buffer::new(room), room, len: 0 };
        let most = if can_reopen { limits::PUBLIC_FILE_LEN } else { CLEAN_LEN };
        let two_threads = self.reader.threads != 1 && available_threads() > 1;
        let armor = armor::Reader::strict((&mut recording).take(most as u64), &[pem::PUBLIC_KEY]);
        let result = match armor.and_then(|mut armor| KeyBlock::read(&mut armor, two_threads)) {
            Ok(block) if recording.len < most => self.block(block),
            Err(error @ Error::Read(_)) => Err(error),
            _ if recording.len > room => self.text(&mut self.reader.open(self.path)?),
            _ => self.text(&mut recording.seen.get(0..recording.len).chain(recording.input)),
        };
        result.map_err(|error| error.in_file(&self.path.to_string_lossy())).map(|()| self.entries)
    }

    fn text(&mut self, input: &mut dyn Read) -> Result<()> {
        let mut input = Peeked::new(input)?;
        let kind = classify(input.head());
        let scanned = match kind {
            Kind::Mangled | Kind::Binary | Kind::SecretKey | Kind::OtherPrivateKey => {
                Scan::default()
            }
            _ => scan(&mut input, pem::PUBLIC_KEY, self.reader.like_age)?,
        };
        let has_block = scanned.items.iter().any(|(_, item)| matches!(item, Item::Block(_)));
        let first = scanned.items.first().map(|&(line, _)| line);
        let starts_with_prose = scanned.prose.is_some_and(|line| Some(line) < first);
        if first.is_none() || (starts_with_prose && !has_block && kind != Kind::PublicKey) {
            return Err(match kind {
                Kind::PublicKey => Error::damaged_key("no key follows its BEGIN line"),
                _ => guess::wrong_kind(input.head(), Kind::PublicKey),
            });
        }
        for (line, item) in scanned.items {
            match item {
                Item::Block(bytes) => {
                    KeyBlock::read(&mut &bytes[..], false).and_then(|block| self.block(block))
                }
                Item::Line(text) if is_path(&text) => self.push(Entry::Path(
                    String::from_utf8_lossy(&text).into(),
                    self.path.into(),
                    line,
                )),
                Item::Line(text) => self.line(&text, line),
            }
            .map_err(|error| error.at_line(line))?;
        }
        match scanned.prose {
            Some(line) if !has_block => return Err(wrong_kind(Kind::Other).at_line(line)),
            // Such a text does not say which of its keys are meant.
            Some(line) if self.entries.windows(2).any(|two| two[0].id() != two[1].id()) => {
                return Err(Problem::SeveralKeys.at_line(line));
            }
            Some(_) => {
                self.entries.retain(|entry| matches!(entry, Entry::Key(_)));
                self.entries.truncate(1);
                let own = self.entries[0].id();
                let mut all = scanned.mentions.found.into_iter();
                if let Some((line, _)) = all.find(|(_, start)| !own.as_bytes().starts_with(start)) {
                    return Err(Problem::SeveralKeys.at_line(line));
                }
            }
            None => {}
        }
        if self.entries.is_empty() { Err(Error::NoRecipients) } else { Ok(()) }
    }

    fn block(&mut self, block: KeyBlock) -> Result<()> {
        let (name, key) = (block.parts().2.short_name(), PublicKey::from_block(block)?);
        self.push(Entry::Key(key.recipient.named(&name)))
    }

    fn line(&mut self, text: &[u8], line: u64) -> Result<()> {
        // In other formats a semicolon starts a comment.
        if text.first().is_some_and(is_separator) {
            return Err(wrong_kind(Kind::Other));
        }
        // A key that was typed in groups has its checksum to vouch for it.
        let joined = without_spaces(text);
        let mut rest = if bech32::prefix_of(&joined).is_some() { &joined } else { text };
        while let Some(start) = rest.iter().position(|c| !is_separator(c)) {
            rest = &rest[start..];
            match of_line(rest) {
                Kind::PublicKey if has_prefix(rest, "age1") => {}
                Kind::PublicKey => return self.ssh(rest, line),
                found
                    if self.entries.is_empty()
                        || rest.len() == text.len()
                        || found == Kind::SecretKey =>
                {
                    return Err(wrong_kind(found));
                }
                _ => return Err(Problem::TextAfterKey.into()),
            }
            let word = first_key(rest);
            self.bech32(&String::from_utf8_lossy(word), line)?;
            rest = &rest[word.len()..];
        }
        Ok(())
    }

    fn bech32(&mut self, text: &str, line: u64) -> Result<()> {
        // A plugin's recipient is `age1NAME1…`. A `1` in a mistyped key fails that checksum.
        let is_built_in =
            |prefix: &str| Recipient::PREFIXES.iter().any(|own| own.eq_ignore_ascii_case(prefix));
        self.push(match bech32::prefix_of(text.as_bytes()) {
            Some(prefix)
                if !is_built_in(prefix) && !prefix.eq_ignore_ascii_case(Fingerprint::PREFIX) =>
            {
                Entry::Key(nieder_foreign::recipient(text)?.asking(self.reader.user.clone()))
            }
            _ if has_prefix(text.as_bytes(), Fingerprint::PREFIX) => {
                Entry::Name(text.parse()?, self.path.into(), line)
            }
            _ => Entry::Key(text.parse()?),
        })
    }

    fn ssh(&mut self, text: &[u8], line: u64) -> Result<()> {
        let (options, key) = match ssh::split(text) {
            None if text.starts_with(b"---- ") => return Err(Problem::Ssh2Form.into()),
            None if text.starts_with(b"-") => {
                return Err(Error::UnsupportedKey(
                    "a whole public key in place of its file".into(),
                ));
            }
            parts => parts.unwrap_or((b"", text)),
        };
        ssh::check_options(options)?;
        // To sshd a second key would be part of the comment, but the writer may have meant it.
        let comment = ssh::after_key(key).unwrap_or_default();
        if key_within(comment) >= Kind::PublicKey
            || (0..comment.len()).any(|at| starts_key(&comment[at..]))
        {
            return Err(Problem::JoinedLines.into());
        }
        match nieder_foreign::recipient(&String::from_utf8_lossy(key)) {
            Err(fault @ Error::UnsupportedKey(_)) if self.reader.like_age => {
                self.reader.user.tell(&format!(
                    "{}: line {line} is left out: {fault}",
                    escape(&*self.path.to_string_lossy())
                ));
                Ok(())
            }
            key if comment.trim_ascii().is_empty() => self.push(Entry::Key(key?)),
            key => self.push(Entry::Key(key?.named(String::from_utf8_lossy(comment).trim()))),
        }
    }

    fn push(&mut self, entry: Entry) -> Result<()> {
        self.entries.push(entry);
        check_recipient_count(self.entries.len())
    }
}

fn wrong_kind(found: Kind) -> Error {
    Problem::WrongKind { expected: Kind::PublicKey, found }.into()
}

fn is_separator(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b",;|".contains(byte)
}

/// The first word, or its first key where files without a last line feed were joined.
fn first_key(text: &[u8]) -> &[u8] {
    let word = text.split(is_separator).next().unwrap_or(text);
    let next = (1..word.len()).find(|&at| has_prefix(&word[at..], "age1"));
    next.map(|at| &word[..at]).filter(|key| bech32::prefix_of(key).is_some()).unwrap_or(word)
}

/// Counts what is read, and keeps it while it fits the room.
struct Recording<'a> {
    input: &'a mut (dyn Read + Send),
    seen: Buffer,
    room: usize,
    len: usize,
}

impl Read for Recording<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(out)?;
        if self.len + len <= self.room {
            self.seen.put(self.len, &out[..len]);
        }
        self.len += len;
        Ok(len)
    }
}
