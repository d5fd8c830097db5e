//! Tells from its start what a file or a line of a key file is.

use std::io::Read;

use base64ct::{Base64, Encoding};
use nieder_stream::{Line, Text};
use zeroize::Zeroizing;

use crate::age::wrap::{mlkem, nieder, x25519};
use crate::encoding::bech32::{self, has_prefix};
use crate::encoding::pem::{self, Envelope};
use crate::encoding::sops::Sops;
use crate::encoding::source::{PEEK_LEN, Peeked, Source};
use crate::encoding::{armor, ssh};
use crate::{Error, FileKind, Result, age, paper};

const FILES: [Envelope; 2] = [age::FILE, paper::FILE];
pub(crate) const PUBLIC_KEY: Envelope =
    Envelope { label: "NIEDER PUBLIC KEY", magic: b"nieder-pub-v" };
/// Of the secret keys that this crate reads.
pub(crate) const SECRET_PREFIXES: [&str; 4] =
    [nieder::SECRET_PREFIX, paper::SECRET_PREFIX, mlkem::SECRET_PREFIX, x25519::SECRET_PREFIX];
/// How those and all other Bech32 secrets start.
const SECRET_STARTS: [&str; 3] = ["AGE-SECRET-KEY-", "AGE-PLUGIN-", "NIEDER-PAPER-KEY-"];
/// How the comments start that we and age write above a secret key.
const OWN_COMMENTS: [&str; 4] =
    ["# nieder secret", "# fingerprint:", "# created:", "# public key:"];

/// How far a text that is refused is searched for a block.
const SEARCH_LEN: u64 = 64 << 20;
/// Longer than any word of prose, and shorter than any key.
const KEY_WORD_LEN: usize = 40;

fn binary_file(start: &[u8]) -> Option<Envelope> {
    FILES.into_iter().find(|file| start.starts_with(file.magic))
}

/// What a line starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Binary(Envelope),
    Armor(Envelope),
    PublicKey,
    RecipientLine,
    IdentityLine,
    /// A private key in PEM, as of SSH or TLS.
    PrivateBlock,
    Unknown,
}

impl Start {
    /// Keys of other programs count as keys, so that the message can name them.
    pub(crate) fn of_line(line: &[u8]) -> Self {
        let any = |prefixes: &[&str]| prefixes.iter().any(|prefix| has_prefix(line, prefix));
        let holds = |label: &str| {
            line.windows(label.len()).any(|part| part.eq_ignore_ascii_case(label.as_bytes()))
        };
        let begins = |label| holds(label) && (holds("-----") || holds("BEGIN "));
        if any(&SECRET_STARTS) {
            Self::IdentityLine
        } else if any(&["-----BEGIN OPENSSH"])
            || (any(&["-----BEGIN "]) && holds(" PRIVATE KEY-----"))
        {
            Self::PrivateBlock
        } else if any(&["age1", "ssh-ed25519 ", "ssh-rsa "]) || ssh::split(line).is_some() {
            Self::RecipientLine
        } else if let Some(file) = binary_file(line) {
            Self::Binary(file)
        } else if holds("BEGIN ") && holds(PUBLIC_KEY.label) {
            Self::PublicKey
        } else {
            let armor = FILES.into_iter().find(|file| begins(file.label));
            armor.map_or(Self::Unknown, Self::Armor)
        }
    }

    /// The error for finding this in place of `expected`.
    pub(crate) fn instead_of(self, expected: FileKind) -> Error {
        let found = match self {
            Self::Binary(_) | Self::Armor(_) => FileKind::Encrypted,
            Self::PublicKey | Self::RecipientLine => FileKind::PublicKey,
            Self::IdentityLine | Self::PrivateBlock => FileKind::SecretKey,
            Self::Unknown => FileKind::Unknown,
        };
        Error::WrongKind { expected, found }
    }
}

/// A line without its spaces and the `>` marks of a reply.
pub(crate) fn unquoted(mut line: Line<'_>) -> &[u8] {
    loop {
        match line.trimmed() {
            [b'>', bytes @ ..] => line.bytes = bytes,
            text => return text,
        }
    }
}

