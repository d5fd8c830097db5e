//! Tells a key that is given as an argument from the name of a file.
//!
//! Only the text decides. If the file system had a say, a file named like a recipient could take
//! that recipient's place. A mistyped key counts as a key for the same reason.

use nieder_stream::Line;

use crate::encoding::{bech32, ssh};
use crate::scheme::sniff::Start;

/// More letters and digits in a row than a file's name has, and fewer than most keys have.
const RUN_LEN: usize = 50;
/// A key that was cut off is known by this many characters of Bech32's alphabet.
const CUT_LEN: usize = 16;

/// Whether `text` is or holds a key, public or secret. Then it must not be repeated in a message.
pub fn is_key_text(text: &str) -> bool {
    text.split(['\n', '\r']).any(|line| {
        let line = Line { number: 1, bytes: line.as_bytes() }.trimmed();
        let is_block = line.starts_with(b"-----") && Start::of_line(line) != Start::Unknown;
        // People type a key from a sheet in groups.
        let joined = || line.iter().copied().filter(|c| !c.is_ascii_whitespace()).collect();
        is_block || holds_key(line) || is_bech32_key(&zeroize::Zeroizing::<Vec<u8>>::new(joined()))
    })
}

/// Whether a word of the line is a key, unless an earlier word shows the line to be a path.
fn holds_key(line: &[u8]) -> bool {
    let mut words = line.split(|c| c.is_ascii_whitespace() || b",;|#\"'".contains(c));
    let mut after_ssh_type = false;
    words.find_map(|word| {
        // The Base64 of an SSH key starts with the length of its type's name, and may hold slashes.
        if is_bech32_key(word) || (after_ssh_type && word.starts_with(b"AAAA")) {
            return Some(true);
        }
        after_ssh_type |= ssh::is_type(word);
        is_path(word).then_some(false)
    }) == Some(true)
}

fn is_path(word: &[u8]) -> bool {
    word.iter().any(|c| b"/\\".contains(c))
}

fn is_bech32_key(word: &[u8]) -> bool {
    if !matches!(Start::of_line(word), Start::RecipientLine | Start::IdentityLine) || is_path(word)
    {
        return false;
    }
    // A plugin's name may hold a dot, and its data may be short.
    let is_mistyped = || {
        let mut runs = word.split(|c| !c.is_ascii_alphanumeric());
        let data = word.rsplit(|&c| c == b'1').next().unwrap_or_default();
        runs.any(|run| run.len() >= RUN_LEN) || (data.len() >= CUT_LEN && bech32::is_data(data))
    };
    bech32::prefix_of(word).is_some() || (!has_extension(word) && is_mistyped())
}

/// `age1….pub` is a file. A full stop with nothing after it was copied with the key.
fn has_extension(word: &[u8]) -> bool {
    word.split_last().is_some_and(|(_, start)| start.contains(&b'.'))
}
