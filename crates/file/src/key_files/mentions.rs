//! Recipients that a text holds in a form that no list has. To pass over one could leave it out.

use memchr::memmem::{find, find_iter};
use nieder_age::bech32;
use nieder_stream::Line;

use super::scan::starts_key;
use crate::text::sieve::Sieve;
use crate::{Zeroizing, limits};

/// How a Bech32 recipient starts, and the Base64 of the SSH keys that can be used.
const STARTS: [&str; 3] = ["age1", "AAAAC3NzaC1lZDI1", "AAAAB3NzaC1yc2E"];
/// No recipient is shorter.
const START_LEN: usize = 62;

/// Finds recipients within sentences, however those are encoded or wrapped.
#[derive(Default)]
pub(super) struct Mentions {
    sieve: Sieve,
    chars: Zeroizing<Vec<u8>>,
    /// The line and the start of the first two that differ. One may be the name of the text's own key.
    pub(super) found: Vec<(u64, [u8; START_LEN])>,
}

impl Mentions {
    pub(super) fn push(&mut self, piece: Line<'_>, ends_line: bool) {
        // The text may hold a secret, so this takes its room once and never moves.
        let room = limits::LINE_LEN + 2 * START_LEN - self.chars.len();
        self.chars.reserve(room);
        self.sieve.push(piece.bytes, ends_line, &mut self.chars);
        let places = STARTS.iter().flat_map(|start| find_iter(&self.chars, start));
        for start in places.filter_map(|at| self.chars[at..].first_chunk::<START_LEN>()) {
            // After a plugin's name come characters that neither prose nor Base64 keeps to.
            let is_bech32 =
                || bech32::is_data(&start[24..]) && !start.iter().any(u8::is_ascii_uppercase);
            let is_key = start[0] == b'A' || is_bech32();
            if is_key && self.found.len() < 2 && self.found.iter().all(|(_, old)| old != start) {
                self.found.push((piece.number, *start));
            }
        }
        let passed = self.chars.len().saturating_sub(START_LEN - 1);
        self.chars.drain(..passed);
    }
}

/// Whether a line is text in UTF-16 that was read as UTF-8, or holds a key that fared the other way.
pub(super) fn is_misread(line: &[u8], begin: &[u8]) -> bool {
    let holds_key = |order: fn(u16) -> [u8; 2]| {
        let mut raw = Zeroizing::new(Vec::with_capacity(2 * line.len()));
        raw.extend(line.utf8_chunks().flat_map(|part| part.valid().encode_utf16()).flat_map(order));
        (0..raw.len()).any(|at| starts_key(&raw[at..]))
            || find(&raw, begin).or(find(&raw, b".pub")).is_some()
    };
    (line.contains(&0) && line.windows(4).any(|four| matches!(four, [1..=0x7f, 0, 1..=0x7f, 0])))
        || (!line.is_ascii() && (holds_key(u16::to_le_bytes) || holds_key(u16::to_be_bytes)))
}
