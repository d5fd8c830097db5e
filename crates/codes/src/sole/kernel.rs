//! The steps in mid-run for B = 2^64, with no division.
//!
//! Each divisor is B ± a with a < 2^34. Since B ≡ ∓a modulo it, the high word of a dividend moves
//! to the quotient and leaves a times itself in the remainder, which is then 30 bits shorter. One
//! such fold finishes the division while a < 2^32, and two always do.
//!
//! Each of the paper's two passes is a loop of its own over a small batch, with no branch and no
//! value carried from one step to the next. While a < 2^32 it need multiply only 32 bits by 32, and
//! the compiler turns it into vector code. The `WIDE` form has 64-bit products and the second fold.
//!
//! On `avx2` the vector form makes encoding a file 1.3 times as fast. Decoding gains less there, but
//! is 1.9 times as fast on `avx512`, which has the unsigned comparisons and the masks that it needs.

use std::hint::cold_path;

use nieder_simd::{Simd, dispatch};

use super::Variant;

/// Two big-endian blocks.
type Pair = [[u8; 8]; 2];

/// The offsets that 32-bit products take. The margin leaves room for the addends of [`mul_add`].
const OFFSET_LIMIT: u64 = (1 << 32) - 64;

/// The most steps that one pass takes.
const BATCH: usize = 128;

const HALF: u64 = u32::MAX as u64;

/// The first pairs of `blocks`, at most `limit`.
pub(super) fn pairs(blocks: &[[u8; 8]], limit: u64) -> &[Pair] {
    let pairs = blocks.as_chunks().0;
    &pairs[..(pairs.len() as u64).min(limit) as usize]
}

/// Whether the batch from `step` on takes 64-bit products.
fn is_wide<S: Simd>(_: S, variant: Variant, step: u64) -> bool {
    // Without wide vectors, one 64-bit product beats two of 32 bits.
    S::BYTES < 32 || variant.offset(step + BATCH as u64) > OFFSET_LIMIT
}

#[inline(always)]
fn mul<const WIDE: bool>(a: u64, b: u64) -> u64 {
    if WIDE { a.wrapping_mul(b) } else { (a & HALF) * (b & HALF) }
}

/// (high, low) of small · word + addend + extra, for `small` and `extra` about as large as a.
#[inline(always)]
fn mul_add<const WIDE: bool>(small: u64, word: u64, addend: u64, extra: u64) -> (u64, u64) {
    if WIDE {
        let (low, high) = small.carrying_mul_add(word, addend, extra);
        return (high, low);
    }
    let low = mul::<WIDE>(small, word) + (addend & HALF) + extra;
    let high = mul::<WIDE>(small, word >> 32) + (addend >> 32) + (low >> 32);
    (high >> 32, high << 32 | low & HALF)
}

/// The (borrowed, rest) with `word` − `small` · `factor` = rest − borrowed · B.
#[inline(always)]
fn mul_sub<const WIDE: bool>(word: u64, small: u64, factor: u64) -> (u64, u64) {
    let (high, low) = mul_add::<WIDE>(small, factor, 0, 0);
    (high + u64::from(word < low), word.wrapping_sub(low))
}

/// What one pass hands to the other: shorts, words and extras. A spill is a word plus an extra.
type Scratch = [[u64; BATCH + 1]; 3];

/// Encodes `input` from `step` ≥ 1 on, and returns the last spill.
pub(super) fn encode(
    variant: Variant,
    step: u64,
    spill: u128,
    input: &[Pair],
    output: &mut [Pair],
) -> u128 {
    let mut scratch = [[0; _]; _];
    let batches = input.chunks(BATCH).zip(output.chunks_mut(BATCH));
    batches.zip((step..).step_by(BATCH)).fold(spill, |spill, (batch, step)| {
        let a = variant.offset(step);
        dispatch!(|s| match (variant.eofs(), is_wide(s, variant, step)) {
            (1, true) => encode_batch::<1, true>(a, spill, batch, &mut scratch),
            (_, true) => encode_batch::<2, true>(a, spill, batch, &mut scratch),
            (1, false) => encode_batch::<1, false>(a, spill, batch, &mut scratch),
            (_, false) => encode_batch::<2, false>(a, spill, batch, &mut scratch),
        })
    })
}

