//! Gathers recipients from arguments, public key files and lists.

use std::io::Read;

use nieder_stream::Line;

use super::argument::is_key_text;
use super::entries::{Entries, Item, no_block};
use super::other::OtherKeys;
use super::store::{KeyStore, SHORT_NAME_PREFIX};
use crate::age::header::check_recipient_count;
use crate::age::wrap::{mlkem, x25519};
use crate::encoding::{bech32, ssh};
use crate::scheme::sniff::{self, Start};
use crate::{Error, FileKind, Fingerprint, PublicKey, Recipient, Result};

/// It never holds more than [`RECIPIENTS`](crate::limits::RECIPIENTS), nor two copies of one of our keys.
pub struct RecipientList<'a> {
    store: Option<&'a KeyStore>,
    all: Vec<Result<Recipient, Missing>>,
    keys: Vec<PublicKey>,
    /// How many calls have added to it.
    sources: usize,
    helper: bool,
}

/// A short name whose key was found nowhere.
#[derive(Clone, Copy, Debug)]
pub struct Missing {
    /// Which call added it, from 0.
    pub source: usize,
    /// Its line, unless it was an argument.
    pub line: Option<u64>,
    /// What the name stands for.
    pub fingerprint: Fingerprint,
}

impl<'a> RecipientList<'a> {
    /// An empty list, whose short names are looked up in `store`.
    pub fn new(store: Option<&'a KeyStore>) -> Self {
        Self { store, all: Vec::new(), keys: Vec::new(), sources: 0, helper: false }
    }

    /// Whether a second thread checks a key while it is being read.
    pub fn with_helper(self, helper: bool) -> Self {
        Self { helper, ..self }
    }

    /// Adds one recipient.
    pub fn add(&mut self, recipient: Recipient) -> Result<()> {
        self.sources += 1;
        self.push(Ok(recipient))
    }

    /// Adds the recipients that an argument spells out.
    pub fn add_text(&mut self, text: &str, other: &mut dyn OtherKeys) -> Result<()> {
        self.sources += 1;
        let lines = text.split(['\n', '\r']).map(|line| Line { number: 1, bytes: line.as_bytes() });
        let mut lines = lines.filter_map(sniff::content).peekable();
        lines.peek().ok_or(Start::Unknown.instead_of(FileKind::PublicKey))?;
        lines.try_for_each(|line| self.add_line(line, None, other))
    }

    /// Adds what [`Recipient::read_all`] reads.
    pub fn add_file(&mut self, input: &mut dyn Read, other: &mut dyn OtherKeys) -> Result<()> {
        self.sources += 1;
        let (start, entries) = Entries::read_public(input, self.helper, None)?;
        let (has_block, before) = (entries.has_block(), self.all.len());
        if start == Start::PublicKey && !has_block {
            return Err(no_block());
        }
        for item in entries.items {
            match item {
                Item::Block { bytes, hash, .. } => {
                    self.push(Ok(PublicKey::from_bytes(bytes, *hash)?.into()))?
                }
                Item::Line(entry) => (self.add_line(&entry.text, Some(entry.line), other))
                    .map_err(|error| error.at_line(entry.line))?,
            }
        }
        let Some(line) = entries.prose else {
            return if self.all.len() > before { Ok(()) } else { Err(Error::NoRecipients) };
        };
        if !has_block {
            return Err(Start::Unknown.instead_of(FileKind::PublicKey).at_line(line));
        }
        let fingerprint = |each: &Result<Recipient, Missing>| match each {
            Ok(recipient) => recipient.public_key().map(PublicKey::fingerprint),
            Err(missing) => Some(missing.fingerprint),
        };
        if self.all[before..].windows(2).any(|two| fingerprint(&two[0]) != fingerprint(&two[1])) {
            return Err(Error::Ambiguous("key, and this line is none").at_line(line));
        }
        self.all.truncate(before + 1);
        Ok(())
    }

    /// The recipients in their order, or each key that is missing. A short name may stand for a
    /// whole key anywhere in the list.
    pub fn finish(self) -> Result<Vec<Recipient>, Vec<Missing>> {
        let (mut all, mut lost) = (Vec::new(), Vec::<Missing>::new());
        for each in &self.all {
            match each {
                Ok(recipient) => all.push(recipient.clone()),
                Err(name) => match self.loaded(name.fingerprint) {
                    Some(key) => all.push(key.into()),
                    None if lost.iter().any(|seen| seen.fingerprint == name.fingerprint) => {}
                    None => lost.push(*name),
                },
            }
        }
        if lost.is_empty() { Ok(all) } else { Err(lost) }
    }

    fn push(&mut self, mut each: Result<Recipient, Missing>) -> Result<()> {
        check_recipient_count(self.all.len() + 1)?;
        if let Some(key) = each.as_ref().ok().and_then(Recipient::public_key) {
            match self.loaded(key.fingerprint()) {
                Some(shared) => each = Ok(shared.into()),
                None => self.keys.push(key.clone()),
            }
        }
        self.all.push(each);
        Ok(())
    }

    fn loaded(&self, fingerprint: Fingerprint) -> Option<PublicKey> {
        self.keys.iter().find(|key| key.fingerprint() == fingerprint).cloned()
    }

