//! Secret keys. The file is comments and one line of Bech32, whose prefix names the scheme. The
//! line holds that scheme's version, parameters and seeds, then the public key's fingerprint.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use nieder_secret::ct::wiping_stack;
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::age::wrap::nieder;
use crate::buffer::KEM_STACK_LEN;
use crate::encoding::bech32;
use crate::{
    Ask, Error, FileKey, Fingerprint, Identity, KeyKind, PublicKey, Recipient, Result, Stanza,
    Unwrap, paper, random,
};

/// A standard or paper secret key: a few seeds and the public key's fingerprint. Clones share the
/// seeds, which are wiped with the last of them. [`IdentityFile`](crate::IdentityFile) reads its file.
#[derive(Clone)]
pub struct SecretKey {
    /// On the heap, so that moving a key leaves no copy.
    seeds: Arc<Seeds>,
    fingerprint: Fingerprint,
}

enum Seeds {
    Standard(nieder::Secret),
    Paper(paper::Secret),
}

impl SecretKey {
    /// Makes a key pair from the system's random numbers.
    pub fn generate(kind: KeyKind) -> Result<(Self, PublicKey)> {
        Self::generate_with_rng(kind, &mut random::system()?)
    }

    /// Makes a key pair from `rng`.
    pub fn generate_with_rng(
        kind: KeyKind,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<(Self, PublicKey)> {
        wiping_stack::<KEM_STACK_LEN, _>(|| Self::new_pair(kind, rng))
    }

    /// Makes the paper key of this size that `seed` stands for, which is the same in every release.
    /// Whoever knows the seed has the key.
    pub fn paper_from_seed(n: usize, t: usize, seed: &[u8; 32]) -> Result<(Self, PublicKey)> {
        let secret = paper::Secret { params: paper::size::params(n, t)?, seed: (*seed).into() };
        let public = PublicKey::new(KeyKind::Paper { n, t }, secret.public_key())?;
        Ok((Self { seeds: Seeds::Paper(secret).into(), fingerprint: public.fingerprint() }, public))
    }

    fn new_pair(kind: KeyKind, rng: &mut (impl CryptoRng + ?Sized)) -> Result<(Self, PublicKey)> {
        let set = match kind {
            KeyKind::Standard(set) => set,
            KeyKind::Paper { n, t } => return Self::paper_from_seed(n, t, &random::secret(rng)),
        };
        let (seeds, key) = nieder::Secret::generate(set, rng);
        let public = PublicKey::new(kind, key)?;
        let fingerprint = public.fingerprint();

        // A fault in this one computation would lose every file ever encrypted to the key.
        let stanza = public.standard()?.wrap(fingerprint, &FileKey::new(&[0; 16]), rng)?;
        if seeds.unwrap(fingerprint, &[stanza])?.is_none_or(|key| key.as_bytes() != &[0; 16]) {
            return Err(Error::damaged_key("the new pair failed a trial encryption"));
        }
        Ok((Self { seeds: Seeds::Standard(seeds).into(), fingerprint }, public))
    }

    /// Computes the public key again, which costs about as much as making the pair did.
    pub fn public_key(&self) -> Result<PublicKey> {
        let key = wiping_stack::<KEM_STACK_LEN, _>(|| match &*self.seeds {
            Seeds::Standard(secret) => secret.public_key(),
            Seeds::Paper(secret) => Ok(secret.public_key()),
        })?;
        let public = PublicKey::new(self.kind(), key)?;
        if public.fingerprint() != self.fingerprint {
            return Err(Error::damaged_key("its seeds do not match its fingerprint"));
        }
        Ok(public)
    }

    /// Its scheme and parameters.
    pub fn kind(&self) -> KeyKind {
        match *self.seeds {
            Seeds::Standard(ref secret) => KeyKind::Standard(secret.set()),
            Seeds::Paper(paper::Secret { params, .. }) => {
                KeyKind::Paper { n: params.n(), t: params.t() }
            }
        }
    }

    /// The fingerprint of its public key.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// Writes the secret key file in the clear.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        output.write_all(&self.to_text()).and_then(|()| output.flush()).map_err(Error::Write)
    }

    pub(crate) fn to_text(&self) -> Zeroizing<Vec<u8>> {
        let (prefix, fields) = match &*self.seeds {
            Seeds::Standard(secret) => (nieder::SECRET_PREFIX, secret.to_bytes()),
            Seeds::Paper(secret) => (paper::SECRET_PREFIX, secret.to_bytes()),
        };
        let bytes = [&fields[..], self.fingerprint.as_bytes()].concat();
        let line = bech32::encode(prefix, &Zeroizing::new(bytes));
        let comments = format!(
            "# nieder secret key. Keep it private, and keep a backup.\n\
             # kind: {}\n# fingerprint: {}\n",
            self.kind(),
            self.fingerprint
        );
        [comments.as_bytes(), &line, b"\n"].concat().into()
    }

    /// Reads the bytes of a line that starts with `prefix`, which is one of our two.
    pub(crate) fn from_bytes(prefix: &str, bytes: &[u8]) -> Result<Self> {
        let is_paper = prefix == paper::SECRET_PREFIX;
        let latest = if is_paper { paper::size::LATEST_VERSION } else { nieder::SECRET_VERSION };
        if let Some(version) = bytes.first().filter(|&&version| version > latest) {
            return Err(Error::NewerVersion { what: "secret key", version: version.to_string() });
        }
        let malformed = || Error::damaged_key("its contents are malformed");
        let (fields, fingerprint) = bytes.split_last_chunk().ok_or_else(malformed)?;
        let seeds = match is_paper {
            true => paper::Secret::from_bytes(fields)?.map(Seeds::Paper),
            false => nieder::Secret::from_bytes(fields)?.map(Seeds::Standard),
        };
        let seeds = seeds.ok_or_else(malformed)?.into();
        Ok(Self { seeds, fingerprint: Fingerprint(*fingerprint) })
    }
}

/// The bare decoder of a paper key. A standard key never gives one: a raw syndrome decoder under a
/// KEM key would break the KEM.
pub fn paper_secret_code(key: &SecretKey) -> Result<nieder_goppa::SecretKey> {
    paper_secret(key).map(paper::Secret::code)
}

/// The seed of a paper key.
pub fn paper_seed(key: &SecretKey) -> Result<&[u8; 32]> {
    Ok(&paper_secret(key)?.seed)
}

fn paper_secret(key: &SecretKey) -> Result<&paper::Secret> {
    match &*key.seeds {
        Seeds::Paper(secret) => Ok(secret),
        Seeds::Standard(_) => Err(Error::NotPaper),
    }
}

/// It is private so that every unwrapping goes through [`Identity`], which wipes the stack.
struct Ours(SecretKey);

impl Unwrap for Ours {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        match &*self.0.seeds {
            Seeds::Standard(secret) => secret.unwrap(self.0.fingerprint, stanzas),
            Seeds::Paper(_) => Ok(None),
        }
    }

    fn type_name(&self) -> String {
        self.0.kind().to_string()
    }

    fn recipient(&self) -> Result<Recipient> {
        self.0.public_key().map(Recipient::from)
    }
}

impl From<SecretKey> for Identity {
    fn from(key: SecretKey) -> Self {
        Self::new(Ours(key))
    }
}

impl Identity {
    /// The key, if it is one of ours.
    pub fn secret_key(&self) -> Option<&SecretKey> {
        self.as_kind().map(|Ours(key)| key)
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SecretKey({}, {})", self.kind(), self.fingerprint)
    }
}
