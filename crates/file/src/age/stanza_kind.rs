//! The types of stanza, as far as a header shows them with no key.

use std::fmt;

use nieder_stream::excerpt;

use super::wrap::{Wrapped, mlkem, nieder, scrypt, x25519};
use crate::{ParameterSet, Result, Stanza};

/// The type of a recipient in an age header.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StanzaKind {
    /// One of our standard keys.
    Nieder(ParameterSet),
    /// age's `age1…`.
    X25519,
    /// age's `age1pq1…`.
    MlKem768X25519,
    /// A passphrase.
    Scrypt {
        /// The base-two logarithm of its cost.
        log_n: u8,
    },
    /// Any other, by its name, which is escaped and cut short for printing.
    Other(String),
}

impl StanzaKind {
    /// Checks the form of a stanza whose type is built in.
    pub(crate) fn of(stanza: &Stanza) -> Result<Self> {
        let other = || Self::Other(excerpt(stanza.name()));
        if nieder::names_later_set(stanza) {
            return Ok(other());
        }
        let kinds = [
            nieder::Hybrid::of(stanza)?.map(|hybrid| Self::Nieder(hybrid.set())),
            mlkem::Share::of(stanza)?.map(|_| Self::MlKem768X25519),
            x25519::Share::of(stanza)?.map(|_| Self::X25519),
            scrypt::Salted::of(stanza)?.map(|salted| Self::Scrypt { log_n: salted.log_n }),
        ];
        Ok(kinds.into_iter().flatten().next().unwrap_or_else(other))
    }

    /// Whether the type is meant to withstand a quantum computer, if that is known.
    pub fn is_post_quantum(&self) -> Option<bool> {
        match self {
            Self::Nieder(_) | Self::MlKem768X25519 | Self::Scrypt { .. } => Some(true),
            Self::X25519 => Some(false),
            Self::Other(name) => match name.trim_start_matches("age-encryption.org/") {
                "ssh-ed25519" | "ssh-rsa" | "piv-p256" | "p256tag" | "p256tagv2" => Some(false),
                "mlkem768p256tag" | "mlkem768p256tagv2" => Some(true),
                _ => None,
            },
        }
    }
}

impl fmt::Display for StanzaKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nieder(set) => write!(f, "{} {set}", nieder::NAME),
            Self::X25519 => f.write_str(x25519::NAME),
            Self::MlKem768X25519 => f.write_str(mlkem::NAME),
            Self::Scrypt { .. } => f.write_str(scrypt::NAME),
            Self::Other(name) => f.write_str(name),
        }
    }
}
