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

/// Arrays with a 32-bit lane for each point. A sort leaves its key above the value, so those who
/// read `inverse`, `power` and `moved` take a [`field`](Level::field).
struct Work {
    /// The point x that each lane belongs to.
    points: Array,
    pi: Array,
    inverse: Array,
    /// A power of the commutator x ↦ π(π⁻¹(x) ⊕ 1) ⊕ 1.
    power: Array,
    /// The least point seen so far on each point's cycle of the commutator.
    least: Array,
    moved: Array,
}

impl Work {
    fn new(values: &[u16]) -> Self {
        let new = || Array::new(4 * values.len());
        let (mut points, mut pi) = (new(), new());
        for (i, (point, pi)) in points.lanes_mut().iter_mut().zip(pi.lanes_mut()).enumerate() {
            *point = (i as u32).to_le_bytes();
            *pi = u32::from(values[i]).to_le_bytes();
        }
        let [inverse, power, least, moved] = [(); 4].map(|()| new());
        Self { points, pi, inverse, power, least, moved }
    }
}

/// 2^`depth` interleaved permutations of `width`-bit points.
#[derive(Clone, Copy)]
struct Level {
    depth: usize,
    width: usize,
}

/// `set!(s, array, [inputs], |i| value)` assigns each vector `i` of `array`. Within `value`, the name
/// of each of these arrays stands for its vectors.
macro_rules! set {
    ($s:ident, $array:ident, [$($input:ident),*], |$i:ident| $value:expr) => {
        enter!($s, {
            let $array = $s.vectors_mut($array);
            $(let $input = &$s.vectors($input)[..$array.len()];)*
            for $i in 0..$array.len() {
                $array[$i] = $value;
            }
        })
    };
}

/// `scatter!(s, level, array, [inputs], bits, |i| (place, value))` puts each value, which has `bits`
/// bits, at its place in `array`. It ignores the bits of a place above the level's width.
macro_rules! scatter {
    ($s:ident, $level:ident, $array:ident, $inputs:tt, $bits:expr, |$i:ident| $pair:expr) => {{
        set!($s, $array, $inputs, |$i| {
            let (place, value) = $pair;
            $s.shl64($level.rank($s, place), $bits as u32) | value
        });
        sort::<S, 32>($s, $array, $level.depth);
    }};
}

impl Level {
    /// Leaves F in `least`, F ∘ π in `moved`, and the halves of M in `pi` and `points`.
    #[inline(always)]
    fn split<S: Simd>(self, s: S, work: &mut Work) {
        let Work { points, pi, inverse, power, least, moved } = work;
        let (Self { depth, width }, one) = (self, splat32(s, 1));
        // Whether two values fit into a lane beside their place, and so take one sort.
        let both_fit = 3 * width < 32;

        if both_fit {
            scatter!(s, self, power, [pi, points], 2 * width, |i| {
                (pi[i], s.shl64(points[i], width as u32) | self.neighbour(s, pi, i))
            });
            set!(s, inverse, [power], |i| s.shr64(power[i], width as u32));
        } else {
            scatter!(s, self, power, [pi], width, |i| (pi[i], self.neighbour(s, pi, i)));
            scatter!(s, self, inverse, [pi, points], width, |i| (pi[i], points[i]));
        }

        // A cycle has at most 2^(width − 1) points, and each round doubles those that are seen.
        set!(s, least, [points, power], |i| s.order::<32>(points[i], self.field(s, power[i], 0))
            [0]);
        for round in 0..=width - 2 {
            // Swapping neighbours before and after the commutator inverts it, and so its powers.
            // Scattering by the inverse is then looking up through the power.
            let (looks, squares) = (round > 0, round < width - 2);
            if looks {
                let shift = if both_fit { width } else { 0 };
                let kept = splat32(s, (1 << shift) - 1);
                scatter!(s, self, moved, [power, least], width + shift, |i| {
                    (self.neighbour(s, power, i), s.shl64(least[i], shift as u32) | power[i] & kept)
                });
                set!(s, least, [moved], |i| {
                    s.order::<32>(least[i], self.field(s, moved[i], shift))[0]
                });
            }
            if squares && !(looks && both_fit) {
                scatter!(s, self, moved, [power], width, |i| {
                    (self.neighbour(s, power, i), self.field(s, power[i], 0))
                });
            }
            core::mem::swap(power, moved);
        }

        // The minima of neighbours are neighbours, so F(x) is x with the parity of its minimum.
        scatter!(s, self, moved, [inverse, points, least], width, |i| {
            (inverse[i], s.xor_and(points[i], one, points[i] ^ least[i]))
        });

        // F ∘ π takes each pair of neighbours to an even and an odd point. L puts the even first.
        let halves = Self { width: width - 1, ..self };
        set!(s, power, [moved], |i| {
            s.shl64(moved[i] & one, width as u32) | halves.field(s, moved[i], 1)
        });
        set!(s, pi, [power], |i| {
            let pair = s.order::<32>(power[i], self.neighbour(s, power, i) ^ one);
            halves.field(s, s.blend(address_mask(s, 5 + depth, i), pair[1], pair[0]), 0)
        });
        set!(s, points, [], |i| halves.field(s, points[i], 1));
    }

    /// [`Order::rank`] of the low `width` bits of each lane.
    #[inline(always)]
    fn rank<S: Simd>(self, s: S, places: S::V) -> S::V {
        let Order { lane_bits, vector_bits } = Order::new::<S, 32>(s, self.depth, self.width);
        let lane = Self { width: lane_bits, ..self }.field(s, places, 0);
        s.shl64(lane, vector_bits as u32)
            | Self { width: vector_bits, ..self }.field(s, places, lane_bits)
    }

    /// The `width` bits from bit `shift` of each lane.
    #[inline(always)]
    fn field<S: Simd>(self, s: S, v: S::V, shift: usize) -> S::V {
        s.shr64(v, shift as u32) & splat32(s, (1 << self.width) - 1)
    }

    /// Vector `index` of x ↦ `array[x ⊕ 1]` ⊕ 1.
    #[inline(always)]
    fn neighbour<S: Simd>(self, s: S, array: &[S::V], index: usize) -> S::V {
        let distance = 32 << self.depth;
        splat32(s, 1)
            ^ match distance >> inner_bits::<S>() {
                0 => s.swap(array[index], distance),
                vectors => array[index ^ vectors],
            }
    }

    /// Packs the parity of the value at each even point.
    fn write_layer(self, values: &Array, layer: &mut [u8]) {
        let below = (1 << self.depth) - 1;
        let lane = |switch: usize| switch + (switch & !below);
        let offsets: [usize; 8] = core::array::from_fn(lane);
        for (index, byte) in layer.iter_mut().enumerate() {
            let lanes = &values.lanes::<4>()[lane(8 * index)..][..=offsets[7]];
            *byte = (0..8).fold(0, |byte, bit| byte | (lanes[offsets[bit]][0] & 1) << bit);
        }
    }
}
