//! The one judge of what a file, a line or an argument is.

use std::fmt;

use memchr::memmem;
use nieder_age::bech32::{self, has_prefix};
use nieder_age::pem::{self, Envelope, PUBLIC_KEY};
use nieder_stream::{Line, Text};
use subtle::{ConditionallySelectable, ConstantTimeEq};

use crate::{Identity, Zeroizing, paper, ssh};

pub(crate) const FILES: [Envelope; 2] = [pem::FILE, paper::FILE];
/// How all Bech32 secrets start.
const SECRET_STARTS: [&str; 3] = ["AGE-SECRET-KEY-", "AGE-PLUGIN-", "NIEDER-PAPER-KEY-"];
/// How the comments start that we and age write above a secret key.
const OWN_COMMENTS: [&str; 4] =
    ["# nieder secret", "# fingerprint:", "# created:", "# public key:"];
/// Longer than any word of prose, and shorter than any key.
const KEY_WORD_LEN: usize = 40;
/// What becomes of the line feed after `v1` in a program that takes a file for text.
const CHANGED_LINE_FEEDS: [&str; 6] = ["v1\r", "v1 -> ", "v1-> ", "v1\\n", "v1\\r", "v1=0A"];

/// What a file or an argument holds. Of several kinds in one text, the last in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Nothing but blank lines and comments.
    Empty,
    /// None of the others.
    Other,
    /// Armor that stands after other text, or whose BEGIN line was changed.
    ArmorInText,
    /// A public key of ours, of age, of a plugin or of SSH, or a list of them.
    PublicKey,
    /// Armor at the start of the text. It may be a locked key.
    Armored,
    /// A binary encrypted file that has been converted as if it were text.
    Mangled,
    /// A binary encrypted file. It may be a locked key.
    Binary,
    /// A private key of SSH, TLS or PuTTY.
    OtherPrivateKey,
    /// A secret key of ours, of age or of a plugin, even a mistyped one. One that is commented out
    /// counts if the text holds no other key and no armor.
    SecretKey,
}

impl Kind {
    /// Whether an encrypted file stands at the start.
    pub fn is_encrypted(self) -> bool {
        matches!(self, Self::Armored | Self::Mangled | Self::Binary)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty | Self::Other => "not in a format of keys or encrypted files",
            Self::PublicKey => "a public key",
            Self::SecretKey | Self::OtherPrivateKey => "a secret key",
            _ => "an encrypted file",
        })
    }
}

/// What a file is that starts with `head`. The readers of this crate look at 64 KiB.
pub fn classify(head: &[u8]) -> Kind {
    if let Some(rest) = after_magic(head) {
        let is_mangled = CHANGED_LINE_FEEDS.iter().any(|form| rest.starts_with(form.as_bytes()));
        return if is_mangled { Kind::Mangled } else { Kind::Binary };
    }
    let (mut text, mut kind) = (Text::new(head), Kind::Empty);
    let (mut is_first, mut has_commented_secret) = (true, false);
    // The first characters without their spaces, as a key that was typed in groups needs.
    let mut typed = Zeroizing::new(Vec::with_capacity(KEY_WORD_LEN));
    while let Ok(Some(line)) = text.next_line(usize::MAX) {
        let (whole, content) = (line.trimmed(), content(line));
        let found = match of_line(content) {
            _ if is_first && after_magic(whole).is_some() => Kind::Mangled,
            _ if is_first && FILES.iter().any(|file| whole == file.begin_line().as_bytes()) => {
                Kind::Armored
            }
            // An archive is not the key that it holds.
            _ if whole.contains(&0) => Kind::Other,
            Kind::SecretKey if is_whole_key(content) => return Kind::SecretKey,
            Kind::SecretKey | Kind::PublicKey if !is_whole_key(content) => Kind::Other,
            found => found,
        };
        kind = kind.max(found);
        if whole.contains(&0) {
            break;
        }
        is_first &= whole.is_empty();
        has_commented_secret |= content.is_empty() && key_within(whole) == Kind::SecretKey;
        // Of a character that is not ASCII, only the first byte is kept, and none of a no-break space.
        let is_kept = |c: &&u8| !c.is_ascii_whitespace() && !matches!(c, 0x80..=0xbf | 0xc2);
        let room = KEY_WORD_LEN - typed.len();
        typed.extend(content.iter().filter(is_kept).take(room));
    }
    let is_typed = secret_prefixes().any(|prefix| typo_in_prefix(&typed, prefix).is_some());
    if is_typed || (has_commented_secret && kind <= Kind::Other) { Kind::SecretKey } else { kind }
}

