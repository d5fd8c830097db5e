//! Keeps binary data and escape sequences off a terminal.

use zeroize::Zeroizing;

/// Follows a stream of UTF-8 whose characters may be split between writes.
#[derive(Default)]
pub(super) struct TextCheck {
    unfinished: Zeroizing<Vec<u8>>,
}

impl TextCheck {
    /// Whether the stream so far stops inside a character.
    pub(super) fn is_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    /// The whole characters that `bytes` completes, or `None` if they are not plain text.
    pub(super) fn pass(&mut self, bytes: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let mut joined = Zeroizing::new([&self.unfinished, bytes].concat());
        let whole = match str::from_utf8(&joined) {
            Ok(text) => text.len(),
            Err(error) if error.error_len().is_none() => error.valid_up_to(),
            Err(_) => return None,
        };
        self.unfinished = Zeroizing::new(joined.split_off(whole));
        let plain = |c: char| !c.is_control() || matches!(c, '\n' | '\r' | '\t');
        str::from_utf8(&joined).ok()?.chars().all(plain).then_some(joined)
    }
}

#[cfg(test)]
mod tests {
    use super::TextCheck;

    #[test]
    fn text_passes_wherever_it_is_split() {
        let text = "naïve\t€ 🦀\r\n".as_bytes();
        for split in 0..=text.len() {
            let mut check = TextCheck::default();
            let (first, second) = text.split_at(split);
            let parts = [check.pass(first).unwrap().to_vec(), check.pass(second).unwrap().to_vec()];
            assert_eq!(parts.concat(), text);
        }
    }

    #[test]
    fn binary_and_escapes_do_not() {
        for bytes in [&b"a\0"[..], b"\x1b[2J", b"\xff", "\u{9b}2J".as_bytes()] {
            assert!(TextCheck::default().pass(bytes).is_none());
        }
    }
}
