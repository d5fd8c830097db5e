//! Randomness, straight from the system: no generator state lies in this process.

use getrandom::SysRng;
use rand_core::{CryptoRng, UnwrapErr};
use zeroize::Zeroizing;

use crate::{Error, Result};

pub(crate) fn system() -> Result<impl CryptoRng> {
    // The KEMs take a generator that cannot fail. A source that answered once keeps answering.
    getrandom::fill(&mut [0]).map_err(|error| Error::Random(error.into()))?;
    Ok(UnwrapErr(SysRng))
}

pub(crate) fn secret<const N: usize>(rng: &mut (impl CryptoRng + ?Sized)) -> Zeroizing<[u8; N]> {
    let mut secret = Zeroizing::new([0; N]);
    rng.fill_bytes(&mut *secret);
    secret
}
