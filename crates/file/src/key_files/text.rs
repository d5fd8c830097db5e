//! `FromStr`, on the readers of key files. A secret has no `Display`, so that it cannot slip into
//! a log.

use std::str::FromStr;

use super::recipient::only;
use super::store::SHORT_NAME_PREFIX;
use crate::encoding::bech32;
use crate::{Error, Fingerprint, Identity, IdentityFile, PublicKey, Recipient, Result, SecretKey};

/// Reads hex or a [short name](Self::short_name).
impl FromStr for Fingerprint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().as_bytes();
        let bytes = if bech32::has_prefix(text, SHORT_NAME_PREFIX) {
            Some(bech32::decode(SHORT_NAME_PREFIX, text)?.to_vec())
        } else {
            hex::decode(text).ok()
        };
        let digest = bytes.and_then(|bytes| bytes.try_into().ok());
        digest.map(Self).ok_or_else(|| Error::damaged_key("a fingerprint has 64 hex digits"))
    }
}

/// As [`PublicKey::read`].
impl FromStr for PublicKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text.as_bytes())
    }
}

/// Reads age's `age1…` or `age1pq1…`, or a whole public key. A short name needs a store, and so
/// [`Recipient::parse`].
impl FromStr for Recipient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        only(Self::read_all(text.as_bytes(), None)?)
    }
}

/// Reads one secret key of ours or of age's, in the clear: its line, or its file.
impl FromStr for Identity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match IdentityFile::read(text.as_bytes())? {
            IdentityFile::Plain(keys) => only(keys),
            IdentityFile::Protected(_) => Err(Error::PassphraseNeeded),
        }
    }
}

/// As for [`Identity`], of our keys alone.
impl FromStr for SecretKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let of_age = || Error::UnsupportedKey("a key of age in place of a nieder key".into());
        text.parse::<Identity>()?.secret_key().cloned().ok_or_else(of_age)
    }
}
