//! Passphrases from files and terminals.
//!
//! Whatever a release made of a passphrase must still open its files. This is the one place that
//! knows those readings.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use nieder_stream::Buffer;

use crate::{Error, Passphrase, Result, Zeroizing, limits};

/// Reads a passphrase file: its bytes, or its UTF-16 as UTF-8, less a byte-order mark and the line
/// endings at its end.
///
/// Release 0.1.0 took off only one line ending, so decryption tries that reading too. A file of
/// several blank lines and nothing else can therefore decrypt, though it cannot encrypt.
pub fn read(mut input: impl Read) -> Result<Passphrase> {
    const CAPACITY: usize = 4 * limits::PASSPHRASE_LEN;
    let mut file = Buffer::new(CAPACITY);
    let len = file.fill(&mut input, 0, CAPACITY).map_err(Error::Read)?;
    Error::check_limit("the size of the passphrase file in bytes", len, CAPACITY - 1)?;
    let file = file.get(0..len);
    let (encoding, mark) = Encoding::for_bom(file).unwrap_or(match file {
        [1..=0x7f, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7f, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (mut text, mut utf8) = (&file[mark..], Zeroizing::new(vec![0; 2 * len + 8]));
    if encoding != UTF_8 {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let (_, _, len, replaced) = decoder.decode_to_utf8(text, &mut utf8, true);
        if replaced {
            return Err(Error::Foreign(
                "the text starts as UTF-16 but is damaged or cut off".into(),
            ));
        }
        text = &utf8[..len];
    }
    let ([text @ .., b'\r', b'\n'] | [text @ .., b'\n' | b'\r'] | text) = text;
    let end = text.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
    Passphrase::with_fallback(&text[..end], text)
}

/// A line from a terminal. Release 0.1.0 let Linux cut a long one.
pub fn typed(line: &[u8]) -> Result<Passphrase> {
    Passphrase::with_fallback(line, &line[..line.len().min(4095)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(file: &str) -> Vec<String> {
        let passphrase = read(file.as_bytes()).unwrap();
        passphrase.spellings().map(|bytes| String::from_utf8(bytes.to_vec()).unwrap()).collect()
    }

    #[test]
    fn each_spelling_is_tried_once() {
        assert_eq!(spellings("plain \r\n"), ["plain "]);
        assert_eq!(spellings("\na\n\nb\r\n\r\n\r\n"), ["\na\n\nb", "\na\n\nb\r\n\r\n"]);
        assert_eq!(spellings("\u{e8}"), ["\u{e8}", "e\u{300}"]);
        assert_eq!(spellings("e\u{300}"), ["e\u{300}", "\u{e8}"]);
        assert_eq!(spellings("\u{e8}e\u{300}")[1..], ["\u{e8}\u{e8}", "e\u{300}e\u{300}"]);
    }

    #[test]
    fn blank_lines_alone_only_decrypt() {
        assert_eq!(spellings("\n\n"), ["\n"]);
        let blank = read(&b"\n\n"[..]).unwrap();
        assert!(matches!(blank.as_bytes(), Err(Error::EmptyPassphrase)));
    }

    #[test]
    fn a_long_file_is_never_cut() {
        let endings = "\n".repeat(4 * limits::PASSPHRASE_LEN);
        let read = read(format!("a{endings}b").as_bytes());
        assert!(matches!(read, Err(Error::Limit { .. })));
    }
}
