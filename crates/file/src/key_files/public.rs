//! The file of one public key.

use std::io::Read;

use super::entries::Entries;
use crate::{Error, PublicKey, Result};

impl PublicKey {
    /// Reads a public key file and checks its fingerprint. The key may stand in any text, such as
    /// a mail, and be quoted or wrapped anew.
    pub fn read(mut input: impl Read) -> Result<Self> {
        let if_list = Error::UnsupportedKey("a recipient line in place of a .pub file".into());
        let (_, entries) = Entries::read_public(&mut input, false, Some(if_list))?;
        Self::from_bytes(entries.into_only_block()?, Default::default())
    }
}
