//! The secret key in the standard's encoding.

use core::fmt;

use nieder_secret::Buffer;
use nieder_secret::ct::wiping_stack;
use rand_core::CryptoRng;
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::decapsulate::Trapdoor;
use crate::keygen::Accepted;
use crate::params::SEED_LEN;
use crate::permutation::control_bits;
use crate::secret::{DEEP, MEDIUM, differ, refuse_flaws};
use crate::{
    Ciphertext, CompactKey, Error, Object, ParameterSet, PreparedKey, PublicKey, SharedSecret,
};

/// KeyGen (§8.3): a new key pair. It takes 32 bytes from `rng`.
pub fn generate<R: CryptoRng + ?Sized>(set: ParameterSet, rng: &mut R) -> (PublicKey, SecretKey) {
    let mut seed = Zeroizing::new([0; SEED_LEN]);
    rng.fill_bytes(&mut *seed);
    generate_from_seed(set, &seed)
}

/// SeededKeyGen (§8.3): the key pair of a seed, which must be uniformly random and kept secret.
pub fn generate_from_seed(set: ParameterSet, seed: &[u8; 32]) -> (PublicKey, SecretKey) {
    wiping_stack::<DEEP, _>(|| {
        let (public, accepted) = Accepted::search(set, seed);
        (public, SecretKey::encode(set, &accepted))
    })
}

/// A secret key in the standard's encoding. It is wiped when dropped.
///
/// The encoding is the seed δ, the column selection c, the Goppa polynomial g, the control bits of
/// the field ordering, and the rejection string s.
#[derive(Clone)]
pub struct SecretKey {
    set: ParameterSet,
    bytes: Buffer<u8>,
    /// The bytes came from outside, so δ and c may not be those of the other parts.
    is_loaded: bool,
}

impl SecretKey {
    /// Checks the length. Decapsulation reads neither δ nor c, and does not check the contents.
    pub fn from_bytes(set: ParameterSet, bytes: &[u8]) -> Result<Self, Error> {
        Object::SecretKey.check_len(set, bytes)?;
        Ok(Self { set, bytes: Buffer::from_slice(bytes), is_loaded: true })
    }

    /// The reference's `PrivateKey::to_bytes` (§9.2.12).
    fn encode(set: ParameterSet, accepted: &Accepted) -> Self {
        let parts = &accepted.parts;
        let mut bytes = Buffer::new(set.secret_key_len());
        let (compact, rest) = bytes.split_at_mut(CompactKey::LEN);
        let (g, rest) = rest.split_at_mut(2 * set.code().t);
        let (control, rejection) = rest.split_at_mut(set.code().control_bits_len());
        compact.copy_from_slice(&accepted.compact);
        for (bytes, coefficient) in g.as_chunks_mut().0.iter_mut().zip(parts.g.iter()) {
            *bytes = coefficient.to_le_bytes();
        }
        control_bits(&parts.pi, control);
        rejection.copy_from_slice(&parts.rejection);
        Self { set, bytes, is_loaded: false }
    }

    /// The trapdoor and the control bits.
    fn decode(&self) -> (Trapdoor, &[u8]) {
        let code = self.set.code();
        let (g, rest) = self.bytes[CompactKey::LEN..].split_at(2 * code.t);
        let (control, rejection) = rest.split_at(code.control_bits_len());
        (Trapdoor::new(self.set, &code.read_polynomial(g), rejection), control)
    }

    /// The parameter set.
    pub fn set(&self) -> ParameterSet {
        self.set
    }

    /// The encoding.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Decap (§8.6): the secret in a ciphertext. The only error is a ciphertext of another set.
    ///
    /// A ciphertext that is forged, damaged or meant for another key is rejected *implicitly*: in
    /// the same time, it gives a secret that nobody without this key can predict.
    pub fn decapsulate(&self, ciphertext: &Ciphertext) -> Result<SharedSecret, Error> {
        ciphertext.check_set(self.set)?;
        Ok(wiping_stack::<MEDIUM, _>(|| {
            let (trapdoor, control) = self.decode();
            trapdoor.decapsulate(control, ciphertext)
        }))
    }

    /// Does the part of decapsulation that depends on the key alone.
    pub fn prepare(&self) -> PreparedKey {
        wiping_stack::<DEEP, _>(|| {
            let (trapdoor, control) = self.decode();
            PreparedKey::with_network(trapdoor, control)
        })
    }

    /// The first 40 bytes, from which all the others follow.
    ///
    /// A key from [`from_bytes`](Self::from_bytes) is first checked by
    /// [`public_key`](Self::public_key). If that fails, the result is 40 zeros, which are no key:
    /// every attempt to load or expand them is an error. So keep this key until that has worked.
    pub fn compact(&self) -> CompactKey {
        let mut bytes = Buffer::new(CompactKey::LEN);
        if !self.is_loaded || self.public_key().is_ok() {
            bytes.copy_from_slice(&self.bytes[..CompactKey::LEN]);
        }
        CompactKey { set: self.set, bytes }
    }

    pub(crate) fn seed(&self) -> &[u8; SEED_LEN] {
        self.bytes.first_chunk().expect("the length was checked")
    }

    /// Generates the key pair again from δ, and returns its public key.
    ///
    /// Fails unless every byte of this key is what its δ gives.
    pub fn public_key(&self) -> Result<PublicKey, Error> {
        wiping_stack::<DEEP, _>(|| {
            let attempt = Accepted::attempt(self.set, self.seed());
            let (public, accepted) = attempt.ok_or(Error::InvalidSecretKey)?;
            let again = Self::encode(self.set, &accepted);
            refuse_flaws(differ(again.as_bytes(), self.as_bytes())).map(|()| public)
        })
    }
}

impl ZeroizeOnDrop for SecretKey {}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.set.debug_key(f, "SecretKey")
    }
}
