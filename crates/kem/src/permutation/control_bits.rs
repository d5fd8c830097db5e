//! The switch settings of the Beneš network for a permutation: the reference's `control_bits`.
//!
//! The standard fixes them to be those of Bernstein's "Verified fast formulas for control bits for
//! permutation networks" (IACR ePrint 2020/1493). A permutation π of 2^w points is split as
//! F ∘ M ∘ L, where F and L only swap neighbours 2j and 2j + 1 and M keeps parity. F and L are the
//! outer layers, and M is two permutations of half the size, on the even and the odd points.
//!
//! Those halves stay interleaved in one array. At depth d it holds 2^d permutations, with value x
//! of permutation e in lane x 2^d + e. So one sort serves a whole level of the recursion, and from
//! d = 4 on it never moves a value across vector lanes.

use nieder_simd::{Simd, dispatch, enter};

use super::sort::{Order, sort};
use crate::array::{Array, address_mask, inner_bits, splat32};

/// Writes the 2m − 1 layers of `pi.len() / 2` bits each.
pub(crate) fn control_bits(pi: &[u16], out: &mut [u8]) {
    let m = pi.len().ilog2() as usize;
    let layer_len = pi.len() / 16;
    let mut work = Work::new(pi);
    for depth in 0..m - 1 {
        let level = Level { depth, width: m - depth };
        dispatch!(|s| level.split(s, &mut work));
        level.write_layer(&work.least, &mut out[depth * layer_len..][..layer_len]);
        level.write_layer(&work.moved, &mut out[(2 * m - 2 - depth) * layer_len..][..layer_len]);
    }
    // A permutation of two points is one switch, set if it takes 0 to 1.
    let middle = Level { depth: m - 1, width: 1 };
    middle.write_layer(&work.pi, &mut out[middle.depth * layer_len..][..layer_len]);
}

/// Arrays with a 32-bit lane for each point.
struct Work {
    /// 0, 1, 2, …
    lanes: Array,
    pi: Array,
    inverse: Array,
    /// A power of the commutator x ↦ π(π⁻¹(x) ⊕ 1) ⊕ 1.
    power: Array,
    /// The least point seen so far on each point's cycle of the commutator.
    least: Array,
    moved: Array,
    destination: Array,
}

impl Work {
    fn new(values: &[u16]) -> Self {
        let new = || Array::new(4 * values.len());
        let (mut lanes, mut pi) = (new(), new());
        for (i, (lane, pi)) in lanes.lanes_mut().iter_mut().zip(pi.lanes_mut()).enumerate() {
            *lane = (i as u32).to_le_bytes();
            *pi = u32::from(values[i]).to_le_bytes();
        }
        let [inverse, power, least, moved, destination] = [(); 5].map(|()| new());
        Self { lanes, pi, inverse, power, least, moved, destination }
    }
}

/// 2^`depth` interleaved permutations of `width`-bit points.
#[derive(Clone, Copy)]
struct Level {
    depth: usize,
    width: usize,
}

/// `set!(s, array, |i| value)` assigns each vector `i` of `array`.
macro_rules! set {
    ($s:ident, $array:expr, |$i:ident| $value:expr) => {
        enter!($s, {
            for $i in 0..$s.vectors(&$array).len() {
                let value = $value;
                $s.vectors_mut(&mut $array)[$i] = value;
            }
        })
    };
}

