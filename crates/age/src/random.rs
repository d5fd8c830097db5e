//! Randomness, straight from the system: no generator state lies in this process.

use getrandom::SysRng;
use rand_core::{CryptoRng, UnwrapErr};

use crate::{Error, Result};

/// The system's generator, once it has shown that it works.
pub fn system_rng() -> Result<impl CryptoRng> {
    // The KEMs take a generator that cannot fail. A source that answered once keeps answering.
    getrandom::fill(&mut [0]).map_err(|error| Error::Random(error.into()))?;
    Ok(UnwrapErr(SysRng))
}
