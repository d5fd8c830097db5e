//! The two schemes and their parameters.

use std::fmt;
use std::str::FromStr;

use nieder_stream::excerpt;

use crate::{Error, ParameterSet, Result, paper};

/// The scheme that a key serves, with its parameters. It displays as in a public key file:
/// `mceliece6688128f` or `paper-2048-29`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyKind {
    /// Classic McEliece and X-Wing together, for protecting real files.
    Standard(ParameterSet),
    /// Sendrier's word-by-word Niederreiter system, for study. It is **not secure**.
    Paper {
        /// The length of the code: from 16 to 65536.
        n: usize,
        /// The weight of a word: from 2 to 128, with t·⌈log2 n⌉ ≤ n/2.
        t: usize,
    },
}

impl KeyKind {
    /// [`Paper`](Self::Paper), or an error that says which limit `n` or `t` is past.
    pub fn paper(n: usize, t: usize) -> Result<Self> {
        paper::size::params(n, t).map(|_| Self::Paper { n, t })
    }

    fn named(name: &str) -> Option<Self> {
        let Some(parameters) = name.strip_prefix("paper-") else {
            return ParameterSet::ALL
                .iter()
                .copied()
                .find(|set| set.name() == name)
                .map(Self::Standard);
        };
        let (n, t) = parameters.split_once('-')?;
        Some(Self::Paper { n: n.parse().ok()?, t: t.parse().ok()? })
            .filter(|kind| kind.to_string() == name)
    }
}

/// A standard key with mceliece6688128f.
impl Default for KeyKind {
    fn default() -> Self {
        Self::Standard(ParameterSet::McEliece6688128f)
    }
}

/// Reads what `Display` writes.
impl FromStr for KeyKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let unknown = || Error::UnsupportedKey(format!("the key type {}", excerpt(name)));
        match Self::named(name).ok_or_else(unknown)? {
            Self::Paper { n, t } => Self::paper(n, t),
            kind => Ok(kind),
        }
    }
}

impl fmt::Display for KeyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(set) => f.write_str(set.name()),
            Self::Paper { n, t } => write!(f, "paper-{n}-{t}"),
        }
    }
}
