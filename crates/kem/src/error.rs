//! What can be wrong with a key, a ciphertext or the name of a set.

use core::{fmt, str::FromStr};

use crate::params::{COMPACT_LEN, ParameterSet};

/// An input that is not well formed.
///
/// A well-formed ciphertext that does not decode is no error: see
/// [`SecretKey::decapsulate`](crate::SecretKey::decapsulate).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The name is not that of a parameter set.
    #[error("not the name of a Classic McEliece parameter set, such as mceliece6688128f")]
    UnknownSet,
    /// An encoding is too long or too short for its set.
    #[error("a {set} {object} has {expected} bytes, but this has {found}")]
    Length {
        /// What the bytes were meant to be.
        object: Object,
        /// The set that they were read for.
        set: ParameterSet,
        /// The length that the set requires.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A bit that only fills up a byte is set. Only the 6960119 sets have such bits.
    #[error("the {0} has a padding bit set, so it is damaged or of another parameter set")]
    Padding(Object),
    /// A ciphertext was given to a key of another set.
    #[error("the ciphertext is for {ciphertext}, but the key is for {key}")]
    SetMismatch {
        /// The key's set.
        key: ParameterSet,
        /// The ciphertext's set.
        ciphertext: ParameterSet,
    },
    /// Key generation cannot have produced this secret key.
    #[error("the secret key is damaged or of another parameter set")]
    InvalidSecretKey,
    /// A key was converted to a type of [`traits`](crate::traits) that stands for another set.
    #[error("the key is for {found}, but one for {expected} is needed")]
    WrongSet {
        /// The type's set.
        expected: ParameterSet,
        /// The key's set.
        found: ParameterSet,
    },
}

/// The kind of input that an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// A [`PublicKey`](crate::PublicKey).
    PublicKey,
    /// A [`SecretKey`](crate::SecretKey).
    SecretKey,
    /// A [`CompactKey`](crate::CompactKey).
    CompactKey,
    /// A [`Ciphertext`](crate::Ciphertext).
    Ciphertext,
    /// The input of [`PreparedKey::from_round2`](crate::PreparedKey::from_round2).
    Round2Key,
}

impl Object {
    pub(crate) fn check_len(self, set: ParameterSet, bytes: &[u8]) -> Result<(), Error> {
        let expected = match self {
            Self::PublicKey => set.public_key_len(),
            Self::SecretKey => set.secret_key_len(),
            Self::CompactKey => COMPACT_LEN,
            Self::Ciphertext => set.ciphertext_len(),
            Self::Round2Key => set.round2_key_len(),
        };
        if bytes.len() == expected {
            Ok(())
        } else {
            Err(Error::Length { object: self, set, expected, found: bytes.len() })
        }
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PublicKey => "public key",
            Self::SecretKey => "secret key",
            Self::CompactKey => "compact secret key",
            Self::Ciphertext => "ciphertext",
            Self::Round2Key => "round 2 secret key",
        })
    }
}

impl FromStr for ParameterSet {
    type Err = Error;

    /// Takes the standard's name in either case.
    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .iter()
            .copied()
            .find(|set| set.name().eq_ignore_ascii_case(name))
            .ok_or(Error::UnknownSet)
    }
}
