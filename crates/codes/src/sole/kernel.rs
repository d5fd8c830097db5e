//! The steps in mid-run for B = 2^64, with no division.
//!
//! Each divisor is B ± a with a < 2^34. Since B ≡ ∓a modulo it, the high word of a dividend moves
//! to the quotient and leaves a times itself in the remainder, which is then 30 bits shorter. One
//! such fold nearly always finishes the division while a² is small beside B, that is for the first
//! gigabytes of a run; a cold path folds again.

use std::hint::cold_path;

use nieder_simd::{Simd, dispatch};

use super::Variant;
use super::lanes::{BATCH, OFFSET_LIMIT, Pair, Scratch};

/// The first pairs of `blocks`, at most `limit`.
pub(super) fn pairs(blocks: &[[u8; 8]], limit: u64) -> &[Pair] {
    let pairs = blocks.as_chunks().0;
    &pairs[..(pairs.len() as u64).min(limit) as usize]
}

fn mul(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// (high, low).
fn words(value: u128) -> (u64, u64) {
    ((value >> 64) as u64, value as u64)
}

fn double(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The first whole batches of `input`, for as far as vector code serves from offset `a` on.
fn batches<S: Simd, const E: u64>(_: S, a: u64, input: &[Pair]) -> &[[Pair; BATCH]] {
    // Without wide vectors, one 64-bit product beats two of 32 bits.
    let room = if S::BYTES < 32 { 0 } else { OFFSET_LIMIT.saturating_sub(a) };
    input[..(input.len() as u64).min(room / (4 * E)) as usize].as_chunks().0
}

/// Encodes `input` from `step` ≥ 1 on, and returns the last spill.
pub(super) fn encode(
    variant: Variant,
    step: u64,
    spill: u128,
    input: &[Pair],
    output: &mut [Pair],
) -> u128 {
    let encode = if variant.eofs() == 1 { encode_from::<1> } else { encode_from::<2> };
    encode(variant.offset(step), spill, input, output)
}

fn encode_from<const E: u64>(
    mut a: u64,
    mut spill: u128,
    input: &[Pair],
    output: &mut [Pair],
) -> u128 {
    let (mut scratch, mut done) = (Scratch::new(), 0);
    let batches = dispatch!(|s| batches::<_, E>(s, a, input));
    for (input, output) in batches.iter().zip(output.as_chunks_mut().0) {
        spill = dispatch!(|_s| scratch.encode::<E>(a, spill, input, output));
        (a, done) = (a + 4 * E * BATCH as u64, done + BATCH);
    }
    encode_steps::<E>(a, spill, &input[done..], &mut output[done..])
}

fn encode_steps<const E: u64>(
    mut a: u64,
    mut spill: u128,
    input: &[Pair],
    output: &mut [Pair],
) -> u128 {
    for (pair, blocks) in input.iter().zip(output) {
        let [x, y] = pair.map(u64::from_be_bytes);
        // y(B + e) + x = y(B − a) + (a + e)y + x.
        let (high, low) = words(mul(a + E, y) + u128::from(x));
        let folded = a.checked_mul(high).and_then(|excess| excess.checked_add(low));
        let (quotient, short) = match folded.filter(|&short| short < a.wrapping_neg()) {
            Some(short) => (high, short),
            None => {
                cold_path();
                divide_below(high, low, a)
            }
        };
        let (high, low) = words(double(short, 0) + mul(short, a) + spill);
        *blocks = [low, high].map(u64::to_be_bytes);
        spill = u128::from(y) + u128::from(quotient);
        a += 4 * E;
    }
    spill
}

/// (high · B + low) divmod (B − a), for high < 2^34.
fn divide_below(high: u64, low: u64, a: u64) -> (u64, u64) {
    let (second, rest) = words(mul(a, high) + u128::from(low));
    // Adding a once more carries exactly if the remainder has reached B − a.
    let (rest, third) = rest.overflowing_add(a * (second + 1));
    (high + second + u64::from(third), if third { rest } else { rest - a })
}

/// Decodes the double blocks from `step` ≥ 1 on, given the short part of the step before.
///
/// Stops before one that gives anything but two message blocks. Returns how many it took, and the
/// last short part.
pub(super) fn decode(
    variant: Variant,
    step: u64,
    short: u64,
    input: &[Pair],
    output: &mut [Pair],
) -> (usize, u64) {
    let decode = if variant.eofs() == 1 { decode_from::<1> } else { decode_from::<2> };
    decode(variant.offset(step - 1), short, input, output)
}

fn decode_from<const E: u64>(
    mut a: u64,
    mut short: u64,
    input: &[Pair],
    output: &mut [Pair],
) -> (usize, u64) {
    let (mut scratch, mut done) = (Scratch::new(), 0);
    let batches = dispatch!(|s| batches::<_, E>(s, a, input));
    for (input, output) in batches.iter().zip(output.as_chunks_mut().0) {
        let last = dispatch!(|_s| scratch.decode::<E>(a, short, input, output));
        let Some(last) = last else { break };
        (short, a, done) = (last, a + 4 * E * BATCH as u64, done + BATCH);
    }
    let (count, short) = decode_steps::<E>(a, short, &input[done..], &mut output[done..]);
    (done + count, short)
}

fn decode_steps<const E: u64>(
    mut a: u64,
    mut short: u64,
    input: &[Pair],
    output: &mut [Pair],
) -> (usize, u64) {
    for (count, (blocks, pair)) in input.iter().zip(&mut *output).enumerate() {
        let next_a = a + 4 * E;
        let [low, high] = blocks.map(u64::from_be_bytes);
        // high · B + low = (high − first)(B + a) + a · first + rest.
        let (first, rest) = borrow(low, mul(next_a, high));
        let folded = next_a.checked_mul(first).and_then(|excess| excess.checked_add(rest));
        let (next_short, symbols) = match folded {
            Some(spill) => (high - first, join::<E>(spill.into(), short, a)),
            None => {
                cold_path();
                let (second, spill) = divide_above(mul(next_a, first) + u128::from(rest), next_a);
                (high - first + second, join::<E>(spill, short, a))
            }
        };
        let Some(symbols) = symbols else { return (count, short) };
        *pair = symbols.map(u64::to_be_bytes);
        (short, a) = (next_short, next_a);
    }
    (input.len().min(output.len()), short)
}

/// The (borrowed, rest) with `word` − `more` = rest − borrowed · B.
fn borrow(word: u64, more: u128) -> (u64, u64) {
    let (high, low) = words(more);
    let (rest, under) = word.overflowing_sub(low);
    (high + u64::from(under), rest)
}

/// `value` divmod (B + a), for a value below 2^70.
fn divide_above(value: u128, a: u64) -> (u64, u128) {
    let (high, low) = words(value);
    let (rest, under) = low.overflowing_sub(a * high);
    (high - u64::from(under), u128::from(rest) + u128::from(if under { a } else { 0 }))
}

/// The x and y below B with y(B + e) + x = spill · (B − a) + short, if `short` < B − a.
#[inline(always)]
fn join<const E: u64>(spill: u128, short: u64, a: u64) -> Option<[u64; 2]> {
    short.checked_add(a)?;
    // spill · (B − a) + short = (spill − borrowed)(B + e) + e · borrowed + rest.
    let (borrowed, rest) = borrow(short, spill * u128::from(a + E));
    // A small x beside a large y carries here. Real files are full of those, so it is no branch.
    let (x, carry) = rest.overflowing_add(E * borrowed);
    let x = x.checked_sub(E * u64::from(carry))?;
    let y = spill - u128::from(borrowed - u64::from(carry));
    Some([x, y.try_into().ok()?])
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
