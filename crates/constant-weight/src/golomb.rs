//! Golomb's run-length code (1966), the paper's F_d.
//!
//! A run of i zeros is coded as ⌊i/d⌋ ones, a zero, and the remainder in the truncated binary code
//! f_d: with u = ⌈log₂ d⌉, the first 2^u − d remainders take u − 1 bits and the others take u.
//!
//! ```
//! use nieder_constant_weight::golomb;
//!
//! let d = golomb::modulus(0.13);
//! assert_eq!(d.get(), 5);
//! let code = golomb::encode(&[1, 9], d);
//! assert_eq!(code, [0b001_10111]);
//! assert_eq!(golomb::decode(&code, d, 2)?, [1, 9]);
//! # Ok::<(), nieder_constant_weight::Error>(())
//! ```

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::num::NonZeroU32;

use nieder_bits::{BitReader, BitWriter};

use crate::Error;
use crate::inversion::log2;

/// The modulus for a source whose bits are 1 with probability `p`: the d with (1 − p)^d ≈ ½.
/// It is 1 for any `p` from ½ up, and the largest modulus for `p` = 0.
pub fn modulus(p: f64) -> NonZeroU32 {
    let d = 1.0 / log2(1.0 - p.clamp(0.0, 0.5)).abs();
    NonZeroU32::new((d + 0.5) as u32).unwrap_or(NonZeroU32::MIN)
}

/// Codes the lengths of runs. Zeros complete the last byte.
pub fn encode(runs: &[u32], d: NonZeroU32) -> Vec<u8> {
    let mut bits = BitWriter::new();
    for &run in runs {
        (0..run / d).for_each(|_| bits.write_bit(true));
        let (code, len) = truncated(run % d, d.get());
        bits.write(code, 1 + len);
    }
    bits.finish()
}

/// Reads the lengths of the first `count` runs.
///
/// # Errors
/// If the code holds fewer, or a length does not fit in 32 bits.
pub fn decode(code: &[u8], d: NonZeroU32, count: usize) -> Result<Vec<u32>, Error> {
    let mut bits = BitReader::new(code);
    let mut run = || {
        let mut run = 0u32;
        while bits.read_bit() {
            run = run.checked_add(d.get())?;
        }
        let (remainder, len) = read_truncated(bits.peek(), d.get());
        bits.skip(len.into());
        run.checked_add(remainder).filter(|_| !bits.overran())
    };
    (0..count).map(|_| run().ok_or(Error::Golomb)).collect()
}

/// u = ⌈log₂ d⌉, and the number 2^u − d of remainders that take only u − 1 bits.
#[inline]
fn shape(d: u32) -> (u32, u64) {
    let u = ((2 * u64::from(d) - 1) | 1).ilog2();
    (u, (1 << u) - u64::from(d))
}

/// The paper's `encodefd`, and the reference's `sendrier::f_d`: a code and its length.
#[inline]
pub(crate) fn truncated(remainder: u32, d: u32) -> (u64, u32) {
    let ((u, short), remainder) = (shape(d), u64::from(remainder));
    let is_short = remainder < short;
    (select_unpredictable(is_short, remainder, remainder + short), u - u32::from(is_short))
}

/// The paper's `decodefd`, and the reference's `sendrier::decodefd`: the remainder at the top of
/// `window`, and the length of its code.
#[inline]
pub(crate) fn read_truncated(window: u64, d: u32) -> (u32, u32) {
    let (u, short) = shape(d);
    let long = window >> 1 >> (63 - u);
    let is_short = long / 2 < short;
    let remainder = select_unpredictable(is_short, long / 2, long.wrapping_sub(short));
    (remainder as u32, u - u32::from(is_short))
}
