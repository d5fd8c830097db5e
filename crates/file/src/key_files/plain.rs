//! Secret keys in the clear, as programs write them and as people type them from a printed sheet.
//!
//! Spaces and line breaks mean nothing inside a key: it ends where its checksum holds.

use std::io::Read;

use nieder_stream::Text;
use zeroize::Zeroizing;

use super::lines::{Bounded, Entry, check_key_count};
use super::other::OtherKeys;
use crate::age::identity::Unusable;
use crate::age::wrap::{mlkem, x25519};
use crate::encoding::bech32;
use crate::scheme::sniff::{self, SECRET_PREFIXES, Start};
use crate::{Error, FileKind, Identity, Result, SecretKey, limits};

/// Words are joined up to this length. The longest key has 195 characters.
const MAX_TYPED_LEN: usize = 256;
/// These may stand between keys, as in the variables of sops and gopass.
const SEPARATORS: &[u8] = b",;|";

/// The usable keys, of which there is at least one, and then what was passed over.
pub(super) fn read(input: &mut dyn Read, other: &mut dyn OtherKeys) -> Result<Vec<Identity>> {
    let words = words(input)?;
    let (mut keys, mut unusable, mut first_fault) = (Vec::new(), Vec::new(), None);
    let (mut rest, mut last_line) = (&words[..], 0);
    while let [Entry { line, start, text }, ..] = rest {
        let (count, key) = own_key(rest).unwrap_or_else(|| match start {
            Start::IdentityLine | Start::PrivateBlock => {
                (1, other.identity(str::from_utf8(text).unwrap_or_default()).map(Some))
            }
            Start::Armor(_) => {
                (1, Err(Error::UnsupportedKey("a locked key beside plain ones".into())))
            }
            // What follows a key on its line is its recipient, or a note.
            _ if *line == last_line => (1, Ok(None)),
            _ => (1, Err(start.instead_of(FileKind::SecretKey))),
        });
        (last_line, rest) = (rest[count - 1].line, &rest[count..]);
        match key {
            Ok(key) => keys.extend(key),
            Err(fault) => {
                unusable.push(Identity::new(Unusable(match &fault {
                    Error::UnsupportedKey(what) => what.clone(),
                    Error::NewerVersion { version, .. } => {
                        format!("a key of format version {version}")
                    }
                    _ => return Err(fault.at_line(*line)),
                })));
                first_fault.get_or_insert(fault.at_line(*line));
            }
        }
        check_key_count(keys.len() + unusable.len())?;
    }
    if keys.is_empty() {
        return Err(first_fault.unwrap_or(Error::Empty));
    }
    keys.append(&mut unusable);
    Ok(keys)
}

/// The words of the file without its comments. A PEM block counts as one word.
fn words(input: &mut dyn Read) -> Result<Vec<Entry>> {
    let mut text = Text::new(Bounded::new(input, limits::SECRET_FILE_LEN));
    let mut words = Vec::new();
    while let Some(line) = text.next_line(limits::LINE_LEN).map_err(Error::reading_text)? {
        let Some(content) = sniff::content(line) else { continue };
        let (line, content) = (line.number, one_byte_each(content));
        match Start::of_line(&content) {
            start @ (Start::PrivateBlock | Start::Armor(_)) => {
                words.push(Entry { line, start, text: block(content, &mut text)? });
            }
            start @ Start::PublicKey => {
                return Err(start.instead_of(FileKind::SecretKey).at_line(line));
            }
            _ => {
                for word in content.split(u8::is_ascii_whitespace) {
                    parts(word).for_each(|part| words.push(Entry::new(line, part)));
                }
            }
        }
    }
    Ok(words)
}

/// ASCII text with as many characters, so that a typographic dash is one wrong character.
fn one_byte_each(text: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(text.len()));
    for chunk in text.utf8_chunks() {
        bytes.extend(chunk.valid().chars().map(|c| match c {
            _ if c.is_ascii() => c as u8,
            _ if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') => b' ',
            _ => b'?',
        }));
        bytes.extend(chunk.invalid().iter().map(|_| b'?'));
    }
    bytes
}

/// Cuts a word around each separator, and before a key that was joined to it.
fn parts(mut word: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let separator = word.iter().position(|c| SEPARATORS.contains(c));
        let head = &word[..separator.map_or(word.len(), |at| at.max(1))];
        word.split_off(..sniff::find_secret(head.get(1..)?).map_or(head.len(), |at| 1 + at))
    })
}

/// The lines from `begin` to the next END line.
fn block(begin: Zeroizing<Vec<u8>>, text: &mut Text<impl Read>) -> Result<Zeroizing<Vec<u8>>> {
    let mut lines = vec![begin];
    while !lines.last().is_some_and(|line| line.starts_with(b"-----END"))
        && let Some(line) = text.next_line(limits::LINE_LEN).map_err(Error::reading_text)?
    {
        lines.push(one_byte_each(sniff::unquoted(line)));
    }
    Ok(Vec::from_iter(lines.iter().flat_map(|line| [&line[..], b"\n"])).concat().into())
}

/// The key that `words` start with and how many of them it takes, if it is of a built-in kind.
fn own_key(words: &[Entry]) -> Option<(usize, Result<Option<Identity>>)> {
    let mut text = Zeroizing::new(Vec::with_capacity(words[0].text.len().max(MAX_TYPED_LEN)));
    let mut ends = Vec::new();
    for word in words {
        if !text.is_empty() && text.len() + word.text.len() > MAX_TYPED_LEN {
            break;
        }
        text.extend_from_slice(&word.text);
        ends.push(text.len());
    }
    let mistyped = |at: usize| {
        Error::damaged_key(format!("its character {} is mistyped (spaces do not count)", at + 1))
    };
    SECRET_PREFIXES.into_iter().find_map(|prefix| {
        let typo = bech32::typo_in_prefix(&text, prefix)?;
        let readings = (1..).zip(ends.iter().map(|&end| &text[..end]));
        let mut readings = readings.filter(|(_, text)| text.len() >= prefix.len());
        let decode = |(count, text)| Some((count, bech32::decode(prefix, text).ok()?));
        match (readings.clone().find_map(decode), typo) {
            (Some((count, bytes)), None) => Some((count, identity(prefix, &bytes).map(Some))),
            (Some((count, _)), Some(at)) => Some((count, Err(mistyped(at)))),
            // It may be another program's key, under a similar prefix.
            (None, Some(_)) => None,
            (None, None) => {
                let place = readings.clone().find_map(|(_, text)| bech32::typo(prefix, text));
                let first =
                    readings.next().and_then(|(_, text)| bech32::decode(prefix, text).err());
                Some((1, Err(place.map(mistyped).or(first)?)))
            }
        }
    })
}

fn identity(prefix: &str, bytes: &[u8]) -> Result<Identity> {
    let key = match prefix {
        mlkem::SECRET_PREFIX => mlkem::Secret::from_bytes(bytes).map(Identity::new),
        x25519::SECRET_PREFIX => x25519::Secret::from_bytes(bytes).map(Identity::new),
        _ => Some(SecretKey::from_bytes(prefix, bytes)?.into()),
    };
    key.ok_or_else(|| Error::damaged_key("it has the wrong length"))
}
