//! Formula (4) in vector lanes, and runs of ones under it, for n ≤ 65536.

use nieder_simd::{Simd, U32s};

use super::{Formula, RunLength};
use crate::cursors::PEEK_BITS;

/// The most ones that one pass handles. With the zero and a 16-bit remainder they fit in 32 bits.
/// More would mean refilling sooner, and fewer would mean a second pass more often.
pub(super) const RUN: u32 = 10;

/// What all lanes share while t ones are still to place.
#[derive(Clone)]
pub(super) struct Step {
    /// Formula (4) is (`factor` · zeros + `offset`) >> 15, and the sum stays below 2^31.
    factor: u32,
    offset: u32,
    /// A window that has used no more bits than this still holds a whole pass.
    pub(super) most_used: u32,
    /// While `pow2` has d = 2^k, it keeps it for (zeros − `bases[k]`) >> k more ones.
    bases: [u32; 16],
}

impl Step {
    pub(super) fn new(codec: &RunLength, t: u32) -> Self {
        let formula @ Formula { slope: factor, offset } = codec.formula(t);
        // d only shrinks as zeros are placed.
        let longest = (2 * formula.best_d(codec.zeros.into(), codec.pow2) - 1).ilog2();
        let bases = core::array::from_fn(|k| match k {
            // d = 1 outlasts any pass.
            0 => (RUN + 1).wrapping_neg(),
            _ => {
                let least_d = (128u32 << k).div_ceil(181);
                let least_zeros = ((least_d << 15) - offset).div_ceil(factor.max(1));
                least_zeros - (1 << k)
            }
        });
        Self { factor, offset, most_used: PEEK_BITS - (RUN + 1 + longest), bases }
    }

    /// As [`Formula::best_d`]. For `zeros` ≤ 0 it is 1.
    #[inline(always)]
    pub(super) fn best_d<S: Simd, const POW2: bool>(&self, zeros: U32s<S>) -> U32s<S> {
        let d = (zeros * self.factor + self.offset).max(1 << 15) >> 15;
        if POW2 { d.with(1 << (31 - 7)) >> (d * 181).leading_zeros() } else { d }
    }

    /// The way back: how many ones, up to [`RUN`], leave at least `least` of the `zeros`, and how
    /// many more than that they leave.
    #[inline(always)]
    pub(super) fn fit<S: Simd, const POW2: bool>(
        &self,
        mut zeros: U32s<S>,
        least: U32s<S>,
    ) -> (U32s<S>, U32s<S>) {
        // Every lane goes on skipping. The count above what is left makes the last skip that fits
        // the greatest, since one that does not is negative.
        let mut last = zeros - least;
        for ones in 1..=RUN {
            zeros = zeros - self.best_d::<S, POW2>(zeros);
            let left = zeros - least;
            if !left.any_above(u32::MAX) {
                break;
            }
            last = last.greatest(left | ones << 16);
        }
        (last >> 16, last << 16 >> 16)
    }

    /// The zeros left, and d, after at most [`RUN`] `ones` of `linear`. Ones past the last zero
    /// make the count negative.
    #[inline(always)]
    pub(super) fn skip<S: Simd>(&self, mut zeros: U32s<S>, ones: U32s<S>) -> (U32s<S>, U32s<S>) {
        let (mut d, mut taken) = (self.best_d::<S, false>(zeros), 0);
        while ones.any_above(taken) {
            zeros = ones.above(taken).select(zeros - d, zeros);
            d = self.best_d::<S, false>(zeros);
            taken += 1;
        }
        (zeros, d)
    }

    /// The same for `pow2`, which takes all the ones up to the next halving of d at once. That
    /// makes encrypting a file up to 1.3 times as fast. It returns k = log₂ d in place of d.
    #[inline(always)]
    pub(super) fn skip_pow2<S: Simd>(
        &self,
        mut zeros: U32s<S>,
        mut ones: U32s<S>,
    ) -> (U32s<S>, U32s<S>) {
        let mut k = (self.best_d::<S, false>(zeros) * 181).log2() - 7;
        loop {
            let beyond = ones - ((zeros - k.look_up(&self.bases)) >> k);
            zeros = zeros - ((ones - beyond.max(0)) << k);
            ones = beyond.max(0);
            let halves = beyond.above(u32::MAX);
            if !halves.any() {
                return (zeros, k);
            }
            k = halves.select(k - 1, k);
        }
    }
}

#[cfg(test)]
mod tests {
    use nieder_simd::{Backend, dispatch};

    use super::*;

    /// With t fixed, the formula grows more slowly than `zeros`, so small values decide.
    #[test]
    fn the_upper_limits_of_best_d_never_bind() {
        for pow2 in [false, true] {
            let codec = RunLength::new(65536, 65535, pow2);
            for t in 1..=codec.t {
                assert!(codec.step(t).offset >> 15 <= 1, "t = {t}");
                assert!(
                    (1..=8).all(|zeros| codec.formula(t).best_d(zeros, pow2) <= zeros),
                    "t = {t}"
                );
            }
        }
    }

    #[test]
    fn pow2_skips_as_it_would_one_at_a_time() {
        fn check<S: Simd>(s: S, codec: &RunLength, t: u32) {
            let one = |zeros: i32| codec.formula(t).best_d(zeros.into(), true) as u32;
            for first in (0..1 << 16).step_by(U32s::<S>::LANES) {
                let starts: [u32; 64] = core::array::from_fn(|lane| first + lane as u32);
                let (mut expected, mut found) = (starts, [[0; 64]; 2]);
                for ones in 0..=RUN {
                    let (zeros, k) =
                        codec.step(t).skip_pow2(U32s::load(s, &starts), U32s::splat(s, ones));
                    zeros.store(&mut found[0]);
                    (k.with(1) << k).store(&mut found[1]);
                    for (lane, zeros) in expected.iter_mut().enumerate().take(U32s::<S>::LANES) {
                        let d = one(*zeros as i32);
                        assert_eq!([found[0][lane], found[1][lane]], [*zeros, d], "t = {t}");
                        *zeros = zeros.wrapping_sub(d);
                    }
                }
            }
        }
        let codec = RunLength::new(65536, 65535, true);
        for t in [1, 2, 3, 4, 9, 50, 128, 20_000, 65535] {
            for _ in Backend::in_turn() {
                dispatch!(|s| check(s, &codec, t));
            }
        }
    }
}
