//! Batcher's bitonic sorting network. Which lanes are compared never depends on their values.
//!
//! A *stage* compares each lane with the one whose address differs in one bit. Phase `top` runs
//! the stages for the bits from `top` down to the lowest, and leaves sorted runs that ascend where
//! address bit `top + 1` is clear and descend where it is set.

use nieder_simd::{Block, Simd, enter};

use crate::array::{address_mask, inner_bits};

/// Sorts a power-of-two number of `LANE`-bit lanes, each with its top bit clear, ascending.
///
/// The lanes are taken as 2^`depth` interleaved sequences, and each is sorted by itself.
#[inline(never)]
pub(crate) fn sort<S: Simd, const LANE: usize>(s: S, data: &mut [Block], depth: usize) {
    debug_assert!(data.len().is_power_of_two());
    let first = LANE.ilog2() as usize + depth;
    let end = (data.len() * Block::BITS).ilog2() as usize;
    let data = s.vectors_mut(data);
    let outer = first.max(inner_bits::<S>());
    for top in first..end {
        // Eight vectors, which is three stages, fit the registers of every back end.
        let mut above = top + 1;
        loop {
            let stages = match above.saturating_sub(outer) {
                0 => 0,
                left => (left - 1) % 3 + 1,
            };
            above -= stages;
            let last = above <= outer;
            let pass = Pass { top, low: above, inner: if last { first } else { above } };
            match stages {
                0 => enter!(s, pass.run::<S, LANE, 1>(s, data)),
                1 => enter!(s, pass.run::<S, LANE, 2>(s, data)),
                2 => enter!(s, pass.run::<S, LANE, 4>(s, data)),
                _ => enter!(s, pass.run::<S, LANE, 8>(s, data)),
            }
            if last {
                break;
            }
        }
    }
}

/// The stages of phase `top` that one trip through memory does.
#[derive(Clone, Copy)]
struct Pass {
    top: usize,
    /// The stages for this address bit and the next few compare whole vectors.
    low: usize,
    /// Those for the bits `inner..low` follow, and compare within vectors.
    inner: usize,
}

impl Pass {
    #[inline(always)]
    fn run<S: Simd, const LANE: usize, const N: usize>(self, s: S, data: &mut [S::V]) {
        let step = 1 << self.low.saturating_sub(inner_bits::<S>());
        let direction = (2 << self.top) >> inner_bits::<S>();
        let mut start = 0;
        while start < data.len() {
            // Taking the vectors last first sorts them the other way.
            let origin = if start & direction == 0 { start } else { start | ((N - 1) * step) };
            let mut v = [s.zero(); N];
            for (j, v) in v.iter_mut().enumerate() {
                *v = data[origin ^ (j * step)];
            }
            for stage in (0..N.ilog2()).rev() {
                for j in 0..N {
                    let partner = j ^ 1 << stage;
                    if j < partner {
                        [v[j], v[partner]] = s.order::<LANE>(v[j], v[partner]);
                    }
                }
            }
            for bit in (self.inner..self.low).rev() {
                let upper = address_mask(s, bit, 0) ^ address_mask(s, self.top + 1, start);
                for v in &mut v {
                    let [min, max] = s.order::<LANE>(*v, s.swap(*v, 1 << bit));
                    *v = s.blend(upper, max, min);
                }
            }
            for (j, v) in v.iter().enumerate() {
                data[origin ^ (j * step)] = *v;
            }
            // Counts through the indices that have this pass's bits clear.
            start = ((start | ((N - 1) * step)) + 1) & !((N - 1) * step);
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use nieder_simd::{Backend, dispatch};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::array::Array;

    fn agrees_with_the_library<const LANE: usize, const BYTES: usize>() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for (len, depth, bits) in [16, 64, 256, 8192]
            .into_iter()
            .flat_map(|len: usize| (0..len.ilog2() as usize).map(move |depth| (len, depth)))
            .flat_map(|(len, depth)| [(len, depth, 3), (len, depth, LANE - 1)])
        {
            let values: Vec<u64> = (0..len).map(|_| rng.random::<u64>() >> (64 - bits)).collect();
            let mut expected: Vec<_> = (0..len).map(|i| (i % (1 << depth), values[i])).collect();
            expected.sort();
            for backend in Backend::in_turn() {
                let mut array = Array::new(len * BYTES);
                for (lane, value) in array.lanes_mut::<BYTES>().iter_mut().zip(&values) {
                    lane.copy_from_slice(&value.to_le_bytes()[..BYTES]);
                }
                dispatch!(|s| sort::<_, LANE>(s, &mut array, depth));
                for (i, lane) in array.lanes::<BYTES>().iter().enumerate() {
                    let (_, value) = expected[i % (1 << depth) * (len >> depth) + (i >> depth)];
                    assert_eq!(lane, &value.to_le_bytes()[..BYTES], "{backend:?} {len} {depth}");
                }
            }
        }
    }

    #[test]
    fn sorts_interleaved_sequences() {
        agrees_with_the_library::<32, 4>();
        agrees_with_the_library::<64, 8>();
    }
}
