//! Our keys, of either scheme.

use std::fmt;
use std::io::Write;

use nieder_age::{KeyBlock, system_rng};
use rand_core::CryptoRng;

use crate::{
    Encryptor, Error, Fingerprint, Identity, KeyKind, Passphrase, Recipient, Result, Zeroizing,
    paper,
};

/// A standard or paper public key. Clones share its bytes. It displays as its file, without the
/// last line feed.
#[derive(Clone, Debug)]
pub struct PublicKey {
    kind: KeyKind,
    fingerprint: Fingerprint,
    pub(crate) recipient: Recipient,
}

impl PublicKey {
    /// The key of a recipient, if it is one of ours.
    pub fn of(recipient: &Recipient) -> Option<Self> {
        let (kind, fingerprint) = match nieder_age::PublicKey::of(recipient) {
            Some(key) => (KeyKind::Standard(key.set()), key.fingerprint()),
            None => recipient.as_kind().map(paper::Public::name)?,
        };
        Some(Self { kind, fingerprint, recipient: recipient.clone() })
    }

    pub(crate) fn from_block(block: KeyBlock) -> Result<Self> {
        let (kind, fingerprint) = (block.parts().0.parse()?, block.parts().2);
        let recipient = match kind {
            KeyKind::Standard(_) => nieder_age::PublicKey::from_block(block)?.into(),
            KeyKind::Paper { n, t } => Recipient::new(paper::Public::new(n, t, block)?),
        };
        Ok(Self { kind, fingerprint, recipient })
    }

    /// Writes the public key file.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        writeln!(output, "{self}").and_then(|()| output.flush()).map_err(Error::Write)
    }

    /// Its scheme and parameters.
    pub fn kind(&self) -> KeyKind {
        self.kind
    }

    /// The digest that names it.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }
}

impl From<PublicKey> for Recipient {
    fn from(key: PublicKey) -> Self {
        key.recipient
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.recipient.fmt(f)
    }
}

/// A standard or paper secret key: a few seeds and the public key's fingerprint. Clones share the
/// seeds, which are wiped with the last of them. A [`KeyReader`](crate::KeyReader) reads its file.
#[derive(Clone, Debug)]
pub struct SecretKey {
    kind: KeyKind,
    fingerprint: Fingerprint,
    pub(crate) identity: Identity,
}

impl SecretKey {
    /// Makes a key pair from the system's random numbers.
    pub fn generate(kind: KeyKind) -> Result<(Self, PublicKey)> {
        Self::generate_with_rng(kind, &mut system_rng()?)
    }

    /// Makes a key pair from `rng`.
    pub fn generate_with_rng(
        kind: KeyKind,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<(Self, PublicKey)> {
        match kind {
            KeyKind::Standard(set) => {
                let (secret, public) = nieder_age::SecretKey::generate(set, rng)?;
                Ok(pair(secret.into(), public.into()))
            }
            KeyKind::Paper { n, t } => {
                let mut seed = Zeroizing::new([0; 32]);
                rng.fill_bytes(&mut *seed);
                Self::paper_from_seed(n, t, &seed)
            }
        }
    }

    /// Makes the paper key of this size that `seed` stands for, which is the same in every release.
    /// Whoever knows the seed has the key.
    pub fn paper_from_seed(n: usize, t: usize, seed: &[u8; 32]) -> Result<(Self, PublicKey)> {
        let (secret, public) = paper::pair(paper::size::params(n, t)?, seed);
        Ok(pair(Identity::new(secret), Recipient::new(public)))
    }

    /// The key of an identity, if it is one of ours and is not locked.
    pub fn of(identity: &Identity) -> Option<Self> {
        let (kind, fingerprint) = match nieder_age::SecretKey::of(identity) {
            Some(key) => (KeyKind::Standard(key.set()), key.fingerprint()),
            None => identity.as_kind().map(paper::Secret::name)?,
        };
        Some(Self { kind, fingerprint, identity: identity.clone() })
    }

    /// Computes the public key again, which costs about as much as making the pair did.
    pub fn public_key(&self) -> Result<PublicKey> {
        let (kind, fingerprint) = (self.kind, self.fingerprint);
        Ok(PublicKey { kind, fingerprint, recipient: self.identity.recipient()? })
    }

    /// Its scheme and parameters.
    pub fn kind(&self) -> KeyKind {
        self.kind
    }

    /// The fingerprint of its public key.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// Writes the secret key file in the clear.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        output.write_all(&self.to_text()).and_then(|()| output.flush()).map_err(Error::Write)
    }

    /// Writes the secret key file inside an armored age file that `passphrase` opens.
    pub fn write_protected(
        &self,
        output: impl Write + Send,
        passphrase: &Passphrase,
    ) -> Result<()> {
        Encryptor::new(&[passphrase.clone().into()])?
            .armor(true)
            .encrypt(&self.to_text()[..], output)
    }

    /// The key for a printed sheet: its prefix, and then lines of short groups. The reader of keys
    /// takes this, if all other text on the sheet is in `#` comments.
    pub fn in_groups(&self) -> Zeroizing<Vec<u8>> {
        const GROUP_LEN: usize = 5;
        const GROUPS_IN_LINE: usize = 6;
        let line = self.line();
        let prefix_len = line.iter().position(|&c| c == b'1').map_or(0, |at| at + 1);
        let mut text = Zeroizing::new(Vec::with_capacity(2 * line.len()));
        text.extend_from_slice(&line[..prefix_len]);
        for (index, group) in line[prefix_len..].chunks(GROUP_LEN).enumerate() {
            text.push(if index % GROUPS_IN_LINE == 0 { b'\n' } else { b' ' });
            text.extend_from_slice(group);
        }
        text.push(b'\n');
        text
    }

    fn line(&self) -> Zeroizing<Vec<u8>> {
        let standard = nieder_age::SecretKey::of(&self.identity).map(|key| key.line());
        let line = standard.or_else(|| self.identity.as_kind().map(paper::Secret::line));
        line.expect("the key is of one scheme")
    }

    fn to_text(&self) -> Zeroizing<Vec<u8>> {
        let Self { kind, fingerprint, .. } = self;
        let comments = format!(
            "# nieder secret key. Keep it private, and keep a backup.\n\
             # kind: {kind}\n# fingerprint: {fingerprint}\n"
        );
        [comments.as_bytes(), &self.line(), b"\n"].concat().into()
    }
}

impl From<SecretKey> for Identity {
    fn from(key: SecretKey) -> Self {
        key.identity
    }
}

fn pair(secret: Identity, public: Recipient) -> (SecretKey, PublicKey) {
    SecretKey::of(&secret).zip(PublicKey::of(&public)).expect("both halves are ours")
}
