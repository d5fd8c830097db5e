//! The file of an SSH secret key, in any format, and its passphrase.

use base64ct::{Base64, Encoding};
use nieder_age::{Error, Recipient, Stanza};
use nieder_secret::ct::wiping_stack;
use nieder_stream::excerpt;
use ssh_key::public::KeyData;
use zeroize::Zeroizing;

use super::secret::{Secret, Unlock};
use super::{RSA, malformed, openssh, pkcs, public, unsupported_lock};

/// More than the ciphers and hashes here take of the stack.
const STACK_LEN: usize = 64 << 10;

type Bytes = Zeroizing<Vec<u8>>;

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
        let (label, lock, bytes) = pem_block(text).ok_or_else(|| malformed(()))?;
        let locked = |public, unlock| Ok(Self::Locked(Locked { public, unlock }));
        wiping_stack::<STACK_LEN, _>(|| match (label, lock) {
            ("OPENSSH PRIVATE KEY", None) => match openssh::parse(&bytes)? {
                (public, true, unlock) => locked(Some(public), unlock),
                (_, false, open) => open(&[]).map(Self::Plain).ok_or_else(|| malformed(())),
            },
            ("RSA PRIVATE KEY", None) => pkcs::pkcs1(&bytes).map(Self::Plain),
            ("RSA PRIVATE KEY", Some(lock)) => locked(None, pkcs::locked_pkcs1(lock, bytes)?),
            ("PRIVATE KEY", None) => pkcs::pkcs8(&bytes).map(Self::Plain),
            ("ENCRYPTED PRIVATE KEY", _) => Err(unsupported_lock("PKCS #8")),
            _ => Err(Error::UnsupportedKey(format!("an SSH key as {}", excerpt(label)))),
        })
    }
}

/// The label, the `DEK-Info` header if there is one, and the bytes. Lines may have any length.
fn pem_block(text: &str) -> Option<(&str, Option<&str>, Bytes)> {
    let (label, rest) = text.trim().strip_prefix("-----BEGIN ")?.split_once("-----")?;
    let body = rest.strip_suffix("-----")?.strip_suffix(label)?.strip_suffix("-----END ")?;
    let (headers, lines): (Vec<_>, Vec<_>) = body.lines().partition(|line| line.contains(':'));
    let lock = headers.iter().find_map(|line| line.strip_prefix("DEK-Info:")).map(str::trim);
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_whitespace()).collect();
    let mut bytes = Bytes::new(words.concat().into_bytes());
    let len = Base64::decode_in_place(&mut bytes).ok()?.len();
    bytes.truncate(len);
    Some((label, lock, bytes))
}

/// An SSH key that a passphrase still locks.
pub struct Locked {
    public: Option<KeyData>,
    unlock: Unlock,
}

impl Locked {
    /// `ssh-ed25519` or `ssh-rsa`.
    pub fn type_name(&self) -> &'static str {
        self.public.as_ref().map_or(RSA, public::name)
    }

    /// Its public key, unless the passphrase hides that too.
    pub fn recipient(&self) -> Option<Result<Recipient, Error>> {
        self.public.as_ref().map(public::to_recipient)
    }

    /// Whether a stanza may be for this key. Each starts with four bytes of its key's digest.
    pub fn may_open(&self, stanzas: &[Stanza]) -> bool {
        match &self.public {
            Some(key) => public::find(key, stanzas).is_some(),
            None => stanzas.iter().any(|stanza| stanza.name() == RSA),
        }
    }

    /// The key, if this is its passphrase.
    pub fn unlock(&self, passphrase: &[u8]) -> Option<Secret> {
        wiping_stack::<STACK_LEN, _>(|| (self.unlock)(passphrase))
    }
}