/// Encodes a batch from the offset `start` on, and returns the last spill.
#[inline(always)]
fn encode_batch<const E: u64, const WIDE: bool>(
    start: u64,
    spill: u128,
    (input, output): (&[Pair], &mut [Pair]),
    [shorts, words, extras]: &mut Scratch,
) -> u128 {
    let len = input.len().min(BATCH);
    words[0] = u64::try_from(spill).unwrap_or(u64::MAX);
    extras[0] = (spill - u128::from(words[0])) as u64;
    for (i, pair) in input[..len].iter().enumerate() {
        let a = start + 4 * E * i as u64;
        let (x, y) = (u64::from_be_bytes(pair[0]), u64::from_be_bytes(pair[1]));
        // y(B + e) + x = y(B − a) + (a + e)y + x.
        let (high, low) = mul_add::<WIDE>(a + E, y, x, 0);
        let (first, (last, rest)) =
            if WIDE { (high, mul_add::<WIDE>(a, high, low, 0)) } else { (0, (high, low)) };
        // Adding a once more carries exactly if the remainder has reached B − a.
        let sum = rest.wrapping_add(mul::<WIDE>(a, last + 1));
        let carry = sum < rest;
        shorts[i] = if carry { sum } else { sum - a };
        (words[i + 1], extras[i + 1]) = (y, first + last + u64::from(carry));
    }
    for (i, blocks) in output[..len].iter_mut().enumerate() {
        let (high, low) = mul_add::<WIDE>(start + 4 * E * i as u64, shorts[i], words[i], extras[i]);
        *blocks = [low.to_be_bytes(), (high + shorts[i]).to_be_bytes()];
    }
    u128::from(words[len]) + u128::from(extras[len])
}

/// Decodes the double blocks from `step` ≥ 1 on, given the short part of the step before.
///
/// Stops before one that gives anything but two message blocks. Returns how many it took, and the
/// last short part.
pub(super) fn decode(
    variant: Variant,
    step: u64,
    mut short: u64,
    input: &[Pair],
    output: &mut [Pair],
) -> (usize, u64) {
    let (mut scratch, mut done, mut size) = ([[0; _]; _], 0, BATCH);
    while let len @ 1.. = size.min(input.len() - done) {
        let (batch, step) = ((&input[done..][..len], &mut output[done..]), step + done as u64 - 1);
        let a = variant.offset(step);
        match dispatch!(|s| match (variant.eofs(), is_wide(s, variant, step)) {
            (1, true) => decode_batch::<1, true>(a, short, batch, &mut scratch),
            (_, true) => decode_batch::<2, true>(a, short, batch, &mut scratch),
            (1, false) => decode_batch::<1, false>(a, short, batch, &mut scratch),
            (_, false) => decode_batch::<2, false>(a, short, batch, &mut scratch),
        }) {
            Some(last) => (short, done) = (last, done + len),
            // Ever shorter batches close in on the fault.
            None => size = len / 2,
        }
    }
    (done, short)
}