/// A line of a key file without its comment, quoting and spaces, unless nothing is left.
pub(crate) fn content(line: Line<'_>) -> Option<&[u8]> {
    let mut text = unquoted(line);
    if ssh::split(text).is_some() {
        return Some(text);
    }
    // A key file that has lost its line breaks is no comment.
    if OWN_COMMENTS.iter().any(|comment| has_prefix(text, comment)) {
        text = &text[find_secret(text)?..];
        if is_in_passing(text) {
            return None;
        }
    }
    let text = text.split(|&byte| byte == b'#').next()?.trim_ascii_end();
    (!text.is_empty()).then_some(text)
}

/// Where the first Bech32 secret starts. Only what stands next to a dash is looked at.
pub(crate) fn find_secret(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'-', text).find_map(|dash| {
        SECRET_STARTS.iter().find_map(|start| {
            dash.checked_sub(start.find('-')?).filter(|&at| has_prefix(&text[at..], start))
        })
    })
}

/// The kind of key that a comment holds, if any. age names the recipient above a secret key.
fn commented_out(comment: &[u8]) -> Option<FileKind> {
    let words = comment.split(|&c| c == b'#' || c.is_ascii_whitespace());
    let mut long = words.filter(|word| word.len() >= KEY_WORD_LEN);
    let rest = comment.splitn(2, |&c| c == b'#').last()?.trim_ascii_start();
    if long.clone().any(|word| find_secret(word).is_some()) {
        Some(FileKind::SecretKey)
    } else {
        let is_public = Start::of_line(rest) == Start::PublicKey
            || long.any(|word| {
                memchr::memmem::find(word, b"age1").is_some() || word.starts_with(b"AAAA")
            });
        (is_public && !has_prefix(rest, "public key:")).then_some(FileKind::PublicKey)
    }
}

/// Whether the [`content`] of a line amid prose is meant as a key, even if it is mistyped. To pass
/// over such a line would leave a recipient out.
pub(crate) fn is_key_line(text: &[u8]) -> bool {
    let one_word = !text.iter().any(u8::is_ascii_whitespace);
    match Start::of_line(text) {
        Start::RecipientLine => one_word || !is_in_passing(text),
        Start::IdentityLine | Start::PrivateBlock => !is_in_passing(text),
        _ => one_word && bech32::resembles(text),
    }
}

/// In some other text, `age1,age2` and `age-plugin-nieder` are no keys.
fn is_in_passing(text: &[u8]) -> bool {
    !text.starts_with(b"-")
        && ssh::split(text).is_none()
        && text.split(u8::is_ascii_whitespace).all(|word| word.len() < KEY_WORD_LEN)
}

pub(crate) fn peek<R: Read>(input: R) -> Result<(Start, Peeked<R>)> {
    let input = Peeked::new(input, &FILES)?;
    Ok((start_of(input.seen(), input.whole().is_some())?, input))
}

/// Takes a binary file or strict armor.
pub(super) fn open<R: Read>(input: R) -> Result<(Envelope, Source<R>)> {
    let mut input = Peeked::new(input, &FILES)?;
    let refusal = match start_of(input.seen(), input.whole().is_some()) {
        Ok(Start::Binary(file)) => return Ok((file, Source::Binary(input))),
        Ok(Start::Armor(file)) => {
            return Ok((file, Source::Armored(armor::Reader::strict(input, file)?.into())));
        }
        start => refusal_without_block(start)?,
    };
    // The file is refused in any case. This search only finds the right message.
    Err(match armor::Reader::in_text((&mut input as &mut dyn Read).take(SEARCH_LEN), &FILES) {
        Ok((_, line)) => pem::amid_text(line, "begins a block amid other text"),
        Err(error @ Error::Sops) => error,
        Err(_) => refusal,
    })
}

/// Takes a binary file, or any text that holds one armored block.
pub(super) fn open_in_text<R: Read>(input: R) -> Result<(Envelope, Source<R>)> {
    let input = Peeked::new(input, &FILES)?;
    let refusal = match start_of(input.seen(), input.whole().is_some()) {
        Ok(Start::Binary(file)) => return Ok((file, Source::Binary(input))),
        Ok(Start::Armor(_)) => {
            Error::Armor(format!("{}no encrypted file follows its BEGIN line", pem::DAMAGED))
        }
        Err(Error::Limit { .. }) => Start::Unknown.instead_of(FileKind::Encrypted),
        start => refusal_without_block(start)?,
    };
    match armor::Reader::in_text(input, &FILES) {
        Ok((reader, _)) => Ok((reader.envelope(), Source::Armored(reader.into()))),
        Err(Error::WrongKind { .. }) => Err(refusal),
        Err(error) => Err(error),
    }
}

