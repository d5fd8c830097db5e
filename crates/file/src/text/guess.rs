//! The likely cause of a refusal. No guess decides what is accepted.

use memchr::memmem::find;
use nieder_age::bech32::has_prefix;
use nieder_age::{BadChunk, Opener, pem};
use nieder_stream::Text;

use super::source::HEAD_LEN;
use crate::classify::{FILES, key_within};
use crate::{Error, Kind, Problem, Result, Zeroizing, classify};

/// How the files of both schemes start in Base64 and in hex.
const ENCODED: [(&str, Problem); 4] = [
    ("YWdlLWVuY3J5cHRp", Problem::Base64),
    ("bmllZGVyLXBhcGVy", Problem::Base64),
    ("6167652d656e637279707469", Problem::Hex),
    ("6e69656465722d7061706572", Problem::Hex),
];

/// Why a file that starts with `head` is not of the `expected` kind.
pub(crate) fn wrong_kind(head: &[u8], expected: Kind) -> Error {
    let is_begun = |block: &pem::Envelope| {
        block.magic.starts_with(head) || block.begin_line().as_bytes().starts_with(head)
    };
    let found = classify(head);
    let problem = match found {
        _ if head.is_empty() => Problem::Empty,
        _ if FILES.iter().chain([&pem::PUBLIC_KEY]).any(is_begun) => return Error::CutOff,
        Kind::Empty if head.len() >= HEAD_LEN => {
            let what = "the text before the first key or BEGIN line, in bytes,";
            return Error::Limit { what, limit: HEAD_LEN };
        }
        Kind::Mangled => Problem::Mangled,
        Kind::Binary => Problem::WrongKind { expected, found },
        _ => in_text(head, expected, found).unwrap_or(Problem::WrongKind { expected, found }),
    };
    problem.into()
}

fn in_text(head: &[u8], expected: Kind, found: Kind) -> Option<Problem> {
    if matches!(head, [1..=0x7f, 0, 1..=0x7f, 0, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..]) {
        return Some(Problem::UnmarkedUtf16);
    }
    let (mut text, mut sops, mut is_first) = (Text::new(head), Sops::default(), true);
    while let Ok(Some(line)) = text.next_line(usize::MAX) {
        let line = line.trimmed();
        let encoded = ENCODED.into_iter().find(|(start, _)| is_first && has_prefix(line, start));
        is_first &= line.is_empty();
        if sops.refuse(line).is_err() {
            return Some(Problem::Sops);
        } else if found == Kind::Other && encoded.is_some() {
            return encoded.map(|(_, problem)| problem);
        } else if found == Kind::Other && has_prefix(line, "Content-Transfer-Encoding: base64") {
            return Some(Problem::Base64Mail);
        // age names the recipient above a secret key.
        } else if found == Kind::Empty
            && !has_prefix(line, "# public key:")
            && key_within(line) == Kind::PublicKey
        {
            return Some(Problem::CommentedOut(Kind::PublicKey));
        }
    }
    match find(head, b"age-encryption.org/v1\n-> ") {
        Some(at) if expected.is_encrypted() => Some(Problem::TextBeforeHeader(at)),
        _ => (found == Kind::Empty).then_some(Problem::Empty),
    }
}

pub(crate) fn bad_chunk(opener: &Opener, chunk: BadChunk) -> Error {
    without_additions(opener, chunk).map_or(chunk.error(), |_| Error::TrailingData)
}

/// The plaintext of a last chunk that is whole but for one of the usual additions to a file: a line
/// ending, padding or a second file.
pub(crate) fn without_additions(opener: &Opener, chunk: BadChunk) -> Option<Zeroizing<Vec<u8>>> {
    let bytes = chunk.sealed;
    let padding = bytes.iter().rposition(|byte| Some(byte) != bytes.last()).map_or(0, |at| at + 1);
    // The tag may end in the padding's byte by chance, and a line ending may have three bytes.
    let mut ends = (padding.saturating_sub(2)..padding + 3).chain(find(bytes, pem::FILE.magic));
    ends.find_map(|len| opener.open_as_last(chunk, len))
}

/// Knows a sops document by two marks, of which prose may mention either. Its age blocks hold only
/// its data key, and must not pass for its contents.
#[derive(Default)]
pub(super) struct Sops {
    value: bool,
    metadata: bool,
}

impl Sops {
    pub(super) fn refuse(&mut self, line: &[u8]) -> Result<()> {
        // No line of Base64 has a mark, and most lines are such.
        if memchr::memchr3(b':', b'[', b'_', line).is_some() {
            self.value |= find(line, b"ENC[AES256_GCM,data:").is_some();
            // YAML, INI, JSON and dotenv.
            self.metadata |= matches!(line.trim_ascii(), b"sops:" | b"[sops]")
                || find(line, b"\"sops\":").is_some()
                || line.starts_with(b"sops_");
        }
        if self.value && self.metadata { Err(Problem::Sops.into()) } else { Ok(()) }
    }
}
