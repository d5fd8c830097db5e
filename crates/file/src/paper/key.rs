//! The keys of the paper's scheme.

use nieder_goppa::{Params, PublicKey, SecretKey, keypair};
use zeroize::Zeroizing;

use super::size;
use crate::{Error, Result};

pub(crate) const SECRET_PREFIX: &str = "NIEDER-PAPER-KEY-1";

pub(crate) struct Secret {
    pub(crate) params: Params,
    pub(crate) seed: Zeroizing<[u8; 32]>,
}

impl Secret {
    /// Reads `version || size || seed (32)`, unless it is malformed.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Option<Self>> {
        let Some(([version, size @ ..], seed)) = bytes.split_last_chunk() else { return Ok(None) };
        let params = size::from_bytes(*version, size)
            .map_err(|error| Error::damaged_key(error.to_string()))?;
        Ok(Some(Self { params, seed: Zeroizing::new(*seed) }))
    }

    pub(crate) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let (version, size) = size::to_bytes(self.params.n(), self.params.t());
        [&[version], &size[..], &*self.seed].concat().into()
    }

    /// The public matrix.
    pub(crate) fn public_key(&self) -> Vec<u8> {
        keypair(self.params, &self.seed).0.to_bytes()
    }

    /// The decoder.
    pub(crate) fn code(&self) -> SecretKey {
        SecretKey::from_seed(self.params, &self.seed)
    }
}

/// The code whose public matrix is `matrix`.
pub(crate) fn public_code(n: usize, t: usize, matrix: &[u8]) -> Result<PublicKey> {
    PublicKey::from_bytes(size::params(n, t)?, matrix)
        .map_err(|error| Error::damaged_key(error.to_string()))
}
