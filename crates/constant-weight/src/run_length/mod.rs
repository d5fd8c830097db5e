//! The `linear` and `pow2` codecs: the paper's `BtoCW` and `CWtoB`, as loops. The reference
//! has them in `sendrier` under those names, with `best_d` and `best_d_pow2`.
//!
//! The paper's state (n, t) appears here as t and `zeros` = n − t, the zeros that the word has yet
//! to place. Placing a one leaves `zeros` alone, so the j-th position, from 0, is j plus the zeros
//! placed before it.

mod lanes;
mod step;

use alloc::vec::Vec;
use core::hint::{cold_path, select_unpredictable};

use nieder_bits::{BitReader, BitWriter};
use nieder_simd::dispatch;

use self::step::Step;
use crate::golomb::{read_truncated, truncated};

#[derive(Clone)]
pub(crate) struct RunLength {
    zeros: u32,
    t: u32,
    pow2: bool,
    /// For t = 1, 2, … up to the first whose slope is 0, as all later ones are.
    formulas: Vec<Formula>,
    /// `steps[t − 1]` serves the vector lanes. There are none for n > 65536.
    steps: Vec<Step>,
}

/// Formula (4) for one t, as a function of the zeros.
#[derive(Clone, Copy)]
struct Formula {
    slope: u32,
    offset: u32,
}

impl Formula {
    #[inline(always)]
    fn at(self, zeros: i64) -> i64 {
        (zeros * i64::from(self.slope) + i64::from(self.offset)) >> 15
    }

    /// The d for which the next run is as likely as not to reach d zeros. It never exceeds `zeros`,
    /// as a test shows, but is 1 where none are left.
    #[inline(always)]
    fn best_d(self, zeros: i64, pow2: bool) -> i64 {
        let d = self.at(zeros).max(1);
        // 181/128 is just under √2, so this is the nearest power on a log scale.
        if pow2 { (1 << 56) >> (181 * d).leading_zeros() } else { d }
    }
}

impl RunLength {
    pub(crate) fn new(n: u32, t: u32, pow2: bool) -> Self {
        let formula = |(t, slope)| Formula { slope, offset: (t + 1) * slope / 2 + (1 << 14) };
        let slopes = (1..=t).map(|t| (t, u32::from(slope(t))));
        let formulas = slopes.take_while(|&(_, slope)| slope > 0).map(formula).collect();
        let mut codec = Self { zeros: n - t, t, pow2, formulas, steps: Vec::new() };
        if n <= 1 << 16 {
            codec.steps = (1..=t).map(|t| Step::new(&codec, t)).collect();
        }
        codec
    }

    #[inline(always)]
    fn step(&self, t: u32) -> &Step {
        &self.steps[t as usize - 1]
    }

    #[inline(always)]
    fn formula(&self, t: u32) -> Formula {
        self.formulas.get(t as usize - 1).copied().unwrap_or(Formula { slope: 0, offset: 1 << 14 })
    }

    /// `BtoCW`. The back end serves only to count and shift bits in single instructions.
    pub(crate) fn read_word(&self, bits: &mut BitReader, word: &mut [u32]) {
        match self.pow2 {
            true => dispatch!(|_s| self.read::<true>(bits, word)),
            false => dispatch!(|_s| self.read::<false>(bits, word)),
        }
    }

