//! Secret keys in the clear, as programs write them and as people type them from a printed sheet.
//!
//! Each word goes to the strict parser first. Only if that fails are words joined: spaces and line
//! breaks mean nothing inside a key, which ends where its checksum holds.

use std::sync::Arc;

use memchr::memmem::find;
use nieder_age::bech32::{self, has_prefix};
use nieder_foreign::{plugin, ssh};
use nieder_secret::ct;
use nieder_stream::Text;
use subtle::{ConditionallySelectable, ConstantTimeEq};

use super::identities::LockedSsh;
use super::scan::{check_key_count, long_line};
use crate::classify::{content, find_secret, of_line, secret_prefixes, typo_in_prefix, unquoted};
use crate::{
    Ask, Error, Identity, Kind, Problem, Result, Zeroizing, classify_argument, limits, paper,
};

/// Words are joined up to this length. The longest key has 195 characters.
const MAX_TYPED_LEN: usize = 256;
/// These may stand between keys, as in the variables of sops and gopass.
const SEPARATORS: [char; 3] = [',', ';', '|'];

/// The keys of one secret key file.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    /// Those that can be used, of which there is at least one.
    pub identities: Vec<Identity>,
    /// What each of the others is, such as a key that a later release made.
    pub passed_over: Vec<String>,
}

/// A word or a whole PEM block, and the number of its line.
type Word = (u64, Zeroizing<String>);

pub(super) fn read(text: &[u8], name: &str, user: &Arc<dyn Ask>) -> Result<Keys> {
    words(text).and_then(|words| keys(&words, name, user)).map_err(|error| refusal(text, error))
}

/// `error`, unless the text shows a better cause.
pub(super) fn refusal(text: &[u8], error: Error) -> Error {
    let is_secret = |line: &&[u8]| {
        str::from_utf8(line).is_ok_and(|line| classify_argument(line) >= Kind::OtherPrivateKey)
    };
    let is_stray = matches!(error.detail(), Some(Problem::WrongKind { found: Kind::Other, .. }));
    let mut secrets = text.split(|&c| c == b'\n').filter(is_secret);
    if secrets.clone().any(|line| find(line, b"\\n").is_some()) {
        Problem::EscapedLineBreaks.into()
    } else if is_stray && secrets.next().is_some() {
        Problem::TextAroundSecret.into()
    } else {
        error
    }
}

fn keys(mut rest: &[Word], name: &str, user: &Arc<dyn Ask>) -> Result<Keys> {
    let (mut keys, mut first_fault, mut last_line) = (Keys::default(), None, 0);
    // As to OpenSSH and age, a certificate or any other text may stand beside such a block.
    let has_block = rest.iter().any(|(_, word)| word.ends_with("PRIVATE KEY-----\n"));
    let is_no_key = |fault: &Error| {
        matches!(fault.detail(), Some(Problem::WrongKind { .. } | Problem::TextAroundSecret))
    };
    while let [(line, word), ..] = rest {
        let own = built_in(word).ok().map(|key| (1, Ok(key))).or_else(|| typed(rest));
        let (count, key) = own.unwrap_or_else(|| (1, foreign(word, name, user)));
        match key {
            Ok(key) => keys.identities.push(key.asking(user.clone())),
            // What follows a key on its line is its recipient, or a note.
            Err(fault) if (has_block || *line == last_line) && is_no_key(&fault) => {}
            Err(fault) => {
                keys.passed_over.push(match &fault {
                    Error::UnsupportedKey(what) => what.clone(),
                    Error::NewerVersion { version, .. } => {
                        format!("a key of format version {version}")
                    }
                    _ => return Err(fault.at_line(*line)),
                });
                first_fault.get_or_insert(fault.at_line(*line));
            }
        }
        check_key_count(keys.identities.len() + keys.passed_over.len())?;
        (last_line, rest) = (rest[count - 1].0, &rest[count..]);
    }
    match keys.identities[..] {
        [] => Err(first_fault.unwrap_or(Problem::CommentedOut(Kind::SecretKey).into())),
        _ => Ok(keys),
    }
}

fn built_in(text: &str) -> Result<Identity> {
    match has_prefix(text.as_bytes(), paper::SECRET_PREFIX) {
        true => paper::Secret::from_line(text.as_bytes()).map(Identity::new),
        false => text.parse(),
    }
}

fn foreign(text: &str, name: &str, user: &Arc<dyn Ask>) -> Result<Identity> {
    let unsupported = |what: &str| Error::UnsupportedKey(what.into());
    match of_line(text.lines().next().unwrap_or_default().as_bytes()) {
        // Such a line does not keep the other keys of its file from working.
        Kind::SecretKey => plugin::identity(text).map_err(|error| match error {
            // A plugin's name is repeated only if it is set off from the secret as it should be.
            Error::DamagedKey(_) => match text.split_once("-1").filter(|(name, _)| name.len() < 44)
            {
                Some((name, _)) => unsupported(&format!(
                    "a damaged or unknown identity ({})",
                    nieder_stream::escape(name)
                )),
                None => unsupported("an identity of an unknown type"),
            },
            error => error,
        }),
        Kind::OtherPrivateKey if text.starts_with("PuTTY") => Err(Problem::PuttyForm.into()),
        Kind::OtherPrivateKey => Ok(match ssh::KeyFile::parse(text)? {
            ssh::KeyFile::Plain(key) => Identity::new(key),
            ssh::KeyFile::Locked(key) => Identity::new(LockedSsh {
                key,
                name: name.into(),
                user: user.clone(),
                unlocked: Default::default(),
            }),
        }),
        Kind::ArmorInText => Err(unsupported("a locked key beside plain ones")),
        Kind::Other => Err(Problem::TextAroundSecret.into()),
        found => Err(Problem::WrongKind { expected: Kind::SecretKey, found }.into()),
    }
}

