//! What can be told about a file with no key.

use std::io::Read;

use nieder_stream::Text;

use crate::encoding::{bech32, ssh};
use crate::key_files::{OtherKeys, read_identities, read_recipients};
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
pub fn inspect(mut input: impl Read + Send, store: Option<&KeyStore>) -> Result<Contents> {
    inspect_with(&mut input, store, &mut ())
}

/// [`inspect`], with further kinds of key.
pub fn inspect_with(
    input: &mut (dyn Read + Send),
    store: Option<&KeyStore>,
    other: &mut dyn OtherKeys,
) -> Result<Contents> {
    let (start, mut input) = sniff::peek(input)?;
    match start {
        Start::PublicKey | Start::RecipientLine => {
            read_recipients(&mut input, store, other).map(Contents::Recipients)
        }
        Start::IdentityLine | Start::PrivateBlock => match read_identities(&mut input, other)? {
            IdentityFile::Plain(keys) => Ok(Contents::Identities(keys)),
            IdentityFile::Protected(_) => Err(Error::PassphraseNeeded),
        },
        Start::Binary(_) | Start::Armor(_) => {
            // A key file is read as loosely here as when the key is used.
            let armored = matches!(start, Start::Armor(_));
            match input.whole().and_then(|mut text| read_identities(&mut text, other).ok()) {
                Some(IdentityFile::Plain(keys)) => Ok(Contents::Identities(keys)),
                Some(IdentityFile::Protected(key)) => {
                    describe(Decryptor::new(&key.file[..])?, armored)
                }
                None => describe(Decryptor::new(input)?, armored),
            }
        }
        // A long mail may yet hold a key.
        Start::Unknown => match read_recipients(&mut input, store, other) {
            Err(Error::WrongKind { .. }) => Err(start.instead_of(FileKind::Any)),
            found => found.map(Contents::Recipients),
        },
    }
}

fn describe(file: Decryptor<impl Read + Send>, armored: bool) -> Result<Contents> {
    let info = FileInfo { armored, ..file.info().clone() };
    Ok(Contents::Encrypted { info, plaintext_len: file.plaintext_len()? })
}

/// What a file is that starts with `head`. Unlike [`inspect`], it looks for nothing in other text.
pub fn kind_of(head: &[u8]) -> FileKind {
    let start = match sniff::peek(head) {
        Ok((Start::Binary(_), _)) | Err(Error::Mangled) => return FileKind::Encrypted,
        Ok((Start::IdentityLine | Start::PrivateBlock, _)) => return FileKind::SecretKey,
        Ok((start, _)) => start,
        Err(_) => return FileKind::Unknown,
    };
    let mut text = Text::new(head);
    while let Ok(Some(line)) = text.next_line(head.len()) {
        let (whole, content) = (line.trimmed(), sniff::content(line));
        let first_word = content.and_then(|text| text.split(|c| b" \t,".contains(c)).next());
        let is_recipient =
            ssh::split(whole).is_some() || first_word.and_then(bech32::prefix_of).is_some();
        match start {
            _ if whole.is_empty() => {}
            Start::Armor(file) if whole == file.begin_line().as_bytes() => {
                return FileKind::Encrypted;
            }
            Start::PublicKey | Start::RecipientLine if content.is_none() => {}
            Start::PublicKey if whole.starts_with(b"-----") => return FileKind::PublicKey,
            Start::RecipientLine if is_recipient => return FileKind::PublicKey,
            _ => break,
        }
    }
    FileKind::Unknown
}
