//! Passphrases.

use std::fmt;
use std::io::Read;

use nieder_stream::Text;
use subtle::ConstantTimeEq;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::buffer::Buffer;
use crate::{Error, Result, limits};

type Bytes = Zeroizing<Vec<u8>>;

/// A passphrase for a file or a secret key. It is wiped on drop, and compared in constant time.
///
/// Encryption uses its bytes as they are, as age does. If they do not decrypt a file, its composed
/// and decomposed Unicode forms (NFC and NFD) are tried, since keyboards differ in which they type.
#[derive(Clone)]
pub struct Passphrase {
    bytes: Bytes,
    /// What release 0.1.0 made of the same file or keystrokes, if that differs.
    earlier: Option<Bytes>,
}

impl Passphrase {
    /// Takes the bytes as they are.
    ///
    /// # Errors
    /// If there are none, or more than [`limits::PASSPHRASE_LEN`].
    pub fn new(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let bytes = Zeroizing::new(bytes.into());
        match bytes.len() {
            0 => Err(Error::EmptyPassphrase),
            1..=limits::PASSPHRASE_LEN => Ok(Self { bytes, earlier: None }),
            _ => Err(too_long()),
        }
    }

    /// Reads a passphrase file: all its text as UTF-8, less a byte-order mark and the line endings
    /// at its end.
    ///
    /// Release 0.1.0 took off only one line ending, so decryption tries that reading too. A file of
    /// several blank lines and nothing else can therefore decrypt, though it cannot encrypt.
    pub fn read(input: impl Read) -> Result<Self> {
        const CAPACITY: usize = 2 * limits::PASSPHRASE_LEN;
        let mut buffer = Buffer::new(CAPACITY);
        let len = buffer.fill(&mut Text::new(input), 0, CAPACITY)?;
        let ([text @ .., b'\r', b'\n'] | [text @ .., b'\n' | b'\r'] | text) = buffer.get(0..len);
        let end = text.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
        if text.is_empty() {
            return Err(Error::EmptyPassphrase);
        }
        if len == CAPACITY || end > limits::PASSPHRASE_LEN {
            return Err(too_long());
        }
        let earlier = (end < text.len()).then(|| text.to_vec().into());
        Ok(Self { bytes: text[..end].to_vec().into(), earlier })
    }

    /// The bytes to encrypt with.
    pub(crate) fn as_bytes(&self) -> Result<&[u8]> {
        if self.bytes.is_empty() { Err(Error::EmptyPassphrase) } else { Ok(&self.bytes) }
    }
}

/// The bytes to decrypt with, likeliest first and none twice: each costs a run of scrypt. Each
/// is made when it is asked for, since normalising looks the characters up in tables.
pub fn spellings(passphrase: &Passphrase) -> impl Iterator<Item = Bytes> {
    let given = [Some(&passphrase.bytes), passphrase.earlier.as_ref()].into_iter().flatten();
    let texts = given.clone().filter_map(|bytes| str::from_utf8(bytes).ok());
    let forms = texts.flat_map(|text| [encode(text, text.nfc()), encode(text, text.nfd())]);
    let mut seen = vec![Bytes::default()];
    given.cloned().chain(forms).filter(move |bytes| {
        let new = !seen.iter().any(|other| other.ct_eq(bytes).into());
        seen.push(bytes.clone());
        new
    })
}

/// A line from a terminal. Release 0.1.0 let Linux cut a long one, and its files must open.
pub fn typed(line: &[u8]) -> Result<Passphrase> {
    const CUT: usize = 4095;
    let earlier = (line.len() > CUT).then(|| line[..CUT].to_vec().into());
    Passphrase::new(line).map(|whole| Passphrase { earlier, ..whole })
}

/// The UTF-8 of a normal form of `text`, which is at most three times as long, so it never moves.
fn encode(text: &str, form: impl Iterator<Item = char>) -> Bytes {
    let mut encoded = String::with_capacity(3 * text.len());
    form.for_each(|character| encoded.push(character));
    encoded.into_bytes().into()
}

fn too_long() -> Error {
    Error::Limit { what: "the length of the passphrase", limit: limits::PASSPHRASE_LEN }
}

impl PartialEq for Passphrase {
    fn eq(&self, other: &Self) -> bool {
        self.bytes.ct_eq(&other.bytes).into()
    }
}

impl Eq for Passphrase {}

impl fmt::Debug for Passphrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Passphrase").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(file: &str) -> Vec<String> {
        let passphrase = Passphrase::read(file.as_bytes()).unwrap();
        super::spellings(&passphrase)
            .map(|bytes| String::from_utf8(bytes.to_vec()).unwrap())
            .collect()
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
        let blank = Passphrase::read(&b"\n\n"[..]).unwrap();
        assert!(matches!(blank.as_bytes(), Err(Error::EmptyPassphrase)));
    }

    #[test]
    fn a_long_file_is_never_cut() {
        let endings = "\n".repeat(2 * limits::PASSPHRASE_LEN);
        let read = Passphrase::read(format!("a{endings}b").as_bytes());
        assert!(matches!(read, Err(Error::Limit { .. })));
    }
}
