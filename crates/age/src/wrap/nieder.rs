//! The hybrid stanza. Its wrap key stays secret while either Classic McEliece or X-Wing holds.
//!
//! ```text
//! -> nieder-v1 SET base64(McEliece ciphertext) base64(X-Wing ciphertext)
//! base64(ChaCha20-Poly1305(wrap key, nonce = 12 zero bytes, file key))
//!
//! wrap key = SHA3-256("nieder-v1 wrap" || McEliece secret || X-Wing secret
//!                     || McEliece ciphertext || X-Wing ciphertext || fingerprint)
//! ```

use std::sync::{Arc, OnceLock};

use nieder_kem::{Ciphertext, CompactKey, ParameterSet, PreparedKey, SharedSecret};
use nieder_stream::excerpt;
use rand_core::CryptoRng;
use sha3::{Digest, Sha3_256};
use x_wing::{Decapsulate, DecapsulationKey, Decapsulator, Encapsulate, KeyExport, KeyInit};
use zeroize::Zeroizing;

use super::x25519::{check_half_of, has_low_order_half};
use super::{Body, Wrapped, first_key};
use crate::recipient::POST_QUANTUM;
use crate::{
    Ask, Error, FileKey, Fingerprint, Key, KeyBlock, Labels, Recipient, Result, Stanza, Unwrap,
    Wrap, stanza, system_rng,
};

const NAME: &str = "nieder-v1";
const SECRET_VERSION: u8 = 1;

pub(super) struct Hybrid {
    mceliece: Ciphertext,
    x_wing: x_wing::Ciphertext,
    body: Body,
}

/// Whether the stanza may be for a set that a later version adds. Then it is passed over, like any
/// unknown stanza, and the file still opens for its other recipients.
pub(super) fn names_later_set(stanza: &Stanza) -> bool {
    let arguments: Vec<&str> = stanza.arguments().take(4).collect();
    matches!(arguments[..], [set, _, _] if stanza.name() == NAME && set_named(set).is_none())
}

/// Formats spell a set in lower case only.
fn set_named(name: &str) -> Option<ParameterSet> {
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
        let mceliece =
            Ciphertext::from_bytes(set_named(set)?, &stanza::decode_vec(mceliece)?).ok()?;
        let x_wing = stanza::decode::<{ x_wing::CIPHERTEXT_SIZE }>(x_wing)?;
        // X-Wing leaves it open whether to take such a share, and its crate will change its choice.
        (!has_low_order_half(&x_wing)).then(|| Self { mceliece, x_wing: x_wing.into(), body })
    }
}

impl Hybrid {
    fn wrap_key(&self, mceliece: &SharedSecret, x_wing: &[u8], fingerprint: Fingerprint) -> Key {
        let mut key = Key::default();
        Sha3_256::new_with_prefix("nieder-v1 wrap")
            .chain_update(mceliece.as_bytes())
            .chain_update(x_wing)
            .chain_update(self.mceliece.as_bytes())
            .chain_update(self.x_wing)
            .chain_update(fingerprint.0)
            .finalize_into((&mut *key).into());
        key
    }
}

pub(crate) struct Public {
    pub(crate) mceliece: nieder_kem::PublicKey,
    x_wing: x_wing::EncapsulationKey,
    pub(crate) fingerprint: Fingerprint,
}

impl Public {
    /// Reads the McEliece key, then the X-Wing key.
    pub(crate) fn from_block(KeyBlock { kind, mut key, fingerprint }: KeyBlock) -> Result<Self> {
        let unknown = || Error::UnsupportedKey(format!("the key type {}", excerpt(&kind)));
        let set = set_named(&kind).ok_or_else(unknown)?;
        if key.len() != set.public_key_len() + x_wing::ENCAPSULATION_KEY_SIZE {
            return Err(Error::damaged_key(format!("it has the wrong length for {set}")));
        }
        let x_wing = &key.split_off(set.public_key_len())[..];
        check_half_of(x_wing)?;
        let x_wing =
            x_wing.try_into().map_err(|_| Error::damaged_key("its X-Wing part is invalid"))?;
        let mceliece = nieder_kem::PublicKey::from_bytes(set, key).map_err(Error::damaged_key)?;
        Ok(Self { mceliece, x_wing, fingerprint })
    }

    fn wrap(&self, file_key: &FileKey, rng: &mut (impl CryptoRng + ?Sized)) -> Result<Stanza> {
        let (mceliece, mceliece_secret) = self.mceliece.encapsulate(rng);
        let (x_wing, x_wing_secret) = self.x_wing.encapsulate_with_rng(rng);
        let x_wing_secret = Zeroizing::new(x_wing_secret.0);
        let hybrid = Hybrid { mceliece, x_wing, body: Body::default() };
        let wrap_key = hybrid.wrap_key(&mceliece_secret, &*x_wing_secret, self.fingerprint);
        let [mceliece, x_wing] = [hybrid.mceliece.as_bytes(), &x_wing].map(stanza::encode);
        let arguments = [self.mceliece.set().name(), &mceliece, &x_wing];
        Stanza::new(NAME, &arguments, &super::seal(&wrap_key, file_key))
    }
}

