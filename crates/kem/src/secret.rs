//! Handling secrets without leaving a trace.

use nieder_secret::ct;

use crate::Error;

/// All ones if the two equally long strings differ, and otherwise zero.
pub(crate) fn differ(a: &[u8], b: &[u8]) -> u64 {
    debug_assert_eq!(a.len(), b.len());
    ct::nonzero(a.iter().zip(b).fold(0, |difference, (a, b)| difference | (a ^ b)).into())
}

/// The verdict on a stored secret key, which is refused if any bit of `flaws` is set.
pub(crate) fn refuse_flaws(flaws: u64) -> Result<(), Error> {
    // Public: it is the result, and the same for all true keys.
    if ct::declassify(ct::nonzero(flaws)) == 0 { Ok(()) } else { Err(Error::InvalidSecretKey) }
}

/// The stack to wipe after encapsulation, which is short enough for the wiping to show in its time.
pub(crate) const SHALLOW: usize = 8 << 10;
/// The same for one decapsulation with a standard key, which is short too.
pub(crate) const MEDIUM: usize = 16 << 10;
/// The same for all other decoding, and for key generation.
pub(crate) const DEEP: usize = 32 << 10;
