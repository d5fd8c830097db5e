//! Between a polynomial's ordinary coefficients and its FFT coefficients.
//!
//! [`crate::basis`] has the method. The coefficients are the first 2^(k+1) ≤ 256 lanes of a slice, with
//! k = m − 6. Round k only scales, and is left to the FFT.

use alloc::vec::Vec;

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, through_memory};

use crate::basis::Basis;
use crate::field::Field;
use crate::sliced::Sliced;

/// The bits of the third quarter of each run of 4·2^i in a word.
const THIRD_QUARTERS: [u64; 5] = [
    0x4444_4444_4444_4444,
    0x3030_3030_3030_3030,
    0x0f00_0f00_0f00_0f00,
    0x00ff_0000_00ff_0000,
    0x0000_ffff_0000_0000,
];

pub(crate) struct Conversion {
    /// For each round `j` below k, the factor of γ_j^(i >> j).
    scales: Vec<Buffer<Block>>,
}

impl Conversion {
    pub(crate) fn new<S: Simd>(f: Sliced<S>, field: Field, basis: &Basis, k: usize) -> Self {
        let scales = (0..k).map(|j| {
            let powers = core::iter::successors(Some(1), |&p| Some(field.mul(p, basis.scales[j])));
            let lanes = powers.flat_map(|p| core::iter::repeat_n(p, 1 << j)).take(2 << k);
            f.factor_of(&lanes.collect::<Vec<_>>())
        });
        Self { scales: scales.collect() }
    }

    /// From ordinary coefficients to FFT coefficients.
    pub(crate) fn apply<S: Simd>(&self, f: Sliced<S>, planes: &mut [Block]) {
        with_degree!(f, self.apply_in(f, planes), 10 11 12 13)
    }

    /// [`apply`](Self::apply) backwards, with each addition turned round. Lane `i` depends on no
    /// later one.
    pub(crate) fn apply_transposed<S: Simd>(&self, f: Sliced<S>, planes: &mut [Block]) {
        with_degree!(f, self.apply_transposed_in(f, planes), 10 11 12 13)
    }

    #[inline(always)]
    fn apply_in<const M: usize>(&self, f: Sliced<impl Simd>, planes: &mut [Block]) {
        let k = M - 6;
        for j in 0..k {
            f.narrowed(2 << k).scale_by(planes, &self.scales[j]);
            // Quarters of 64 and 32 lanes cross words.
            for plane in &mut planes[..M] {
                let mut w = [plane.word(0), plane.word(1), plane.word(2), plane.word(3)];
                if k > 6 {
                    w[2] ^= w[3];
                    w[1] ^= w[2];
                }
                if k > 5 && j < 6 {
                    for i in (0..1 << (k - 5)).step_by(2) {
                        w[i + 1] ^= w[i + 1] >> 32;
                        w[i] ^= w[i + 1] << 32;
                    }
                }
                set_words(plane, w);
            }
            within_words::<_, M, false>(f.s, planes, j);
        }
    }

    #[inline(always)]
    fn apply_transposed_in<const M: usize>(&self, f: Sliced<impl Simd>, planes: &mut [Block]) {
        let k = M - 6;
        for j in (0..k).rev() {
            within_words::<_, M, true>(f.s, planes, j);
            for plane in &mut planes[..M] {
                let mut w = [plane.word(0), plane.word(1), plane.word(2), plane.word(3)];
                if k > 5 && j < 6 {
                    for i in (0..1 << (k - 5)).step_by(2) {
                        w[i + 1] ^= w[i] >> 32;
                        w[i + 1] ^= w[i + 1] << 32;
                    }
                }
                if k > 6 {
                    w[2] ^= w[1];
                    w[3] ^= w[2];
                }
                set_words(plane, w);
            }
            f.narrowed(2 << k).scale_by(planes, &self.scales[j]);
        }
    }
}

/// The additions of round `j` that stay within words, or with `BACK` their transpose.
#[inline(always)]
fn within_words<S: Simd, const M: usize, const BACK: bool>(s: S, planes: &mut [Block], j: usize) {
    let (planes, end) = (s.vectors_mut(&mut planes[..M]), (M - 6).min(5));
    for part in 0..(2usize << (M - 6)).div_ceil(8 * S::BYTES) {
        let mut column = [s.zero(); M];
        for i in 0..M {
            column[i] = planes[i * S::PARTS + part];
        }
        for step in j..end {
            let size = if BACK { step } else { j + end - 1 - step };
            let (q, third) = (1 << size, s.splat64(THIRD_QUARTERS[size]));
            for v in &mut column {
                *v = *v ^ (third & if BACK { s.shl64(*v, q) } else { s.shr64(*v, q) });
                *v = *v ^ if BACK { s.shl64(*v & third, q) } else { s.shr64(*v & third, q) };
            }
        }
        for i in 0..M {
            planes[i * S::PARTS + part] = column[i];
        }
    }
}

#[inline(always)]
fn set_words(plane: &mut Block, words: [u64; 4]) {
    for (i, &word) in words.iter().enumerate() {
        plane.set_word(i, word);
    }
    // Otherwise the compiler vectorises across the planes, with gathers and scatters.
    through_memory(plane);
}
