//! The name of a public key.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result, bech32};

/// The SHA3-256 digest that names a public key. It displays as lower-case hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub [u8; 32]);

impl Fingerprint {
    /// How a short name starts.
    pub const PREFIX: &str = "age1nieder1";

    /// The digest.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }

    /// The `age1nieder1…` recipient, which stands for the key where that can be looked up.
    pub fn short_name(&self) -> String {
        bech32::encode_public(Self::PREFIX, &self.0)
    }
}

/// Reads hex or a short name.
impl FromStr for Fingerprint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bytes = match bech32::has_prefix(text.as_bytes(), Self::PREFIX) {
            true => bech32::decode(Self::PREFIX, text.as_bytes())?.to_vec(),
            false => hex::decode(text).unwrap_or_default(),
        };
        bytes.try_into().map(Self).map_err(|_| Error::damaged_key("a fingerprint has 32 bytes"))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}