    #[inline(always)]
    fn read<const POW2: bool>(&self, reader: &mut BitReader, word: &mut [u32]) {
        let (mut zeros, mut bits) = (i64::from(self.zeros), reader.clone());
        for (j, position) in (0..self.t).zip(word) {
            let (formula, mut window) = (self.formula(self.t - j), bits.peek());
            let best_d = |zeros| formula.best_d(zeros, POW2);
            let (mut d, ones) = (best_d(zeros), window.leading_ones());
            // Most runs of ones leave a power of two as it is, and so need no loop.
            let mut left = zeros - i64::from(ones) * d;
            if !POW2 || 181 * formula.at(left) < 128 * d {
                // Nobody can predict a one, so the first takes no branch.
                left = select_unpredictable(ones > 0, zeros - d, zeros);
                d = best_d(left);
                for _ in 1..ones {
                    left -= d;
                    d = best_d(left);
                }
            }
            if ones < 32 && left > 0 {
                (zeros, window) = (left, window << ones << 1);
                bits.skip(u64::from(ones) + 1);
            } else {
                cold_path();
                while zeros > 0 && bits.read_bit() {
                    zeros -= best_d(zeros);
                }
                (d, window) = (best_d(zeros), bits.peek());
            }
            // What §III-E gains from d = 2^k: f_d is then just k bits.
            let (run, len) = match POW2 {
                true => ((window >> 1 >> d.leading_zeros()) as u32, 63 - d.leading_zeros()),
                false => read_truncated(window, d as u32),
            };
            zeros -= i64::from(run);
            bits.skip(len.into());
            *position = self.zeros - zeros as u32 + j;
        }
        *reader = bits;
    }

    /// `CWtoB`, for a valid word.
    pub(crate) fn write_word(&self, word: &[u32], bits: &mut BitWriter) {
        let mut zeros = i64::from(self.zeros);
        for (j, position) in (0..self.t).zip(word) {
            let formula = self.formula(self.t - j);
            let zeros_after = i64::from(self.zeros - (position - j));
            while zeros > 0 {
                let (d, run) = (formula.best_d(zeros, self.pow2), zeros - zeros_after);
                if run < d {
                    let (code, len) = truncated(run as u32, d as u32);
                    bits.write(code, 1 + len);
                    break;
                }
                bits.write_bit(true);
                zeros -= d;
            }
            zeros = zeros_after;
        }
    }
}

/// round(2^15 · (1 − 2^(−1/t))), in 64-bit fixed point so that every machine agrees.
fn slope(t: u32) -> u16 {
    const LN_2: u128 = 0xb172_17f7_d1cf_79ab;
    // 1 − e^(−y) = y (1 − y/2 (1 − y/3 (…))), and twenty terms exhaust the precision.
    let y = LN_2 / u128::from(t);
    let fraction = (1..=20).rev().fold(0, |inner, k| ((y * ((1 << 64) - inner)) >> 64) / k);
    ((fraction + (1 << 48)) >> 49) as u16
}

#[cfg(test)]
mod tests {
    extern crate std;

    use alloc::vec;

    use super::*;

    #[test]
    fn slopes_match_floating_point() {
        for t in 1..50_000 {
            let exact = -32768.0 * (-core::f64::consts::LN_2 / f64::from(t)).exp_m1();
            assert_eq!(f64::from(slope(t)), exact.round(), "t = {t}");
        }
        assert_eq!([slope(1), slope(2), slope(29), slope(49_999)], [16384, 9598, 774, 0]);
    }

    /// Paper files rely on this bound: a word of any input carries a quarter of its syndrome's bits.
    #[test]
    fn every_word_carries_a_quarter_of_mt_bits() {
        for pow2 in [false, true] {
            let codec = RunLength::new(65536, 128, pow2);
            // `least[z]` is a lower bound on the bits of any word with z or more zeros to place.
            let mut least = vec![0; 65536];
            for t in 1..=128 {
                let mut next = vec![0; least.len()];
                for zeros in 1..least.len() {
                    let d = codec.formula(t).best_d(zeros as i64, pow2) as usize;
                    next[zeros] = 1 + next[zeros - d].min(d.ilog2() + least[zeros - d + 1]);
                }
                (1..next.len()).rev().for_each(|z| next[z - 1] = next[z - 1].min(next[z]));
                least = next;
                // For each m, the shortest word that paper keys allow.
                for m in (4..=16).filter(|m| t >= 2 && m * t <= 1 << (m - 1)) {
                    let n = (2 * m * t).max((1 << (m - 1)) + 1);
                    let bits = least[(n - t) as usize];
                    assert!(4 * bits >= m * t, "m = {m}, t = {t}: {bits} bits");
                }
            }
        }
    }
}
