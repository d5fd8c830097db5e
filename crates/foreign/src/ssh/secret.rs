//! SSH secret keys.

use std::sync::Arc;

use age::secrecy::ExposeSecret;
use age::ssh::{EncryptedKey, Identity as Key, UnsupportedKey};
use age::{Identity as _, Recipient as _};
use age_core::format::FileKey as TheirKey;
use base64ct::{Base64Unpadded, Encoding};
use nieder_file::{Ask, Error, FileKey, Recipient, Stanza, Unwrap};
use nieder_stream::excerpt;
use sha2::{Digest, Sha256};

use super::pem::{self, Block, OldLock};
use super::{RSA, known_type, malformed, public, unless_it_panics, wire};
use crate::bridge::their_stanza;
use crate::error::refusal;

/// `ssh-keygen` uses 16 or 24 rounds of bcrypt, and careful people a few hundred. This many take
/// minutes.
const MAX_ROUNDS: u32 = 1 << 15;

/// What the file of an SSH secret key holds.
pub enum KeyFile {
    /// A key in the clear.
    Plain(Secret),
    /// A key under a passphrase.
    Locked(Locked),
}

impl KeyFile {
    /// Parses a `-----BEGIN … PRIVATE KEY-----` block.
    ///
    /// # Errors
    /// [`Error::UnsupportedKey`] is for a key of another type.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_block(Block::parse(text).ok_or_else(malformed)?)
    }

    fn from_block(block: Block<'_>) -> Result<Self, Error> {
        let (type_name, public) = match (block.label, block.lock) {
            (pem::OPENSSH, None) => check_openssh(&block.bytes)?,
            (pem::PKCS1, None) => (RSA, &[][..]),
            (pem::PKCS1, Some(header)) => {
                let lock = Lock::Old(OldLock::new(header, block.bytes)?);
                return Ok(Self::Locked(Locked { type_name: RSA, lock }));
            }
            (pem::PKCS8, None) => return Self::from_block(Block::from_pkcs8(&block.bytes)?),
            ("ENCRYPTED PRIVATE KEY", _) => return Err(pem::other_lock("PKCS #8")),
            (label, _) => {
                return Err(Error::UnsupportedKey(format!("an SSH key as {}", excerpt(label))));
            }
        };
        let key = unless_it_panics(|| Key::from_buffer(block.to_text().as_bytes(), None));
        match key.ok_or_else(malformed)? {
            Ok(key @ Key::Unencrypted(_)) => Ok(Self::Plain(Secret { type_name, key })),
            Ok(Key::Encrypted(key)) => {
                let lock = Lock::OpenSsh { key, public: public.to_vec() };
                Ok(Self::Locked(Locked { type_name, lock }))
            }
            Ok(Key::Unsupported(UnsupportedKey::EncryptedSsh(name))) => Err(pem::other_lock(&name)),
            _ => Err(malformed()),
        }
    }
}

/// The type and the public key, which OpenSSH's format holds in the clear.
fn check_openssh(bytes: &[u8]) -> Result<(&'static str, &[u8]), Error> {
    let rest = &mut bytes.strip_prefix(pem::MAGIC).ok_or_else(malformed)?;
    let [_cipher, _kdf, options] = [(); 3].map(|()| wire::field(rest));
    let _count = wire::number(rest);
    let public = wire::field(rest).ok_or_else(malformed)?;
    let type_name = known_type(wire::field(&mut &*public).ok_or_else(malformed)?)?;

    let rounds =
        options.and_then(|mut options| wire::field(&mut options).and(wire::number(&mut options)));
    if rounds > Some(MAX_ROUNDS) {
        let what = "the number of the SSH key's bcrypt rounds";
        return Err(Error::Limit { what, limit: MAX_ROUNDS as usize });
    }
    Ok((type_name, public))
}

/// An SSH key that opens files.
#[derive(Clone)]
pub struct Secret {
    type_name: &'static str,
    key: Key,
}

impl Unwrap for Secret {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>, Error> {
        let mut stanzas = stanzas.iter().filter(|stanza| stanza.name() == self.type_name);
        match stanzas.find_map(|stanza| self.key.unwrap_stanza(&their_stanza(stanza))) {
            None => Ok(None),
            Some(Ok(file_key)) => Ok(Some(FileKey::new(file_key.expose_secret()))),
            Some(Err(_)) => Err(refusal(
                "the header names this SSH key, but does not open with it",
                "either the file or the key may be damaged; try another copy",
            )),
        }
    }

    fn type_name(&self) -> String {
        self.type_name.into()
    }

    /// The file holds its public key beside the secret one, and no checksum joins the two. A trial
    /// does, so that damage cannot lead to files that nobody opens.
    fn recipient(&self) -> Result<Recipient, Error> {
        let public = unless_it_panics(|| age::ssh::Recipient::try_from(self.key.clone()));
        let public = public.ok_or_else(malformed)?;
        let trial =
            public.as_ref().ok().map(|key| key.wrap_file_key(&TheirKey::new(Box::default())));
        let recipient = public::from_parsed(public)?;
        match trial.and_then(|trial| self.key.unwrap_stanzas(&trial.ok()?.0)) {
            Some(Ok(_)) => Ok(recipient),
            _ => Err(malformed()),
        }
    }
}

/// An SSH key that a passphrase still locks.
pub struct Locked {
    type_name: &'static str,
    lock: Lock,
}

enum Lock {
    OpenSsh { key: EncryptedKey, public: Vec<u8> },
    Old(OldLock),
}

impl Locked {
    /// `ssh-ed25519` or `ssh-rsa`.
    pub fn type_name(&self) -> &'static str {
        self.type_name
    }

    /// Its public key, unless the passphrase hides that too.
    pub fn recipient(&self) -> Option<Result<Recipient, Error>> {
        self.public().map(public::from_bytes)
    }

    /// Whether a stanza may be for this key. Each starts with four bytes of its key's digest.
    pub fn may_open(&self, stanzas: &[Stanza]) -> bool {
        let tag = self.public().map(|key| Base64Unpadded::encode_string(&Sha256::digest(key)[..4]));
        let mut stanzas = stanzas.iter().filter(|stanza| stanza.name() == self.type_name);
        stanzas.any(|stanza| tag.is_none() || stanza.arguments().next() == tag.as_deref())
    }

    /// The key, if this is its passphrase.
    pub fn unlock(&self, passphrase: &[u8]) -> Option<Secret> {
        match &self.lock {
            Lock::OpenSsh { key, .. } => {
                let passphrase = str::from_utf8(passphrase).ok()?.into();
                let key = unless_it_panics(|| key.decrypt(passphrase))?.ok()?.into();
                Some(Secret { type_name: self.type_name, key })
            }
            Lock::Old(lock) => match KeyFile::from_block(lock.open(passphrase)?) {
                Ok(KeyFile::Plain(secret)) => Some(secret),
                _ => None,
            },
        }
    }

    fn public(&self) -> Option<&[u8]> {
        match &self.lock {
            Lock::OpenSsh { public, .. } => Some(public),
            Lock::Old(_) => None,
        }
    }
}
