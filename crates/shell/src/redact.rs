//! Keeps an argument that may be a secret out of every message.
//!
//! People put a key where the name of its file belongs, as in `-i "$KEY"`, and a message that
//! repeated it would put it into a log. It may be quoted, escaped or in Base64, so whatever is too
//! much like a key and too little like a name counts.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;

const HIDDEN: &str = "(hidden, as it may be a secret)";

/// A message may cut an argument short, so it is searched for every run of this many bytes.
const PIECE_LEN: usize = 16;

static PIECES: LazyLock<HashSet<[u8; PIECE_LEN]>> = LazyLock::new(|| {
    let mut pieces = HashSet::new();
    for word in std::env::args_os().skip(1) {
        let word = word.to_string_lossy();
        let value = value_of(&word);
        if may_be_secret(value) && !Path::new(value).exists() {
            // A message may name the type of an SSH key.
            let value = match value.split_once(" AAAA") {
                Some((kind, key)) if kind.len() < 50 && !kind.contains(char::is_uppercase) => key,
                _ => value,
            };
            pieces.extend(value.to_ascii_lowercase().as_bytes().array_windows());
        }
    }
    pieces
});

/// `VALUE` of `--option=VALUE`, or else the whole word.
fn value_of(word: &str) -> &str {
    let is_option = |name: &str| {
        name.starts_with('-') && name.chars().all(|c| c == '-' || c.is_ascii_lowercase())
    };
    word.split_once('=').filter(|(name, _)| is_option(name)).map_or(word, |(_, value)| value)
}

fn may_be_secret(text: &str) -> bool {
    const MARKS: [&str; 4] = ["AGESECRETKEY", "AGEPLUGIN", "NIEDERPAPERKEY", "PRIVATEKEY"];
    let letters = text.to_ascii_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let has_mark = letters.len() >= 50 && MARKS.iter().any(|mark| letters.contains(mark));
    let has_long_run = text.split(|c| !is_base64(c) || c == '/').any(|run| run.len() >= 32);
    let is_all_base64 = text.len() >= 40
        && text.chars().all(is_base64)
        && text.contains(char::is_uppercase)
        && !text.starts_with('/');
    let has_extension = Path::new(text).extension().is_some_and(|end| (1..=5).contains(&end.len()));
    let is_plain = !text.contains(['"', '#', '=', '+'])
        && text.split(['/', '\\']).all(|name| name.len() <= 128);
    let is_name = (has_extension && is_plain) || text.starts_with("age1");
    has_mark || ((has_long_run || is_all_base64) && (!is_name || text.contains('\n')))
}

pub(crate) fn is_base64(c: char) -> bool {
    c.is_ascii_alphanumeric() || "+/=".contains(c)
}

/// Whether an argument starts a secret key that the shell has cut into words, each of which is too
/// short to be known by itself.
pub(crate) fn has_split_key() -> bool {
    let starts =
        ["AGE-SECRET-KEY-1", "AGE-SECRET-KEY-PQ-1", "AGE-PLUGIN-NIEDER-1", "NIEDER-PAPER-KEY-1"];
    std::env::args_os().skip(1).any(|word| {
        let text = word.to_string_lossy().to_ascii_uppercase();
        let is_start = starts.iter().any(|start| text.starts_with(start));
        is_start && !may_be_secret(&text) && !text.contains('.') && !Path::new(&word).exists()
    })
}

/// `text` without any piece of an argument that may be a secret.
pub(crate) fn without_secrets(text: &str) -> String {
    let (mut shown, mut hidden_until) = (String::new(), 0);
    let lower = text.to_ascii_lowercase();
    for (at, c) in text.char_indices() {
        if lower.as_bytes()[at..].first_chunk().is_some_and(|piece| PIECES.contains(piece)) {
            if at >= hidden_until {
                shown += HIDDEN;
            }
            hidden_until = at + PIECE_LEN;
        } else if at >= hidden_until {
            shown.push(c);
        }
    }
    shown
}
