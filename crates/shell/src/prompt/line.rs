//! Editing a secret line.
//!
//! The terminal's own editor will not do. It cuts a long line without a word, and when the process
//! is stopped it hands what has been typed to the shell, which shows it.

use nieder_file::limits::PASSPHRASE_LEN;
use rustix::termios::{SpecialCodeIndex as Code, Termios};
use zeroize::Zeroizing;

/// What a typed byte means.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Enter,
    EndOfFile,
    Erase,
    EraseWord,
    EraseLine,
    /// The next byte stands for itself.
    Quote,
    Text(u8),
}

impl Key {
    pub(super) fn of(byte: u8, modes: &Termios) -> Self {
        /// `_POSIX_VDISABLE`.
        const NO_KEY: u8 = if cfg!(target_os = "linux") { 0 } else { 0xff };
        let is = |code| byte != NO_KEY && byte == modes.special_codes[code];
        match byte {
            b'\n' | b'\r' => Self::Enter,
            // Linux keeps a Ctrl-D that was typed ahead as a zero.
            0 => Self::EndOfFile,
            _ if is(Code::VEOF) => Self::EndOfFile,
            _ if is(Code::VERASE) => Self::Erase,
            _ if is(Code::VWERASE) => Self::EraseWord,
            _ if is(Code::VKILL) => Self::EraseLine,
            _ if is(Code::VLNEXT) => Self::Quote,
            _ => Self::Text(byte),
        }
    }
}

pub(super) struct Line {
    /// Never moves. One byte past the limit stands for any more, and makes the line too long.
    pub(super) bytes: Zeroizing<Vec<u8>>,
}

impl Line {
    pub(super) fn new() -> Self {
        Self { bytes: Zeroizing::new(Vec::with_capacity(PASSPHRASE_LEN + 1)) }
    }

    pub(super) fn edit(&mut self, key: Key) {
        let bytes = &mut *self.bytes;
        match key {
            Key::EraseLine => bytes.clear(),
            // Bytes have been dropped, so no erasing can make it what was typed.
            _ if bytes.len() > PASSPHRASE_LEN => {}
            Key::Text(byte) => bytes.push(byte),
            Key::Erase => {
                let ends_in_character = |&start: &usize| str::from_utf8(&bytes[start..]).is_ok();
                let last = bytes.len().saturating_sub(1);
                let start = (last.saturating_sub(3)..=last).rev().find(ends_in_character);
                bytes.truncate(start.unwrap_or(last));
            }
            Key::EraseWord => {
                // A word as Linux's editor has it.
                let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte > 127;
                while bytes.pop_if(|last| !in_word(*last)).is_some() {}
                while bytes.pop_if(|last| in_word(*last)).is_some() {}
            }
            Key::Enter | Key::EndOfFile | Key::Quote => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &[u8], keys: &[Key]) -> Vec<u8> {
        let mut line = Line::new();
        text.iter()
            .map(|&byte| Key::Text(byte))
            .chain(keys.to_vec())
            .for_each(|key| line.edit(key));
        line.bytes.to_vec()
    }

    #[test]
    fn erasing_takes_a_whole_character_in_any_encoding() {
        for text in [&b"ab"[..], "aé".as_bytes(), "a€".as_bytes(), "a🦀".as_bytes(), b"a\xa9"]
        {
            assert_eq!(after(text, &[Key::Erase]), b"a");
            assert_eq!(after(text, &[Key::Erase; 3]), b"");
        }
        assert_eq!(after("one twö. ".as_bytes(), &[Key::EraseWord]), b"one ");
    }

    #[test]
    fn a_line_that_lost_bytes_stays_too_long() {
        let long = vec![b'x'; PASSPHRASE_LEN + 100];
        assert_eq!(after(&long, &[Key::Erase, Key::EraseWord]).len(), PASSPHRASE_LEN + 1);
        assert_eq!(after(&long, &[Key::EraseLine, Key::Text(b'y')]), b"y");
    }
}
