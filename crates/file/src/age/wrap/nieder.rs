//! The hybrid stanza. Its wrap key stays secret while either Classic McEliece or X-Wing holds.
//!
//! ```text
//! -> nieder-v1 SET base64(McEliece ciphertext) base64(X-Wing ciphertext)
//! base64(ChaCha20-Poly1305(wrap key, nonce = 12 zero bytes, file key))
//!
//! wrap key = SHA3-256("nieder-v1 wrap" || McEliece secret || X-Wing secret
//!                     || McEliece ciphertext || X-Wing ciphertext || fingerprint)
//! ```

use std::sync::OnceLock;

use base64ct::{Base64Unpadded, Encoding};
use nieder_kem::{Ciphertext, CompactKey, ParameterSet, PreparedKey, SharedSecret};
use rand_core::CryptoRng;
use sha3::{Digest, Sha3_256};
use x_wing::{Decapsulate, DecapsulationKey, Decapsulator, Encapsulate, KeyExport, KeyInit};
use zeroize::Zeroizing;

use super::x25519::{check_half_of, has_low_order_half};
use super::{Body, Wrapped, first_key};
use crate::age::recipient::POST_QUANTUM;
use crate::age::{Key, stanza};
use crate::{Error, FileKey, Fingerprint, Labels, Result, Stanza, random};

pub(crate) const NAME: &str = "nieder-v1";
pub(crate) const SECRET_PREFIX: &str = "AGE-PLUGIN-NIEDER-1";
pub(crate) const SECRET_VERSION: u8 = 1;

pub(crate) fn labels() -> Labels {
    [POST_QUANTUM.into()].into()
}

pub(in crate::age) struct Hybrid {
    mceliece: Ciphertext,
    x_wing: x_wing::Ciphertext,
    body: Body,
}

/// Whether the stanza may be for a set that a later version adds. Then it is passed over, like any
/// unknown stanza, and the file still opens for its other recipients.
pub(in crate::age) fn names_later_set(stanza: &Stanza) -> bool {
    let arguments: Vec<&str> = stanza.arguments().take(4).collect();
    matches!(arguments[..], [set, _, _] if stanza.name() == NAME && set_named(set).is_none())
}

/// Formats spell a set in lower case only.
pub(crate) fn set_named(name: &str) -> Option<ParameterSet> {
    ParameterSet::ALL.iter().copied().find(|set| set.name() == name)
}

/// The byte that names a set: 4 × the index of its size, plus 2 for `pc`, plus 1 for `f`.
fn set_with_id(id: u8) -> Option<ParameterSet> {
    let size = [348864, 460896, 6688128, 6960119, 8192128].get(usize::from(id / 4))?;
    let suffix = ["", "f", "pc", "pcf"][usize::from(id % 4)];
    set_named(&format!("mceliece{size}{suffix}"))
}

impl Wrapped for Hybrid {
    const NAME: &str = NAME;

    fn parse(arguments: &[&str], body: Body) -> Option<Self> {
        let [set, mceliece, x_wing] = arguments else { return None };
        let mceliece = Base64Unpadded::decode_vec(mceliece).ok()?;
        let mceliece = Ciphertext::from_bytes(set_named(set)?, &mceliece).ok()?;
        let x_wing = stanza::decode::<{ x_wing::CIPHERTEXT_SIZE }>(x_wing)?;
        // X-Wing leaves it open whether to take such a share, and its crate will change its choice.
        (!has_low_order_half(&x_wing)).then(|| Self { mceliece, x_wing: x_wing.into(), body })
    }
}

impl Hybrid {
    pub(in crate::age) fn set(&self) -> ParameterSet {
        self.mceliece.set()
    }

    fn wrap_key(&self, mceliece: &SharedSecret, x_wing: &[u8], fingerprint: Fingerprint) -> Key {
        let mut key = Key::default();
        Sha3_256::new_with_prefix("nieder-v1 wrap")
            .chain_update(mceliece.as_bytes())
            .chain_update(x_wing)
            .chain_update(self.mceliece.as_bytes())
            .chain_update(self.x_wing)
            .chain_update(fingerprint.as_bytes())
            .finalize_into((&mut *key).into());
        key
    }
}

pub(crate) struct Public {
    mceliece: nieder_kem::PublicKey,
    x_wing: x_wing::EncapsulationKey,
}

impl Public {
    pub(crate) fn len(set: ParameterSet) -> usize {
        set.public_key_len() + x_wing::ENCAPSULATION_KEY_SIZE
    }