    fn add_line(
        &mut self,
        text: &[u8],
        line: Option<u64>,
        other: &mut dyn OtherKeys,
    ) -> Result<()> {
        match Start::of_line(text) {
            Start::RecipientLine => {}
            Start::PublicKey => {
                return Err(Error::UnsupportedKey(
                    "a whole public key in place of its file".into(),
                ));
            }
            start => return Err(start.instead_of(FileKind::PublicKey)),
        }
        // A key that was typed in groups has its checksum to vouch for it.
        let joined = Vec::from_iter(text.iter().copied().filter(|c| !c.is_ascii_whitespace()));
        let joined = zeroize::Zeroizing::new(joined);
        let mut rest = if bech32::prefix_of(&joined).is_some() { &joined } else { text };
        while let Some(start) = rest.iter().position(|c| !is_separator(c)) {
            rest = &rest[start..];
            match Start::of_line(rest) {
                Start::RecipientLine if !bech32::has_prefix(rest, x25519::PUBLIC_PREFIX) => {
                    return self.add_other(ssh_key(rest)?, line, other);
                }
                Start::RecipientLine => {}
                start @ Start::IdentityLine => return Err(start.instead_of(FileKind::PublicKey)),
                _ => return Err(Error::TextAfterKey),
            }
            let word = first_key(rest);
            self.add_bech32(word, line, other)?;
            rest = &rest[word.len()..];
        }
        Ok(())
    }

    fn add_bech32(
        &mut self,
        text: &[u8],
        line: Option<u64>,
        other: &mut dyn OtherKeys,
    ) -> Result<()> {
        let wrong_length = |_| Error::damaged_key("it has the wrong length");
        let decode_32 =
            |prefix| <[u8; 32]>::try_from(&bech32::decode(prefix, text)?[..]).map_err(wrong_length);
        // A plugin's recipient is `age1NAME1…`. A `1` in a mistyped key fails that checksum.
        let ours = [SHORT_NAME_PREFIX, mlkem::PUBLIC_PREFIX, x25519::PUBLIC_PREFIX];
        let is_ours = |prefix: &str| ours.iter().any(|own| own.eq_ignore_ascii_case(prefix));
        let recipient = if bech32::prefix_of(text).is_some_and(|prefix| !is_ours(prefix)) {
            return self.add_other(text, line, other);
        } else if bech32::has_prefix(text, SHORT_NAME_PREFIX) {
            let fingerprint = Fingerprint(decode_32(SHORT_NAME_PREFIX)?);
            let missing = Missing { source: self.sources - 1, line, fingerprint };
            self.find(fingerprint, other)?.map(Recipient::from).ok_or(missing)
        } else if bech32::has_prefix(text, mlkem::PUBLIC_PREFIX) {
            let bytes = bech32::decode(mlkem::PUBLIC_PREFIX, text)?;
            Ok(Recipient::new(mlkem::Public::from_bytes(&bytes)?))
        } else {
            Ok(Recipient::new(x25519::Public(decode_32(x25519::PUBLIC_PREFIX)?.into())))
        };
        self.push(recipient)
    }

    fn add_other(
        &mut self,
        text: &[u8],
        line: Option<u64>,
        other: &mut dyn OtherKeys,
    ) -> Result<()> {
        let recipient = other.recipient(&String::from_utf8_lossy(text), line)?;
        recipient.map_or(Ok(()), |recipient| self.push(Ok(recipient)))
    }

    fn find(&self, name: Fingerprint, other: &mut dyn OtherKeys) -> Result<Option<PublicKey>> {
        let stored = || self.store.map(|store| store.find(name));
        match self.loaded(name).map(Ok).or_else(stored) {
            None | Some(Err(Error::NotImported(_))) => {
                Ok(other.find(name)?.filter(|key| key.fingerprint() == name))
            }
            found => found.transpose(),
        }
    }
}

fn is_separator(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b",;|".contains(byte)
}

/// The first word, or its first key where files without a last line feed were joined.
fn first_key(text: &[u8]) -> &[u8] {
    let word = text.split(is_separator).next().unwrap_or(text);
    let next = (1..word.len()).find(|&at| bech32::has_prefix(&word[at..], x25519::PUBLIC_PREFIX));
    next.map(|at| &word[..at]).filter(|key| bech32::prefix_of(key).is_some()).unwrap_or(word)
}

/// An SSH line without its options.
fn ssh_key(line: &[u8]) -> Result<&[u8]> {
    let (options, key) = ssh::split(line).unwrap_or((b"", line));
    if options.split(|&c| c == b',').any(|name| name.eq_ignore_ascii_case(b"cert-authority")) {
        return Err(Error::UnsupportedKey("the SSH key of a certificate authority".into()));
    }
    // To sshd a second key would be part of the comment, but the writer may have meant it.
    let after_type = key.iter().position(u8::is_ascii_whitespace).map_or(&[][..], |at| &key[at..]);
    let comment = after_type.trim_ascii_start().splitn(2, is_separator).nth(1).unwrap_or_default();
    match is_key_text(&String::from_utf8_lossy(comment)) {
        true => Err(Error::Ambiguous("key on the line of an SSH key")),
        false => Ok(key),
    }
}
