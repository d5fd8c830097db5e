//! The name of a public key.

use std::fmt;
use std::str::FromStr;

use keccak::{Backend, BackendClosure, ParState1600};

use crate::{Error, Result, bech32};

/// The bytes that SHA3-256 absorbs at a time.
const RATE: usize = 136;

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

/// Gives each text its digest. The `sha3` crate takes one text at a time, but on AVX2 the
/// permutation takes four states in less than twice the time of one.
pub(crate) struct SideBySide<'a, 'b>(pub(crate) &'a mut [(&'b [u8], Fingerprint)]);

impl BackendClosure for SideBySide<'_, '_> {
    fn call_once<B: Backend>(self) {
        for group in self.0.chunks_mut(ParState1600::<B>::default().len()) {
            let mut states = ParState1600::<B>::default();
            for number in 0..=group.iter().fold(0, |most, (text, _)| most.max(text.len() / RATE)) {
                for (state, (text, _)) in states.iter_mut().zip(&*group) {
                    let (rest, mut padded) = (text.get(number * RATE..).unwrap_or(&[]), [0; RATE]);
                    let block = rest.first_chunk().unwrap_or_else(|| {
                        padded[..rest.len()].copy_from_slice(rest);
                        padded[rest.len()] = 0x06;
                        padded[RATE - 1] |= 0x80;
                        &padded
                    });
                    let lanes = state.iter_mut().zip(block.as_chunks().0);
                    lanes.for_each(|(lane, &bytes)| *lane ^= u64::from_le_bytes(bytes));
                }
                B::get_par_f1600()(&mut states);
                for (state, (text, digest)) in states.iter().zip(&mut *group) {
                    if number == text.len() / RATE {
                        digest.0 = std::array::from_fn(|i| state[i / 8].to_le_bytes()[i % 8]);
                    }
                }
            }
        }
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