    /// Reads the McEliece key, then the X-Wing key. `key` has [`Public::len`] bytes.
    pub(crate) fn from_bytes(set: ParameterSet, mut key: Vec<u8>) -> Result<Self> {
        let x_wing = &key.split_off(set.public_key_len())[..];
        check_half_of(x_wing)?;
        Ok(Self {
            mceliece: nieder_kem::PublicKey::from_bytes(set, key).map_err(invalid)?,
            x_wing: x_wing
                .try_into()
                .map_err(|_| Error::damaged_key("its X-Wing part is invalid"))?,
        })
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        [self.mceliece.as_bytes(), &self.x_wing.to_bytes()].concat()
    }

    pub(crate) fn wrap(
        &self,
        fingerprint: Fingerprint,
        file_key: &FileKey,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Stanza> {
        let (mceliece, mceliece_secret) = self.mceliece.encapsulate(rng);
        let (x_wing, x_wing_secret) = self.x_wing.encapsulate_with_rng(rng);
        let x_wing_secret = Zeroizing::new(x_wing_secret.0);
        let hybrid = Hybrid { mceliece, x_wing, body: Body::default() };
        let wrap_key = hybrid.wrap_key(&mceliece_secret, &*x_wing_secret, fingerprint);
        let [mceliece, x_wing] = [hybrid.mceliece.as_bytes(), &x_wing].map(stanza::encode);
        let arguments = [hybrid.set().name(), &mceliece, &x_wing];
        Stanza::new(NAME, &arguments, &super::seal(&wrap_key, file_key))
    }
}

/// The seeds of both KEMs.
pub(crate) struct Secret {
    mceliece: CompactKey,
    x_wing: Key,
    /// They are expanded once, for the first file that has a stanza of their set.
    expanded: OnceLock<Result<Box<(PreparedKey, DecapsulationKey)>, nieder_kem::Error>>,
}

impl Secret {
    /// The secret, and the bytes of its public key.
    pub(crate) fn generate(
        set: ParameterSet,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> (Self, Vec<u8>) {
        let (public, mceliece) = CompactKey::generate(set, rng);
        let secret = Self { mceliece, x_wing: random::secret(rng), expanded: OnceLock::new() };
        let public = secret.with_x_wing_key(public);
        (secret, public)
    }

    /// Reads `version || set || δ (32) || c (8) || X-Wing seed (32)`, unless it is malformed.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Option<Self>> {
        let [SECRET_VERSION, id, seeds @ ..] = bytes else { return Ok(None) };
        let unknown = || Error::UnsupportedKey(format!("parameter set number {id}"));
        let set = set_with_id(*id).ok_or_else(unknown)?;
        Ok(seeds.split_last_chunk().and_then(|(mceliece, x_wing)| {
            let mceliece = CompactKey::from_bytes(set, mceliece).ok()?;
            Some(Self { mceliece, x_wing: Key::new(*x_wing), expanded: OnceLock::new() })
        }))
    }

    pub(crate) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let id = (0..=u8::MAX).find(|&id| set_with_id(id) == Some(self.set()));
        let start = [SECRET_VERSION, id.expect("every set has an id")];
        [&start[..], self.mceliece.as_bytes(), &*self.x_wing].concat().into()
    }

    pub(crate) fn set(&self) -> ParameterSet {
        self.mceliece.set()
    }

    pub(crate) fn public_key(&self) -> Result<Vec<u8>> {
        Ok(self.with_x_wing_key(self.mceliece.public_key().map_err(invalid)?))
    }

    pub(crate) fn unwrap(
        &self,
        fingerprint: Fingerprint,
        all: &[Stanza],
    ) -> Result<Option<FileKey>> {
        let ours = all.iter().filter(|stanza| stanza.arguments().next() == Some(self.set().name()));
        // Both KEMs reject implicitly, so a stanza for another key fails only at the tag.
        first_key(ours, |hybrid: Hybrid| {
            let expand = || Ok(Box::new((self.mceliece.prepare()?, self.x_wing_key())));
            let (mceliece, x_wing) =
                self.expanded.get_or_init(expand).as_deref().map_err(invalid)?;
            let mceliece_secret = mceliece.decapsulate(&hybrid.mceliece).map_err(invalid)?;
            let x_wing_secret = Zeroizing::new(x_wing.decapsulate(&hybrid.x_wing).0);
            let wrap_key = hybrid.wrap_key(&mceliece_secret, &*x_wing_secret, fingerprint);
            Ok(super::open(&wrap_key, &hybrid.body))
        })
    }

    fn x_wing_key(&self) -> DecapsulationKey {
        DecapsulationKey::new((&*self.x_wing).into())
    }

    fn with_x_wing_key(&self, mceliece: nieder_kem::PublicKey) -> Vec<u8> {
        [mceliece.as_bytes(), &self.x_wing_key().encapsulation_key().to_bytes()].concat()
    }
}

fn invalid(error: impl ToString) -> Error {
    Error::damaged_key(error.to_string())
}
