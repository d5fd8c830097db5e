//! The public key, and Encap.

use alloc::{vec, vec::Vec};
use core::fmt;

use nieder_secret::ct::wiping_stack;
use nieder_simd::Block;
use rand_core::CryptoRng;

use crate::encode::encode;
use crate::fixed_weight::fixed_weight;
use crate::params::padding_mask;
use crate::secret::SHALLOW;
use crate::{Ciphertext, Error, Object, ParameterSet, SharedSecret, hash};

/// A well-formed public key, in the standard's encoding: the rows of the matrix T.
///
/// A key is about a megabyte, so `B` may be any holder of bytes, such as a borrowed slice.
#[derive(Clone, PartialEq, Eq)]
pub struct PublicKey<B = Vec<u8>> {
    pub(crate) set: ParameterSet,
    pub(crate) bytes: B,
}

impl<B: AsRef<[u8]>> PublicKey<B> {
    /// Checks the length and the padding bits.
    pub fn from_bytes(set: ParameterSet, bytes: B) -> Result<Self, Error> {
        Object::PublicKey.check_len(set, bytes.as_ref())?;
        let (row_len, padding) = (set.code().row_len(), padding_mask(set.code().k()));
        let mut rows = bytes.as_ref().chunks_exact(row_len);
        if padding != 0 && rows.any(|row| row[row_len - 1] & padding != 0) {
            return Err(Error::Padding(Object::PublicKey));
        }
        Ok(Self { set, bytes })
    }

    /// The parameter set.
    pub fn set(&self) -> ParameterSet {
        self.set
    }

    /// The encoding.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// Gives the holder of the encoding back.
    pub fn into_bytes(self) -> B {
        self.bytes
    }

    /// Makes a fresh secret, and the ciphertext from which the secret key recovers it.
    pub fn encapsulate<R: CryptoRng + ?Sized>(
        &self,
        mut rng: &mut R,
    ) -> (Ciphertext, SharedSecret) {
        wiping_stack::<SHALLOW, _>(|| encapsulate(self.set, self.as_bytes(), &mut rng))
    }
}

/// The reference's `Encap` (§8.5).
///
/// Not generic, so that it is compiled with this crate's settings and not with each caller's.
fn encapsulate(
    set: ParameterSet,
    matrix: &[u8],
    rng: &mut dyn CryptoRng,
) -> (Ciphertext, SharedSecret) {
    let code = set.code();
    let mut padded = [Block::ZERO; _];
    fixed_weight(code, rng, &mut padded);
    let padded: &[u8] = bytemuck::cast_slice(&padded);
    let error = &padded[..code.error_len()];

    let mut bytes = vec![0; set.ciphertext_len()];
    let (syndrome, confirmation) = bytes.split_at_mut(code.syndrome_len());
    encode(code, matrix, padded, syndrome);
    if set.has_confirmation() {
        hash::confirmation(error, confirmation);
    }
    let secret = SharedSecret::derive(1, error, &bytes);
    (Ciphertext { set, bytes }, secret)
}

impl<B> fmt::Debug for PublicKey<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.set.debug_key(f, "PublicKey")
    }
}
