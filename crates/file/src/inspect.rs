//! What can be told about a file with no key.

use std::io::Read;

use crate::scheme::sniff::{self, Start};
use crate::{
    Decryptor, Error, FileInfo, FileKind, Identity, IdentityFile, KeyStore, Recipient, Result,
};

/// What [`inspect`] found.
#[derive(Debug)]
#[non_exhaustive]
pub enum Contents {
    /// A public key, or a list of recipients.
    Recipients(Vec<Recipient>),
    /// Secret keys in the clear.
    Identities(Vec<Identity>),
    /// An encrypted file. A secret key under a passphrase looks like any other.
    #[non_exhaustive]
    Encrypted {
        /// What its header says.
        info: FileInfo,
        /// For an age file, the length of the plaintext that its own length implies.
        plaintext_len: Option<u64>,
    },
}

/// Reads any key or encrypted file. A list's `age1nieder1…` names are looked up in `store`.
pub fn inspect(input: impl Read + Send, store: Option<&KeyStore>) -> Result<Contents> {
    let (start, input) = sniff::peek(input)?;
    match start {
        Start::PublicKey | Start::RecipientLine => {
            Recipient::read_all(input, store).map(Contents::Recipients)
        }
        Start::IdentityLine => IdentityFile::read_plain(input).map(Contents::Identities),
        Start::Binary(_) | Start::Armor(_) => {
            // A protected key's armor is read as loosely here as when the key is used.
            let unarmored = input.whole().and_then(|text| IdentityFile::unarmor(text).ok());
            let key = unarmored.as_deref().and_then(|file| Decryptor::new(file).ok());
            match key.filter(|key| key.info().needs_passphrase()) {
                Some(key) => describe(key, true),
                None => describe(Decryptor::new(input)?, matches!(start, Start::Armor(_))),
            }
        }
        // A long mail may yet hold a key.
        Start::Unknown => match Recipient::read_all(input, store) {
            Err(Error::WrongKind { .. }) => Err(start.instead_of(FileKind::Any)),
            found => found.map(Contents::Recipients),
        },
    }
}

fn describe(file: Decryptor<impl Read + Send>, armored: bool) -> Result<Contents> {
    let info = FileInfo { armored, ..file.info().clone() };
    Ok(Contents::Encrypted { info, plaintext_len: file.plaintext_len()? })
}
