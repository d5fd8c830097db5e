//! A margin that has letters in it: `Bob> `, or the time and name in a chat's log. It is what stands
//! before BEGIN on its line, if the next line starts in the same way.
//!
//! The text has been through the [sieve](super::sieve), so it has no spaces.

use super::sieve::is_base64;

/// A margin grows by less than this from line to line, and by less than an END line has letters.
const MAX_GROWTH: usize = 16;

#[derive(Default)]
pub(super) struct Margin {
    /// As the last line had it.
    chars: Vec<u8>,
    repeated: bool,
}

impl Margin {
    pub(super) fn new(before_begin: &[u8]) -> Self {
        Self { chars: before_begin.to_vec(), repeated: false }
    }

    /// How many characters of `line` are the margin.
    pub(super) fn len_in(&mut self, line: &[u8]) -> usize {
        if self.chars.is_empty() {
            return 0;
        }
        let len = self.matches(line);
        self.repeated |= len.is_some();
        if len.is_some() || !self.repeated {
            line[..len.unwrap_or(0)].clone_into(&mut self.chars);
        }
        len.unwrap_or(0)
    }

    fn matches(&self, line: &[u8]) -> Option<usize> {
        let is_mark = |c: &u8| !is_base64(&[*c]);
        let near = &line[..line.len().min(self.chars.len() + MAX_GROWTH)];
        // Base64 has no punctuation, so up to the margin's last mark the words may be any.
        let (mut old, mut new) = (&self.chars[..], near);
        while let Some(at) = old.iter().position(is_mark) {
            let own = new.iter().position(is_mark).filter(|&own| new[own] == old[at])?;
            (old, new) = (&old[at + 1..], &new[own + 1..]);
        }
        // After that mark only the time or a count may differ.
        let digits = |text: &[u8]| text.iter().take_while(|c| c.is_ascii_digit()).count();
        while !old.is_empty() {
            let (old_len, new_len) = match (digits(old), old, new) {
                (0, [b'A' | b'P', b'M', ..], [b'A' | b'P', b'M', ..]) => (2, 2),
                (0, [b'a' | b'p', b'm', ..], [b'a' | b'p', b'm', ..]) => (2, 2),
                (0, [a, ..], [b, ..]) if a == b => (1, 1),
                (0, ..) => return None,
                (len, ..) if len < old.len() => (len, digits(new)),
                // Base64 may start with digits too, so a last number widens only from 99 to 100.
                (len, ..) if old.iter().all(|&c| c == b'9') && new.starts_with(b"10") => {
                    (len, len + 1)
                }
                (len, ..) => (len, len),
            };
            if old[0].is_ascii_digit() && !(1..=digits(new)).contains(&new_len) {
                return None;
            }
            (old, new) = (&old[old_len..], &new[new_len..]);
        }
        Some(near.len() - new.len())
    }
}