/// What follows the magic of a binary file. A paper key in lower case starts with the same letters.
pub(crate) fn after_magic(head: &[u8]) -> Option<&[u8]> {
    FILES
        .iter()
        .find_map(|file| head.strip_prefix(file.magic))
        .filter(|_| of_start(head) == Kind::Other)
}

/// The kind of key that an argument is or holds, or else [`Kind::Other`]: it may name a file. A key
/// may stand behind quotes, spaces or a written `\n`, and must not be repeated in a message.
///
/// Only the text decides. If the file system had a say, a file named like a recipient could take
/// that recipient's place. A mistyped key counts as a key for the same reason.
pub fn classify_argument(text: &str) -> Kind {
    let lines = text
        .split(['\n', '\r'])
        .flat_map(|line| line.split("\\n"))
        .flat_map(|line| line.split("\\r"));
    let kinds = lines.map(|line| key_within(Line { number: 1, bytes: line.as_bytes() }.trimmed()));
    kinds.fold(Kind::Other, Kind::max)
}

/// The kind of key in any word of a line. After a word with a slash it is a path.
pub(crate) fn key_within(line: &[u8]) -> Kind {
    let has_slash = |word: &[u8]| word.iter().any(|c| b"/\\".contains(c));
    // People type a key from a sheet in groups.
    let (mut kind, mut at) = (of_word(&without_spaces(line)).max(of_label(line)), 0);
    for word in line.split(|c| c.is_ascii_whitespace() || b",;|#\"'`=:()[]{}<>".contains(c)) {
        kind = kind
            .max(ssh::after_key(&line[at..]).map_or_else(|| of_word(word), |_| Kind::PublicKey));
        if let Some(joined) = find_secret(word).filter(|&at| !has_slash(&word[..at])) {
            kind = kind.max(of_word(&word[joined..]));
        }
        at += word.len() + 1;
        if has_slash(word.strip_suffix(b"\\").unwrap_or(word)) && kind < Kind::PublicKey {
            break;
        }
    }
    kind
}

/// Whether a word is a Bech32 key, if only a mistyped or cut one, and not the name of a file.
fn of_word(word: &[u8]) -> Kind {
    let word = word.strip_suffix(b"\\").unwrap_or(word);
    let kind = of_start(word);
    // `age1….pub` is a file. A full stop with nothing after it was copied with the key.
    let is_name = word.iter().rev().skip(1).any(|c| b"./\\".contains(c)) || word.ends_with(b"/");
    let has_long_run = word.split(|c| !c.is_ascii_alphanumeric()).any(|run| run.len() >= 50);
    let data = word.rsplit(|&c| c == b'1').next().unwrap_or_default();
    let is_mistyped = || !is_name && (has_long_run || (data.len() >= 16 && bech32::is_data(data)));
    let is_key = kind != Kind::Other && (bech32::prefix_of(word).is_some() || is_mistyped());
    if is_key { kind } else { Kind::Other }
}

/// What the [`content`] of a line starts, if only in passing.
pub(crate) fn of_line(line: &[u8]) -> Kind {
    match of_start(line) {
        _ if line.is_empty() => Kind::Empty,
        Kind::Other if ssh::split(line).is_some() => Kind::PublicKey,
        Kind::Other if has_prefix(line, "ssh-ed25519 ") || has_prefix(line, "ssh-rsa ") => {
            Kind::PublicKey
        }
        Kind::Other => match of_label(line) {
            // Source code and prose mention such a label.
            Kind::OtherPrivateKey if !line.starts_with(b"--") && !line.starts_with(b"PuTTY") => {
                Kind::Other
            }
            kind => kind,
        },
        kind => kind,
    }
}

