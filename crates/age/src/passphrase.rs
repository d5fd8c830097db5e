//! Passphrases.

use std::fmt;

use subtle::ConstantTimeEq;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::{Error, Result, limits};

type Bytes = Zeroizing<Vec<u8>>;

/// A passphrase for a file or a secret key. It is wiped on drop, and compared in constant time.
///
/// Encryption uses its bytes as they are, as age does. If they do not decrypt a file, its composed
/// and decomposed Unicode forms (NFC and NFD) are tried, since keyboards differ in which they type.
#[derive(Clone)]
pub struct Passphrase {
    bytes: Bytes,
    fallback: Bytes,
}

impl Passphrase {
    /// Takes the bytes as they are, unless there are none, or more than [`limits::PASSPHRASE_LEN`].
    pub fn new(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::with_fallback(&Zeroizing::new(bytes.into()), &[])
    }

    /// The same, with further bytes to try in decryption. With only those, it cannot encrypt.
    pub fn with_fallback(bytes: &[u8], fallback: &[u8]) -> Result<Self> {
        Error::check_limit("the length of the passphrase", bytes.len(), limits::PASSPHRASE_LEN)?;
        if bytes.is_empty() && fallback.is_empty() {
            return Err(Error::EmptyPassphrase);
        }
        Ok(Self { bytes: bytes.to_vec().into(), fallback: fallback.to_vec().into() })
    }

    /// The bytes to encrypt with.
    pub fn as_bytes(&self) -> Result<&[u8]> {
        if self.bytes.is_empty() { Err(Error::EmptyPassphrase) } else { Ok(&self.bytes) }
    }

    /// The bytes to decrypt with, likeliest first and none twice: each costs a run of scrypt. Each
    /// is made when it is asked for, since normalising looks the characters up in tables.
    pub fn spellings(&self) -> impl Iterator<Item = Bytes> {
        let given = [&self.bytes, &self.fallback].into_iter();
        let texts = given.clone().filter_map(|bytes| str::from_utf8(bytes).ok());
        let forms = texts.flat_map(|text| [encode(text, text.nfc()), encode(text, text.nfd())]);
        let mut seen = vec![Bytes::default()];
        given.cloned().chain(forms).filter(move |bytes| {
            let new = !seen.iter().any(|other| other.ct_eq(bytes).into());
            seen.push(bytes.clone());
            new
        })
    }
}

/// The UTF-8 of a normal form of `text`, which is at most three times as long, so it never moves.
fn encode(text: &str, form: impl Iterator<Item = char>) -> Bytes {
    let mut encoded = String::with_capacity(3 * text.len());
    form.for_each(|character| encoded.push(character));
    encoded.into_bytes().into()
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
