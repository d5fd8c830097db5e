//! SSH secret keys.

use std::sync::Arc;

use base64ct::{Base64Unpadded, Encoding};
use curve25519_dalek::EdwardsPoint;
use nieder_age::{Ask, Error, FileKey, Recipient, Stanza, Unwrap};
use rsa::{BoxedUint, Oaep};
use sha2::{Digest, Sha256, Sha512};
use ssh_key::encoding::Encode;
use ssh_key::public::{Ed25519PublicKey, KeyData, RsaPublicKey};
use zeroize::Zeroizing;

use super::{RSA_LABEL, ed25519, malformed, public};
use crate::error::refusal;

/// Gives a key for its passphrase.
pub(super) type Unlock = Box<dyn Fn(&[u8]) -> Option<Secret> + Send + Sync>;

/// An SSH key that opens files.
#[derive(Clone)]
pub struct Secret {
    pub(super) public: KeyData,
    key: Key,
}

#[derive(Clone)]
enum Key {
    Ed25519(Box<Zeroizing<[u8; 32]>>),
    Rsa(Box<rsa::PrivateKey>),
}

impl Secret {
    /// RFC 8032, section 5.1.5.
    pub(super) fn ed25519(seed: &[u8]) -> Self {
        let mut scalar = Box::new(Zeroizing::new([0; 32]));
        scalar.copy_from_slice(&Sha512::digest(seed)[..32]);
        let point = Ed25519PublicKey(EdwardsPoint::mul_base_clamped(**scalar).compress().0);
        Self { public: point.into(), key: Key::Ed25519(scalar) }
    }

    /// The `rsa` crate checks that the numbers fit together.
    pub(super) fn rsa([n, e, d]: [&[u8]; 3], primes: &[&[u8]]) -> Result<Self, Error> {
        [n, e, d].iter().chain(primes).copied().try_for_each(public::check_size)?;
        let [exponent, modulus] = [e, n].map(|number| number.try_into().map_err(malformed));
        let public = RsaPublicKey::new(exponent?, modulus?).map_err(malformed)?.into();
        let [n, e, d] = [n, e, d].map(BoxedUint::from_be_slice_vartime);
        let primes: Vec<_> = primes.iter().copied().map(BoxedUint::from_be_slice_vartime).collect();
        // Primes of unequal lengths are valid, but several times slower to use.
        let key = match primes.iter().all(|prime| prime.bit_width() <= n.bit_width().div_ceil(2)) {
            true => rsa::PrivateKey::from_components(n, e, d, primes),
            false => rsa::PrivateKey::from_components_with_wide_primes(n, e, d, primes),
        };
        Ok(Self { public, key: Key::Rsa(key.map_err(malformed)?.into()) })
    }

    fn open(&self, stanza: &Stanza) -> Option<FileKey> {
        let file_key = match (&self.key, &Vec::from_iter(stanza.arguments())[..]) {
            (Key::Ed25519(key), [_tag, share]) => {
                let share = Base64Unpadded::decode_vec(share).ok()?;
                ed25519::open(&self.public.encode_vec().ok()?, key, &share, stanza.body())?
            }
            (Key::Rsa(key), [_tag]) => {
                let padding = Oaep::<Sha256>::new_with_label(RSA_LABEL);
                key.decrypt_blinded(&mut getrandom::SysRng, padding, stanza.body()).ok()?
            }
            _ => return None,
        };
        Zeroizing::new(file_key).as_array().map(FileKey::new)
    }
}

impl Unwrap for Secret {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>, Error> {
        let Some(stanza) = public::find(&self.public, stanzas) else { return Ok(None) };
        let cause = "the header names this SSH key, but does not open with it";
        self.open(stanza).map(Some).ok_or_else(|| refusal(cause, "try another copy of the file"))
    }

    fn type_name(&self) -> String {
        public::name(&self.public).into()
    }

    fn recipient(&self) -> Result<Recipient, Error> {
        public::to_recipient(&self.public)
    }
}
