//! Batcher's bitonic sorting network. Which lanes are compared never depends on their values.
//!
//! A *stage* compares each lane with the one whose address differs in one bit. A *phase* merges pairs
//! of sorted runs, with a stage for each bit of a place in the merged run. So the low bits of a rank
//! have many stages, and its top bits few.
//!
//! A stage within a vector costs four times as much as one between vectors. Therefore the sorted order
//! runs through the vectors first, and only then through their lanes: see [`Order`].

use core::ops::Range;

use nieder_simd::{Block, Simd, enter};

use crate::array::{address_mask, inner_bits};

/// Where [`sort`] puts what. The rank of a value is its place in its sequence, rotated right.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    /// The low bits of a place, which select a lane within a vector.
    pub(crate) lane_bits: usize,
    /// The other bits.
    pub(crate) vector_bits: usize,
}

impl Order {
    /// For 2^`depth` interleaved sequences of 2^`width` lanes each.
    #[inline(always)]
    pub(crate) fn new<S: Simd, const LANE: usize>(_: S, depth: usize, width: usize) -> Self {
        let lane_bits = inner_bits::<S>().saturating_sub(LANE.ilog2() as usize + depth);
        Self { lane_bits, vector_bits: width - lane_bits }
    }

    /// The rank of the value that ends up at this place.
    #[inline(always)]
    pub(crate) fn rank(self, place: u32) -> u32 {
        (place & ((1 << self.lane_bits) - 1)) << self.vector_bits | place >> self.lane_bits
    }

    /// The inverse of [`rank`](Self::rank).
    #[inline(always)]
    pub(crate) fn place(self, rank: u32) -> u32 {
        Self { lane_bits: self.vector_bits, vector_bits: self.lane_bits }.rank(rank)
    }
}

/// Sorts `LANE`-bit lanes, each with its top bit clear, into their [`Order`]. The number of blocks is
/// a power of two, and more than one.
///
/// The lanes are taken as 2^`depth` interleaved sequences, and each is sorted by itself.
#[inline(never)]
pub(crate) fn sort<S: Simd, const LANE: usize>(s: S, data: &mut [Block], depth: usize) {
    debug_assert!(data.len().is_power_of_two() && data.len() > 1);
    let data = s.vectors_mut(data);
    let first = LANE.ilog2() as usize + depth;
    // The bits of a vector's index that belong to a place.
    let (low, end) = (first.saturating_sub(inner_bits::<S>()), data.len().ilog2() as usize);
    let mut sorted = low;
    if low + 3 <= end {
        sorted += 3;
        enter!(s, pass::<S, LANE, 8, true>(s, data, low, sorted));
    }
    for top in sorted + 1..=end {
        merge::<S, LANE>(s, data, low..top);
    }
    for top in first..inner_bits::<S>() {
        enter!(s, merge_lanes::<S, LANE>(s, data, first, top));
        merge::<S, LANE>(s, data, low..end);
    }
}

/// The stages for these bits of a vector's index, from the top down. The runs that they leave ascend
/// where the next bit is clear, and descend where it is set.
fn merge<S: Simd, const LANE: usize>(s: S, data: &mut [S::V], bits: Range<usize>) {
    // Eight vectors, which is three stages, fit the registers of every back end.
    for low in bits.clone().step_by(3).rev() {
        match bits.end - low {
            1 => enter!(s, pass::<S, LANE, 2, false>(s, data, low, bits.end)),
            2 => enter!(s, pass::<S, LANE, 4, false>(s, data, low, bits.end)),
            _ => enter!(s, pass::<S, LANE, 8, false>(s, data, low, bits.end)),
        }
    }
}

