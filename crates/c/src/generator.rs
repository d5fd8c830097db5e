//! The caller's random generator.

use std::convert::Infallible;
use std::ffi::{c_int, c_void};

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng, utils};

/// The header's `nieder_random`. It returns 0 if it has filled the buffer.
pub(crate) type Random = unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> c_int;

/// At least one attempt in four gives an error vector, so a sound generator needs more than this with
/// a chance below 2^-400. One that is stuck would be asked for ever.
const MAX_REQUESTS: usize = 1000;

/// The KEM asks until it has an error vector, and cannot be told of a failure. So after one it gets
/// bytes that are no secret, and its result must be thrown away.
pub(crate) struct Generator {
    random: Random,
    context: *mut c_void,
    requests: usize,
    stand_in: Option<ChaCha20Rng>,
}

impl Generator {
    /// # Safety
    /// While the result lives, `random` may be called with `context` and any buffer of ours.
    pub(crate) unsafe fn new(random: Random, context: *mut c_void) -> Self {
        Self { random, context, requests: 0, stand_in: None }
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.stand_in.is_some()
    }
}

impl TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        self.requests += 1;
        let is_filled = !self.has_failed()
            && self.requests <= MAX_REQUESTS
            // SAFETY: that is the contract of `new`, and the buffer has this length.
            && unsafe { (self.random)(self.context, out.as_mut_ptr(), out.len()) } == 0;
        if !is_filled {
            self.stand_in.get_or_insert_with(|| ChaCha20Rng::from_seed([0; 32])).fill_bytes(out);
        }
        Ok(())
    }
}

impl TryCryptoRng for Generator {}
