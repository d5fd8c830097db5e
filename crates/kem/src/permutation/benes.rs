//! Runs 2^m bits through a Beneš network: the reference's `permutation` (§9.2.10), applied.
//!
//! Layer i, and its mirror image 2m − 2 − i, pairs the positions that differ in bit i. Its switches
//! are numbered by the position with that bit taken out. Where bit i numbers the vectors, a layer is
//! a masked swap of whole vectors, and its control bits need no unpacking.
//!
//! For a bit within the vectors, we first sort each two neighbours into one with bit i clear and one
//! with it set, both in switch order. The layouts for i and i + 1 differ by exchanging "which of the
//! two" with address bit i. No such step leaves the pair, so these layers run in registers.

use nieder_simd::{Block, Simd};

use super::Direction;
use crate::array::{address_mask, inner_bits};

/// The pairs of vectors that go through the first or the last layers together.
const WIDTH: usize = 4;

/// `for $bit in` those of the list that lie within a vector. Unrolled, an exchange of whole words
/// becomes a single shuffle.
macro_rules! for_inner {
    ($bit:ident in up, $body:block) => { for_inner!($bit, $body, 0 1 2 3 4 5 6 7 8) };
    ($bit:ident in down, $body:block) => { for_inner!($bit, $body, 8 7 6 5 4 3 2 1 0) };
    ($bit:ident, $body:block, $($value:literal)*) => {$(
        if const { $value < inner_bits::<S>() } {
            let $bit: usize = $value;
            $body
        }
    )*};
}

/// For m ≥ 12.
#[inline(always)]
pub(super) fn apply<S: Simd>(s: S, control: &[u8], direction: Direction, bits: &mut [Block]) {
    let layer_len = size_of_val(bits) / 2;
    let (inner, middle) = (inner_bits::<S>(), (8 * layer_len).ilog2() as usize);
    let switches = |step: usize| {
        let layer = match direction {
            Direction::ToCode => step,
            Direction::ToField => 2 * middle - step,
        };
        &control[layer * layer_len..][..layer_len]
    };
    let (vectors, span) = (s.vectors_mut(bits), WIDTH * S::BYTES);

    for (group, stored) in vectors.as_chunks_mut().0.as_chunks_mut().0.iter_mut().enumerate() {
        let mut pairs = *stored;
        for_inner!(bit in down, { exchange(s, &mut pairs, bit) });
        for_inner!(bit in up, {
            switch_pairs(s, &mut pairs, &switches(bit)[group * span..][..span]);
            exchange(s, &mut pairs, bit);
        });
        *stored = pairs;
    }
    for step in inner..=2 * middle - inner {
        let distance = 1 << (step.min(2 * middle - step) - inner);
        for (i, switches) in switches(step).chunks_exact(S::BYTES).enumerate() {
            let low = i + (i & !(distance - 1));
            let pair = [vectors[low], vectors[low + distance]];
            [vectors[low], vectors[low + distance]] = switch(s, pair, switches);
        }
    }
    for (group, stored) in vectors.as_chunks_mut().0.as_chunks_mut().0.iter_mut().enumerate() {
        let mut pairs = *stored;
        for_inner!(bit in down, {
            exchange(s, &mut pairs, bit);
            switch_pairs(s, &mut pairs, &switches(2 * middle - bit)[group * span..][..span]);
        });
        for_inner!(bit in up, { exchange(s, &mut pairs, bit) });
        *stored = pairs;
    }
}

#[inline(always)]
fn switch<S: Simd>(s: S, [a, b]: [S::V; 2], switches: &[u8]) -> [S::V; 2] {
    let change = (a ^ b) & s.load(switches);
    [a ^ change, b ^ change]
}

#[inline(always)]
fn switch_pairs<S: Simd>(s: S, pairs: &mut [[S::V; 2]; WIDTH], switches: &[u8]) {
    for i in 0..WIDTH {
        pairs[i] = switch(s, pairs[i], &switches[i * S::BYTES..]);
    }
}

/// Swaps the bits of each first vector whose address has `bit` set with those of the second that have
/// it clear.
#[inline(always)]
fn exchange<S: Simd>(s: S, pairs: &mut [[S::V; 2]; WIDTH], bit: usize) {
    let (distance, upper) = (1 << bit, address_mask(s, bit, 0));
    for pair in pairs {
        let [a, b] = *pair;
        *pair = if distance >= 32 {
            [s.blend(upper, s.swap(b, distance), a), s.blend(upper, b, s.swap(a, distance))]
        } else {
            let change = (a ^ s.shl64(b, distance as u32)) & upper;
            [a ^ change, b ^ s.shr64(change, distance as u32)]
        };
    }
}