/// One trip through memory, which takes `N` vectors at a time that lie 2^`low` apart. It runs their
/// last phase, or with `WHOLE` all their phases. Index bit `direction` is set where they descend.
#[inline(always)]
fn pass<S: Simd, const LANE: usize, const N: usize, const WHOLE: bool>(
    s: S,
    data: &mut [S::V],
    low: usize,
    direction: usize,
) {
    let step = 1 << low;
    let run = 1 << direction;
    for (index, run) in data.chunks_exact_mut(run).enumerate() {
        // Each arm gets a copy of its own, in which the flip, and a step of 1, are constants.
        match (index % 2, step) {
            (0, 1) => groups::<S, LANE, N, WHOLE>(s, run, 1, 0),
            (_, 1) => groups::<S, LANE, N, WHOLE>(s, run, 1, N - 1),
            (0, _) => groups::<S, LANE, N, WHOLE>(s, run, step, 0),
            (_, _) => groups::<S, LANE, N, WHOLE>(s, run, step, N - 1),
        }
    }
}

/// With a `flip` of `N - 1` it takes the vectors last first, which sorts them the other way.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "it takes vector `i` of every row")]
fn groups<S: Simd, const LANE: usize, const N: usize, const WHOLE: bool>(
    s: S,
    mut data: &mut [S::V],
    step: usize,
    flip: usize,
) {
    while data.len() >= N * step {
        let mut rows: [&mut [S::V]; N] = core::array::from_fn(|_| Default::default());
        for j in 0..N {
            (rows[j ^ flip], data) = data.split_at_mut(step);
        }
        for i in 0..step {
            let mut v = [s.zero(); N];
            for j in 0..N {
                v[j] = rows[j][i];
            }
            if WHOLE {
                stage::<S, LANE, N>(s, &mut v, 1, 2);
                stage::<S, LANE, N>(s, &mut v, 2, 4);
                stage::<S, LANE, N>(s, &mut v, 1, 4);
            }
            for bit in (0..N.ilog2()).rev() {
                stage::<S, LANE, N>(s, &mut v, 1 << bit, N);
            }
            for j in 0..N {
                rows[j][i] = v[j];
            }
        }
    }
}

/// Orders the vectors that lie `distance` apart, in runs of `run` that ascend and descend in turn.
#[inline(always)]
fn stage<S: Simd, const LANE: usize, const N: usize>(
    s: S,
    v: &mut [S::V; N],
    distance: usize,
    run: usize,
) {
    for j in 0..N {
        if (j & distance == 0) == (j & run == 0) {
            [v[j], v[j ^ distance]] = s.order::<LANE>(v[j], v[j ^ distance]);
        }
    }
}

/// The stages for the address bits from `top` down to `first`, which lie within a vector. Both runs
/// ascend here, so the first stage compares one with the mirror image of the other.
#[inline(always)]
fn merge_lanes<S: Simd, const LANE: usize>(s: S, data: &mut [S::V], first: usize, top: usize) {
    let (mirror, upper) = ((2 << top) - (1 << first), address_mask(s, top, 0));
    let (front, back) = data.split_at_mut(data.len() / 2);
    for (a, b) in front.iter_mut().zip(back.iter_mut().rev()) {
        let [min, max] = s.order::<LANE>(*a, s.swap(*b, mirror));
        (*a, *b) = (s.blend(upper, max, min), s.swap(s.blend(upper, min, max), mirror));
    }
    for bit in (first..top).rev() {
        let upper = address_mask(s, bit, 0);
        for v in data.iter_mut() {
            let [min, max] = s.order::<LANE>(*v, s.swap(*v, 1 << bit));
            *v = s.blend(upper, max, min);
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
        for (len, depth, bits) in [32, 64, 256, 8192]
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
                let order = dispatch!(|s| {
                    sort::<_, LANE>(s, &mut array, depth);
                    Order::new::<_, LANE>(s, depth, len.ilog2() as usize - depth)
                });
                for (i, lane) in array.lanes::<BYTES>().iter().enumerate() {
                    let rank = order.rank(i as u32 >> depth);
                    assert_eq!(order.place(rank), i as u32 >> depth);
                    let (_, value) = expected[i % (1 << depth) * (len >> depth) + rank as usize];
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