/// What to say of a text with this start if it holds no block. Fails if it is not to be searched.
fn refusal_without_block(start: Result<Start>) -> Result<Error> {
    match start {
        // The search is not for secrets: it does not wipe its buffers.
        Ok(start @ (Start::IdentityLine | Start::PrivateBlock)) => {
            Err(start.instead_of(FileKind::Encrypted))
        }
        Ok(start) => Ok(start.instead_of(FileKind::Encrypted)),
        // All that was seen is comments, and `#` may be a margin.
        Err(
            error @ (Error::Empty | Error::CommentedOut(FileKind::PublicKey) | Error::Limit { .. }),
        ) => Ok(error),
        Err(error) => Err(error),
    }
}

/// The name of the encoding, if `text` starts a binary file in one that has no BEGIN line.
fn encoding_of(text: &[u8]) -> Option<&'static str> {
    FILES.iter().find_map(|file| {
        let start = &file.magic[..12];
        let forms = [("Base64", Base64::encode_string(start)), ("hex", hex::encode(start))];
        forms.into_iter().find(|(_, form)| has_prefix(text, form)).map(|(name, _)| name)
    })
}

/// What a file is that starts with `bytes`, which may be the `whole` of it.
fn start_of(bytes: &[u8], whole: bool) -> Result<Start> {
    if let Some(file) = binary_file(bytes) {
        return Ok(Start::Binary(file));
    }
    let is_begun = |block: &Envelope| block.begin_line().as_bytes().starts_with(bytes);
    let is_cut = |file: &Envelope| file.magic.starts_with(bytes) || is_begun(file);
    if !bytes.is_empty() && (FILES.iter().any(is_cut) || is_begun(&PUBLIC_KEY)) {
        return Err(Error::CutOff);
    }

    let mut text = Text::new(bytes);
    let (mut empty, mut commented, mut sops) = (true, None, Sops::default());
    // The first characters without their spaces, as a key that was typed in groups needs.
    let mut typed = Zeroizing::new(Vec::with_capacity(KEY_WORD_LEN));
    // A title or greeting is passed over here, so that the parser can name its line.
    loop {
        let line = match text.next_line(usize::MAX) {
            Ok(Some(line)) => line,
            Ok(None) if empty && whole => {
                return Err(commented.map_or(Error::Empty, Error::CommentedOut));
            }
            Ok(None) if empty => {
                let what = "the text before the first key or BEGIN line, in bytes,";
                return Err(Error::Limit { what, limit: PEEK_LEN });
            }
            _ => return Ok(Start::Unknown),
        };
        sops.refuse(line.bytes)?;
        let Some(content) = content(line) else {
            commented = commented.or_else(|| commented_out(line.bytes));
            continue;
        };
        let room = KEY_WORD_LEN - typed.len();
        // Of a character that is not ASCII, only the first byte is kept, and none of a no-break space.
        let is_kept = |c: &&u8| !c.is_ascii_whitespace() && !matches!(c, 0x80..=0xbf | 0xc2);
        typed.extend(content.iter().filter(is_kept).take(room));
        if SECRET_PREFIXES.iter().any(|prefix| bech32::typo_in_prefix(&typed, prefix).is_some()) {
            return Ok(Start::IdentityLine);
        }
        let in_passing = !empty && is_in_passing(content);
        match Start::of_line(content) {
            Start::RecipientLine | Start::IdentityLine if in_passing => empty = false,
            Start::Binary(_) if empty => return Err(Error::Mangled),
            Start::Unknown if empty && let Some(name) = encoding_of(content) => {
                return Err(Error::Encoded(name));
            }
            // An archive is not the key that it holds.
            Start::Unknown if line.bytes.contains(&0) => return Ok(Start::Unknown),
            Start::Unknown | Start::Binary(_) => empty = false,
            start => return Ok(start),
        }
    }
}
