//! The file of one public key.

use std::io::Read;

use super::entries::Entries;
use crate::scheme::sniff::{self, PUBLIC_KEY, Start};
use crate::{Error, FileKind, PublicKey, Result, limits};

impl PublicKey {
    /// Reads a public key file and checks its fingerprint. The key may stand in any text, such as
    /// a mail, and be quoted or wrapped anew.
    pub fn read(input: impl Read) -> Result<Self> {
        let (start, mut input) = sniff::peek(input)?;
        let instead = match start {
            Start::PublicKey => None,
            Start::RecipientLine => {
                Some(Error::UnsupportedKey("a recipient line in place of a .pub file".into()))
            }
            Start::Armor(_) | Start::Unknown => Some(start.instead_of(FileKind::PublicKey)),
            _ => return Err(start.instead_of(FileKind::PublicKey)),
        };
        let entries =
            Entries::read(&mut input, PUBLIC_KEY, limits::PUBLIC_FILE_LEN, false, instead)?;
        Self::from_bytes(entries.into_only_block()?, Default::default())
    }
}