fn of_start(text: &[u8]) -> Kind {
    match SECRET_STARTS.iter().any(|start| has_prefix(text, start)) {
        true => Kind::SecretKey,
        false if has_prefix(text, "age1") => Kind::PublicKey,
        false => Kind::Other,
    }
}

/// The kind of block whose first line stands anywhere in `line`.
fn of_label(line: &[u8]) -> Kind {
    let holds = |text: &str| memmem::find(line, text.as_bytes()).is_some();
    if !line.contains(&b' ') {
        Kind::Other
    } else if holds("PuTTY-User-Key-File-") || (holds("BEGIN ") && holds(" PRIVATE KEY")) {
        Kind::OtherPrivateKey
    } else if holds("BEGIN ") && (holds(PUBLIC_KEY.label) || holds("SSH2 PUBLIC KEY")) {
        Kind::PublicKey
    } else if (holds("BEGIN ") || holds("-----")) && FILES.iter().any(|file| holds(file.label)) {
        Kind::ArmorInText
    } else {
        Kind::Other
    }
}

/// In some other text, `age1,age2` and `age-plugin-nieder` are no keys.
pub(crate) fn is_whole_key(text: &[u8]) -> bool {
    let mut words = text.split(u8::is_ascii_whitespace);
    words.clone().any(|word| word.len() >= KEY_WORD_LEN)
        || ssh::split(text).is_some()
        || of_label(text) != Kind::Other
        || words.next().is_some_and(|word| of_word(word) != Kind::Other)
}

/// A line without its spaces and the `>` marks of a reply.
pub(crate) fn unquoted(mut line: Line<'_>) -> &[u8] {
    while let [b'>', bytes @ ..] = line.trimmed() {
        line.bytes = bytes;
    }
    line.trimmed()
}

/// A line of a key file without its comment, quoting and spaces.
pub(crate) fn content(line: Line<'_>) -> &[u8] {
    let mut text = unquoted(line);
    if of_start(text) == Kind::Other && ssh::split(text).is_some() {
        return text;
    }
    // A key file that has lost its line breaks is no comment.
    if OWN_COMMENTS.iter().any(|comment| has_prefix(text, comment)) {
        text =
            find_secret(text).map(|at| &text[at..]).filter(|key| is_whole_key(key)).unwrap_or(b"");
    }
    text[..memchr::memchr(b'#', text).unwrap_or(text.len())].trim_ascii_end()
}

/// Where the first Bech32 secret starts. Only what stands next to a dash is looked at.
pub(crate) fn find_secret(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'-', text).find_map(|dash| {
        SECRET_STARTS.iter().find_map(|start| {
            dash.checked_sub(start.find('-')?).filter(|&at| has_prefix(&text[at..], start))
        })
    })
}

pub(crate) fn without_spaces(text: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut kept = Zeroizing::new(text.to_vec());
    kept.retain(|c| !c.is_ascii_whitespace());
    kept
}

/// The prefixes of the secret keys that are built in.
pub(crate) fn secret_prefixes() -> impl Iterator<Item = &'static str> {
    [paper::SECRET_PREFIX].into_iter().chain(Identity::PREFIXES)
}

/// `Some` if `text` starts with `prefix` but for at most one character, whose index it then holds.
pub(crate) fn typo_in_prefix(text: &[u8], prefix: &str) -> Option<Option<usize>> {
    let (mut wrong, mut place) = (0, 0);
    for (at, (typed, meant)) in (0..).zip(text.get(..prefix.len())?.iter().zip(prefix.bytes())) {
        let differs = !(typed.ct_eq(&meant) | typed.ct_eq(&meant.to_ascii_lowercase()));
        wrong += differs.unwrap_u8();
        u32::conditional_assign(&mut place, &at, differs);
    }
    // A secret's characters include no dash, so they never come this near to a prefix.
    (wrong <= 1).then_some((wrong == 1).then_some(place as usize))
}
