//! The kernel's steps once more, in a shape that the compiler turns into vector code.
//!
//! Each of the paper's two passes is a loop of its own over a small batch, with no branch and no
//! value carried from one step to the next, and multiplies only 32 bits by 32. That needs a < 2^32,
//! so one fold finishes each division.
//!
//! On `avx2` this makes encoding a file 1.3 times as fast. Decoding gains less there, but is 1.9 times
//! as fast on `avx512`, which has the unsigned comparisons and the masks that it needs.

/// Two big-endian blocks.
pub(super) type Pair = [[u8; 8]; 2];

/// The offsets that these loops take. The margin leaves room for the addends of [`mul_add`].
pub(super) const OFFSET_LIMIT: u64 = (1 << 32) - 64;

/// The steps that one call takes.
pub(super) const BATCH: usize = 128;

const HALF: u64 = u32::MAX as u64;

#[inline(always)]
fn mul(a: u64, b: u64) -> u64 {
    (a & HALF) * (b & HALF)
}

/// (high, low) of small · word + addend + extra, for `small` and `extra` near or below the limit.
#[inline(always)]
fn mul_add(small: u64, word: u64, addend: u64, extra: u64) -> (u64, u64) {
    let low = mul(small, word) + (addend & HALF) + extra;
    let high = mul(small, word >> 32) + (addend >> 32) + (low >> 32);
    (high >> 32, high << 32 | low & HALF)
}

/// The (borrowed, rest) with `word` − `small` · `factor` = rest − borrowed · B.
#[inline(always)]
fn mul_sub(word: u64, small: u64, factor: u64) -> (u64, u64) {
    let (high, low) = mul_add(small, factor, 0, 0);
    (high + u64::from(word < low), word.wrapping_sub(low))
}

/// What one pass hands to the other. A spill is `words[i] + extras[i]`.
pub(super) struct Scratch {
    shorts: [u64; BATCH + 1],
    words: [u64; BATCH + 1],
    extras: [u64; BATCH + 1],
}

impl Scratch {
    pub(super) fn new() -> Self {
        Self { shorts: [0; _], words: [0; _], extras: [0; _] }
    }

    /// Encodes a batch from `offset` on, and returns the last spill.
    #[inline(always)]
    pub(super) fn encode<const E: u64>(
        &mut self,
        offset: u64,
        spill: u128,
        input: &[Pair; BATCH],
        output: &mut [Pair; BATCH],
    ) -> u128 {
        let Self { shorts, words, extras } = self;
        words[0] = u64::try_from(spill).unwrap_or(u64::MAX);
        extras[0] = (spill - u128::from(words[0])) as u64;
        for (i, pair) in input.iter().enumerate() {
            let a = offset + 4 * E * i as u64;
            let (x, y) = (u64::from_be_bytes(pair[0]), u64::from_be_bytes(pair[1]));
            let (first, rest) = mul_add(a + E, y, x, 0);
            let sum = rest.wrapping_add(mul(a, first + 1));
            let carry = sum < rest;
            shorts[i] = if carry { sum } else { sum - a };
            (words[i + 1], extras[i + 1]) = (y, first + u64::from(carry));
        }
        for (i, blocks) in output.iter_mut().enumerate() {
            let (high, low) = mul_add(offset + 4 * E * i as u64, shorts[i], words[i], extras[i]);
            *blocks = [low.to_be_bytes(), (high + shorts[i]).to_be_bytes()];
        }
        u128::from(words[BATCH]) + u128::from(extras[BATCH])
    }

    /// Decodes a batch, given the offset and the short part of the step before, and returns the
    /// last short part. If anything but message blocks comes out, `output` is rubbish.
    #[inline(always)]
    pub(super) fn decode<const E: u64>(
        &mut self,
        offset: u64,
        short: u64,
        input: &[Pair; BATCH],
        output: &mut [Pair; BATCH],
    ) -> Option<u64> {
        // Here an extra is the 65th bit of its spill.
        let Self { shorts, words, extras } = self;
        shorts[0] = short;
        for (i, blocks) in input.iter().enumerate() {
            let a = offset + 4 * E * (i as u64 + 1);
            let (low, high) = (u64::from_be_bytes(blocks[0]), u64::from_be_bytes(blocks[1]));
            let (first, rest) = mul_sub(low, a, high);
            let sum = rest.wrapping_add(mul(a, first));
            let (carry, reaches) = (sum < rest, sum >= a);
            shorts[i + 1] = high - first + u64::from(carry & reaches);
            words[i] = if carry & reaches { sum - a } else { sum };
            extras[i] = u64::from(carry & !reaches);
        }
        let mut faults = 0;
        for (i, pair) in output.iter_mut().enumerate() {
            let (a, long) = (offset + 4 * E * i as u64, extras[i] != 0);
            let (borrowed, rest) = mul_sub(shorts[i], a + E, words[i]);
            let borrowed = borrowed + if long { a + E } else { 0 };
            let sum = rest.wrapping_add(E * borrowed);
            let carry = sum < rest;
            let x = if carry { sum.wrapping_sub(E) } else { sum };
            let borrowed = borrowed - u64::from(carry);
            *pair = [x.to_be_bytes(), words[i].wrapping_sub(borrowed).to_be_bytes()];
            // The short part is out of range, x is EOF, or y is not below B.
            let fault = (shorts[i] > !a) | (carry & (sum < E)) | (long & (words[i] >= borrowed));
            faults |= u64::from(fault);
        }
        (faults == 0).then_some(shorts[BATCH])
    }
}