impl Wrap for Public {
    fn wrap_key(&self, file_key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        Ok((vec![self.wrap(file_key, &mut system_rng()?)?], [POST_QUANTUM.into()].into()))
    }

    fn type_name(&self) -> String {
        self.mceliece.set().name().into()
    }

    fn labels(&self) -> Option<Labels> {
        Some([POST_QUANTUM.into()].into())
    }

    fn text(&self) -> Option<String> {
        let key = [self.mceliece.as_bytes(), &self.x_wing.to_bytes()].concat();
        Some(KeyBlock { kind: self.type_name(), key, fingerprint: self.fingerprint }.text())
    }
}

/// The seeds of both KEMs.
pub(crate) struct Secret {
    pub(crate) mceliece: CompactKey,
    x_wing: Key,
    pub(crate) fingerprint: Fingerprint,
    /// They are expanded once, for the first file that has a stanza of their set.
    expanded: OnceLock<Result<Box<(PreparedKey, DecapsulationKey)>, nieder_kem::Error>>,
}

impl Secret {
    pub(crate) fn generate(
        set: ParameterSet,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<(Self, Public)> {
        let ((public, mceliece), mut x_wing) = (CompactKey::generate(set, rng), Key::default());
        rng.fill_bytes(&mut *x_wing);
        let public = public_key(&public, &x_wing)?;
        let fingerprint = public.fingerprint;
        let secret = Self { mceliece, x_wing, fingerprint, expanded: OnceLock::new() };

        // A fault in this one computation would lose every file ever encrypted to the key.
        let stanza = public.wrap(&FileKey::new(&[0; 16]), rng)?;
        match secret.unwrap_key(&[stanza], &(Arc::new(()) as _))? {
            Some(key) if key.as_bytes() == &[0; 16] => Ok((secret, public)),
            _ => Err(Error::damaged_key("the new pair failed a trial encryption")),
        }
    }

    /// Reads `version || set || δ (32) || c (8) || X-Wing seed (32) || fingerprint`.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if let Some(version) = bytes.first().filter(|&&version| version > SECRET_VERSION) {
            return Err(Error::NewerVersion { what: "secret key", version: version.to_string() });
        }
        let malformed = || Error::damaged_key("its contents are malformed");
        let Some(([SECRET_VERSION, id, seeds @ ..], fingerprint)) = bytes.split_last_chunk() else {
            return Err(malformed());
        };
        let unknown = || Error::UnsupportedKey(format!("parameter set number {id}"));
        let set = set_with_id(*id).ok_or_else(unknown)?;
        let (mceliece, x_wing) = seeds.split_last_chunk().ok_or_else(malformed)?;
        let mceliece = CompactKey::from_bytes(set, mceliece).map_err(|_| malformed())?;
        let (x_wing, fingerprint) = (Key::new(*x_wing), Fingerprint(*fingerprint));
        Ok(Self { mceliece, x_wing, fingerprint, expanded: OnceLock::new() })
    }

    pub(crate) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let id = (0..=u8::MAX).find(|&id| set_with_id(id) == Some(self.mceliece.set()));
        let start = [SECRET_VERSION, id.expect("every set has an id")];
        [&start[..], self.mceliece.as_bytes(), &*self.x_wing, &self.fingerprint.0].concat().into()
    }
}

impl Unwrap for Secret {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        let set = self.mceliece.set().name();
        let ours = stanzas.iter().filter(|stanza| stanza.arguments().next() == Some(set));
        // Both KEMs reject implicitly, so a stanza for another key fails only at the tag.
        first_key(ours, |hybrid: Hybrid| {
            let expand = || Ok(Box::new((self.mceliece.prepare()?, x_wing_key(&self.x_wing))));
            let (mceliece, x_wing) =
                self.expanded.get_or_init(expand).as_deref().map_err(Error::damaged_key)?;
            let mceliece_secret =
                mceliece.decapsulate(&hybrid.mceliece).map_err(Error::damaged_key)?;
            let x_wing_secret = Zeroizing::new(x_wing.decapsulate(&hybrid.x_wing).0);
            let wrap_key = hybrid.wrap_key(&mceliece_secret, &*x_wing_secret, self.fingerprint);
            Ok(super::open(&wrap_key, &hybrid.body))
        })
    }

    fn type_name(&self) -> String {
        self.mceliece.set().name().into()
    }

    fn recipient(&self) -> Result<Recipient> {
        let public =
            public_key(&self.mceliece.public_key().map_err(Error::damaged_key)?, &self.x_wing)?;
        match public.fingerprint == self.fingerprint {
            true => Ok(Recipient::new(public)),
            false => Err(Error::damaged_key("its seeds do not match its fingerprint")),
        }
    }
}

fn x_wing_key(seed: &Key) -> DecapsulationKey {
    DecapsulationKey::new((&**seed).into())
}

fn public_key(mceliece: &nieder_kem::PublicKey, x_wing_seed: &Key) -> Result<Public> {
    let x_wing = x_wing_key(x_wing_seed).encapsulation_key().to_bytes();
    Public::from_block(KeyBlock::new(
        mceliece.set().name(),
        [mceliece.as_bytes(), &x_wing].concat(),
    ))
}