/// The words of the file without its comments.
fn words(text: &[u8]) -> Result<Vec<Word>> {
    let (mut text, mut words) = (Text::new(text), Vec::new());
    while let Some(line) = text.next_line(limits::LINE_LEN).map_err(long_line)? {
        let (number, line) = (line.number, one_byte_each(content(line)));
        if line.contains(' ')
            && matches!(of_line(line.as_bytes()), Kind::OtherPrivateKey | Kind::ArmorInText)
        {
            let mut lines = vec![line];
            while !lines.last().is_some_and(|line| line.starts_with("-----END"))
                && let Some(line) = text.next_line(limits::LINE_LEN).map_err(long_line)?
            {
                lines.push(one_byte_each(unquoted(line)));
            }
            words.push((
                number,
                Vec::from_iter(lines.iter().flat_map(|line| [line, "\n"])).concat().into(),
            ));
            continue;
        }
        for mut word in line.split_ascii_whitespace() {
            // A word is cut around each separator, and before a key that was joined to it.
            while !word.is_empty() {
                let end = word.find(SEPARATORS).map_or(word.len(), |at| at.max(1));
                let (part, rest) =
                    word.split_at(find_secret(&word.as_bytes()[1..end]).map_or(end, |at| 1 + at));
                words.push((number, part.to_owned().into()));
                word = rest;
            }
        }
    }
    Ok(words)
}

/// ASCII text with as many characters, so that a typographic dash is one wrong character.
fn one_byte_each(text: &[u8]) -> Zeroizing<String> {
    let mut ascii = Zeroizing::new(String::with_capacity(text.len()));
    ascii.extend(text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).map(|c| match c {
        _ if c.is_ascii() => c,
        _ if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') => ' ',
        _ => '?',
    }));
    ascii
}

/// The key that `words` start with and how many of them it takes, if it is of a built-in kind.
fn typed(words: &[Word]) -> Option<(usize, Result<Identity>)> {
    let mut text = Zeroizing::new(String::with_capacity(words[0].1.len().max(MAX_TYPED_LEN)));
    let mut ends = Vec::new();
    for (_, word) in words {
        if !text.is_empty() && text.len() + word.len() > MAX_TYPED_LEN {
            break;
        }
        text.push_str(word);
        ends.push(text.len());
    }
    let mistyped = |why: String| Err(Problem::Mistyped(why).into());
    secret_prefixes().find_map(|prefix| {
        let typo = typo_in_prefix(text.as_bytes(), prefix)?;
        let readings = (1..).zip(ends.iter().map(|&end| &text[..end]));
        let readings = readings.filter(|(_, text)| text.len() >= prefix.len());
        let whole =
            readings.clone().find(|(_, text)| bech32::decode(prefix, text.as_bytes()).is_ok());
        match (whole, typo) {
            (Some((count, text)), None) => Some((count, built_in(text))),
            (Some((count, _)), Some(at)) => Some((count, mistyped(wrong_character(at)))),
            // It may be another program's key, under a similar prefix.
            (None, Some(_)) => None,
            (None, None) => {
                // A key that is too long goes on with more of a key's characters.
                let may_end = |&(count, _): &(usize, _)| {
                    count == ends.len() || !bech32::is_data(words[count].1.as_bytes())
                };
                Some((
                    1,
                    mistyped(mistake(prefix, readings.filter(may_end).map(|(_, text)| text))?),
                ))
            }
        }
    })
}

/// What is wrong with the one of `readings` whose length is nearest to that of a key.
fn mistake<'a>(prefix: &str, readings: impl Iterator<Item = &'a str>) -> Option<String> {
    let lengths: &[usize] = match prefix {
        paper::SECRET_PREFIX => &[132, 133],
        nieder_age::SecretKey::PREFIX => &[195],
        _ => &[prefix.len() + 58],
    };
    let pairs = readings.flat_map(|text| lengths.iter().map(move |&len| (text.as_bytes(), len)));
    let (text, len) = pairs.min_by_key(|(text, len)| text.len().abs_diff(*len))?;
    let mut faults = Vec::new();
    if text.len() != len {
        faults.push(format!(
            "it has {} characters and should have {len}, so it is mistyped or cut off",
            text.len()
        ));
    }
    // A character that Bech32 lacks is no part of the key, so it is public.
    if let Some(at) = (prefix.len()..text.len()).find(|&at| !bech32::is_data(&text[at..=at])) {
        let letter = char::from(text[at]).to_ascii_uppercase();
        let what = if letter.is_ascii_alphanumeric() {
            letter.into()
        } else {
            String::from("punctuation")
        };
        faults.push(format!("{}: after its prefix, a key has no {what}", wrong_character(at)));
    }
    if faults.is_empty() {
        let unknown = "its checksum fails, so more than one character is mistyped";
        faults.push(find_typo(prefix, text).map_or(unknown.into(), wrong_character));
    }
    Some(faults.join(", and "))
}

fn wrong_character(at: usize) -> String {
    format!("its character {} is mistyped (spaces do not count)", at + 1)
}

/// The index of the one wrong character after `prefix`, if there is just one. Every single mistake
/// within 1023 characters leaves a syndrome of its own.
fn find_typo(prefix: &str, text: &[u8]) -> Option<usize> {
    let (syndrome, mut place) = (bech32::syndrome(prefix, text), 0);
    for mut mistake in 1..32 {
        for at in (prefix.len()..text.len()).rev().take(1023) {
            place.conditional_assign(&(at as u64), syndrome.ct_eq(&mistake));
            mistake = bech32::step(mistake, 0);
        }
    }
    // Public: it is the result.
    Some(ct::declassify(place) as usize).filter(|&place| place > 0)
}