impl Level {
    /// Leaves F in `least`, F ∘ π in `moved`, and the halves of M in `pi`.
    #[inline(always)]
    fn split<S: Simd>(self, s: S, work: &mut Work) {
        let Work { lanes, pi, inverse, power, least, moved, destination } = work;
        let one = splat32(s, 1);

        set!(s, *power, |i| self.neighbours(s, pi, i) ^ one);
        set!(s, *inverse, |i| self.field(s, s.vectors(lanes)[i], self.depth));
        self.scatter_both(s, pi, power, inverse);

        // A cycle has at most 2^(width − 1) points, and each round doubles those that are seen.
        set!(s, *least, |i| {
            let x = self.field(s, s.vectors(lanes)[i], self.depth);
            s.order::<32>(x, s.vectors(power)[i])[0]
        });
        let rounds = self.width - 2;
        for round in 0..=rounds {
            // Swapping neighbours before and after the commutator inverts it, and so its powers.
            // Scattering by the inverse is then looking up through the power.
            set!(s, *destination, |i| self.neighbours(s, power, i) ^ one);
            if round == 0 {
                self.scatter(s, destination, power);
                continue;
            }
            moved.copy_from_slice(least);
            if round < rounds {
                self.scatter_both(s, destination, power, moved);
            } else {
                self.scatter(s, destination, moved);
            }
            set!(s, *least, |i| s.order::<32>(s.vectors(least)[i], s.vectors(moved)[i])[0]);
        }

        // The minima of neighbours are neighbours, so F(x) is x with the parity of its minimum.
        set!(s, *moved, |i| {
            let x = self.field(s, s.vectors(lanes)[i], self.depth);
            s.xor_and(x, one, x ^ s.vectors(least)[i])
        });
        self.scatter(s, inverse, moved);

        // F ∘ π takes each pair of neighbours to an even and an odd point. L puts the even first.
        let halves = Self { width: self.width - 1, ..self };
        set!(s, *destination, |i| {
            let value = s.vectors(moved)[i];
            s.shl64(value & one, self.width as u32) | halves.field(s, value, 1)
        });
        set!(s, *pi, |i| {
            let pair = s.order::<32>(s.vectors(destination)[i], self.neighbours(s, destination, i));
            halves.field(s, s.blend(address_mask(s, 5 + self.depth, i), pair[1], pair[0]), 0)
        });
    }

    /// The `width` bits from bit `shift` of each lane.
    #[inline(always)]
    fn field<S: Simd>(self, s: S, v: S::V, shift: usize) -> S::V {
        s.shr64(v, shift as u32) & splat32(s, (1 << self.width) - 1)
    }

    /// Vector `index` of x ↦ `array[x ⊕ 1]`.
    #[inline(always)]
    fn neighbours<S: Simd>(self, s: S, array: &Array, index: usize) -> S::V {
        let distance = 32 << self.depth;
        match distance >> inner_bits::<S>() {
            0 => s.swap(s.vectors(array)[index], distance),
            vectors => s.vectors(array)[index ^ vectors],
        }
    }

    /// Moves `values[x]` to `values[to[x]]`.
    #[inline(always)]
    fn scatter<S: Simd>(self, s: S, to: &Array, values: &mut Array) {
        self.scatter_bits(s, to, values, self.width);
        set!(s, *values, |i| self.field(s, s.vectors(values)[i], 0));
    }

    /// Scatters two arrays, with one sort if both fit into a lane beside the destination.
    #[inline(always)]
    fn scatter_both<S: Simd>(self, s: S, to: &Array, a: &mut Array, b: &mut Array) {
        if 3 * self.width > 31 {
            self.scatter(s, to, a);
            return self.scatter(s, to, b);
        }
        set!(s, *a, |i| s.shl64(s.vectors(b)[i], self.width as u32) | s.vectors(a)[i]);
        self.scatter_bits(s, to, a, 2 * self.width);
        set!(s, *b, |i| self.field(s, s.vectors(a)[i], self.width));
        set!(s, *a, |i| self.field(s, s.vectors(a)[i], 0));
    }

    /// Scatters values of `bits` bits, and leaves other bits above them.
    #[inline(always)]
    fn scatter_bits<S: Simd>(self, s: S, to: &Array, values: &mut Array, bits: usize) {
        let Order { lane_bits, vector_bits } = Order::new::<S, 32>(s, self.depth, self.width);
        let lanes = splat32(s, (1 << lane_bits) - 1);
        set!(s, *values, |i| {
            // This is `Order::rank`, above the value.
            let (place, lane) = (s.vectors(to)[i], s.vectors(to)[i] & lanes);
            let rank = s.shl64(lane, vector_bits as u32) | s.shr64(place ^ lane, lane_bits as u32);
            s.shl64(rank, bits as u32) | s.vectors(values)[i]
        });
        sort::<S, 32>(s, values, self.depth);
    }

    /// Packs the parity of the value at each even point.
    fn write_layer(self, values: &Array, layer: &mut [u8]) {
        let lanes = values.lanes::<4>();
        let below = (1 << self.depth) - 1;
        for (index, byte) in layer.iter_mut().enumerate() {
            *byte = (0..8).fold(0, |byte, bit| {
                let switch = 8 * index + bit;
                byte | (lanes[switch + (switch & !below)][0] & 1) << bit
            });
        }
    }
}