/// Decodes a batch, given the offset and the short part of the step before, and returns the last
/// short part. If anything but message blocks comes out, `output` is rubbish.
#[inline(always)]
fn decode_batch<const E: u64, const WIDE: bool>(
    start: u64,
    short: u64,
    (input, output): (&[Pair], &mut [Pair]),
    // Here an extra is the 65th bit of its spill.
    [shorts, words, extras]: &mut Scratch,
) -> Option<u64> {
    let len = input.len().min(BATCH);
    shorts[0] = short;
    for (i, blocks) in input[..len].iter().enumerate() {
        let a = start + 4 * E * (i as u64 + 1);
        let (low, high) = (u64::from_be_bytes(blocks[0]), u64::from_be_bytes(blocks[1]));
        // high · B + low = (high − first)(B + a) + a · first + rest.
        let (first, rest) = mul_sub::<WIDE>(low, a, high);
        // Those last two terms are second · (B + a) + carry · B + sum.
        let (mut second, mut sum) = (0, rest.wrapping_add(mul::<WIDE>(a, first)));
        let mut carry = sum < rest;
        if WIDE {
            // There is rarely a carry while a² is small beside B: in the first gigabytes of a run.
            let (over @ 1.., _) = mul_add::<WIDE>(a, first, rest, 0) else {
                (shorts[i + 1], words[i], extras[i]) = (high - first, sum, 0);
                continue;
            };
            cold_path();
            second = over - 1;
            (carry, sum) = (sum >= a * second, sum.wrapping_sub(a * second));
        }
        let reaches = sum >= a;
        shorts[i + 1] = high - first + second + u64::from(carry & reaches);
        words[i] = if carry & reaches { sum - a } else { sum };
        extras[i] = u64::from(carry & !reaches);
    }
    let mut faults = 0;
    for (i, pair) in output[..len].iter_mut().enumerate() {
        let (a, long) = (start + 4 * E * i as u64, extras[i] != 0);
        // spill · (B − a) + short = (spill − borrowed)(B + e) + e · borrowed + rest.
        let (borrowed, rest) = mul_sub::<WIDE>(shorts[i], a + E, words[i]);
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
    (faults == 0).then_some(shorts[len])
}

#[cfg(test)]
mod tests {
    use nieder_simd::Backend;
    use num_bigint::BigUint;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::Code;
    use super::*;

    /// Words near 0, B and multiples of a, where the corrections happen.
    fn awkward(rng: &mut ChaCha8Rng, a: u64) -> u64 {
        let near = a.wrapping_mul(rng.random_range(0..6)).wrapping_add(rng.random_range(0..12));
        match rng.random_range(0..5) {
            0 => near,
            1 => near.wrapping_neg(),
            2 => near.wrapping_sub(12),
            3 => rng.random::<u64>() >> rng.random_range(0..64),
            _ => rng.random(),
        }
    }

    fn big(pair: Pair) -> [BigUint; 2] {
        pair.map(|block| u64::from_be_bytes(block).into())
    }

    /// The end of a 64-bit run lies 16 GiB and more into a stream, so only this test gets there.
    #[test]
    fn agrees_with_big_integers_at_every_stage_of_a_run() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut accepted, mut refused) = (0, 0);
        for variant in [Variant::Sole, Variant::Tight, Variant::Lose] {
            let code = Code::new(variant, 64).unwrap();
            for round in 0..60_000 {
                let step = match round % 3 {
                    0 => rng.random_range(1..10),
                    1 => rng.random_range(1..code.steps),
                    _ => code.steps - rng.random_range(1..10),
                };
                let a = variant.offset(step);
                let [x, y, earlier] = [(); 3].map(|()| awkward(&mut rng, a));
                let input = [[x, y].map(u64::to_be_bytes)];
                let mut output = [Pair::default()];

                let spill = u128::from(earlier) + u128::from(a * (round % 2));
                let (next_spill, short) = code.split(step, &big(input[0]));
                let ours = encode(variant, step, spill, &input, &mut output);
                assert_eq!(BigUint::from(ours), next_spill);
                assert_eq!(big(output[0]), code.pack(step, &short, &spill.into()));

                for input in [input, output] {
                    let (short, spill) = code.unpack(step, &big(input[0]));
                    let expected = code.join(step - 1, &spill, &earlier.into()).ok();
                    let (count, ours) = decode(variant, step, earlier, &input, &mut output);
                    match expected.filter(|pair| pair.iter().all(|s| code.is_block(s))) {
                        Some(pair) => {
                            assert_eq!((count, ours.into(), big(output[0])), (1, short, pair));
                            accepted += 1;
                        }
                        None => {
                            assert_eq!((count, ours), (0, earlier));
                            refused += 1;
                        }
                    }
                }
            }
        }
        assert!(accepted > 10_000 && refused > 10_000);
    }

    /// Rewrites a step so that it is just out of range: in x, in y, or in its short part.
    fn spoil(code: &Code, step: u64, fault: usize, doubles: &mut [Pair]) {
        let (short, earlier) = code.unpack(step, &big(doubles[0]));
        let (later, spill) = code.unpack(step + 1, &big(doubles[1]));
        let mut symbols = code.join(step, &spill, &short).unwrap();
        if let Some(symbol) = symbols.get_mut(fault) {
            *symbol = &code.base + step % code.variant.eofs();
        }
        let (spill, short) = code.split(step, &symbols);
        let narrow = |block: BigUint| u64::try_from(block).unwrap().to_be_bytes();
        doubles[0] = code.pack(step, &short, &earlier).map(narrow);
        doubles[1] = code.pack(step + 1, &later, &spill).map(narrow);
        if fault == 2 {
            doubles[0] = [[0xff; 8]; 2];
        }
    }

    #[test]
    fn back_ends_agree_and_stop_at_a_fault() {
        const LEN: usize = 2 * BATCH + 3;
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for variant in [Variant::Sole, Variant::Tight, Variant::Lose].repeat(600) {
            let code = Code::new(variant, 64).unwrap();
            let limit = OFFSET_LIMIT / (4 * variant.eofs());
            let stages = [1..10, 1..limit, limit - 2 * LEN as u64..limit + 2];
            let stage = stages[rng.random_range(0..3)].clone();
            let step = rng.random_range(stage);
            let a = variant.offset(step);
            let spill = u128::from(awkward(&mut rng, a)) + u128::from(a);
            let message = [(); LEN].map(|()| [(); 2].map(|()| awkward(&mut rng, a).to_be_bytes()));
            let (at, fault) = (rng.random_range(1..LEN - 1), rng.random_range(0..3));

            let run = |_| {
                let (mut doubles, mut back) = ([Pair::default(); LEN], [Pair::default(); LEN]);
                let last = encode(variant, step, spill, &message, &mut doubles);
                let short = code.unpack(step, &big(doubles[0])).0.try_into().unwrap();
                let whole = decode(variant, step + 1, short, &doubles[1..], &mut back);
                assert_eq!(back[..whole.0], message[..LEN - 1]);
                spoil(&code, step + at as u64, fault, &mut doubles[at..]);
                let part = decode(variant, step + 1, short, &doubles[1..], &mut back);
                assert!((at - 1..=at).contains(&part.0));
                (doubles, last, whole, part, back[..part.0].to_vec())
            };
            let results: Vec<_> = Backend::in_turn().map(run).collect();
            assert!(results.iter().all(|result| *result == results[0]), "{variant:?} {step}");
        }
    }
}
