//! Between a polynomial's ordinary coefficients and its FFT coefficients.
//!
//! [`crate::basis`] has the method. The coefficients are the first 2^(k+1) ≤ 256 lanes of a slice.

use alloc::vec::Vec;

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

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
    k: usize,
    /// For each round `j` up to k, the factor of γ_j^(i >> j).
    scales: Vec<Buffer<Block>>,
}

impl Conversion {
    pub(crate) fn new<S: Simd>(f: Sliced<S>, field: Field, basis: &Basis, k: usize) -> Self {
        let scales = (0..=k).map(|j| {
            let powers = core::iter::successors(Some(1), |&p| Some(field.mul(p, basis.scales[j])));
            let lanes = powers.flat_map(|p| core::iter::repeat_n(p, 1 << j)).take(2 << k);
            f.factor_of(&lanes.collect::<Vec<_>>())
        });
        Self { k, scales: scales.collect() }
    }

    /// From ordinary coefficients to FFT coefficients.
    pub(crate) fn apply<S: Simd>(&self, f: Sliced<S>, planes: &mut [Block]) {
        let s = f.s;
        enter!(
            s,
            for j in 0..=self.k {
                f.narrowed(2 << self.k).scale_by(planes, &self.scales[j]);
                // Quarters of 64 and 32 lanes cross words.
                let sizes = j..self.k;
                for plane in planes.iter_mut() {
                    let mut w = [plane.word(0), plane.word(1), plane.word(2), plane.word(3)];
                    if sizes.contains(&6) {
                        w[2] ^= w[3];
                        w[1] ^= w[2];
                    }
                    if sizes.contains(&5) {
                        for i in [0, 2] {
                            w[i + 1] ^= w[i + 1] >> 32;
                            w[i] ^= w[i + 1] << 32;
                        }
                    }
                    set_words(plane, w);
                }
                for size in (j..self.k.min(5)).rev() {
                    let (q, third) = (1 << size, s.splat64(THIRD_QUARTERS[size]));
                    for plane in s.vectors_mut(planes).chunks_exact_mut(S::PARTS) {
                        for v in &mut plane[..S::PARTS.div_ceil(2)] {
                            let summed = s.xor_and(*v, s.shr64(*v, q), third);
                            *v = summed ^ s.shr64(summed & third, q);
                        }
                    }
                }
            }
        )
    }

    /// [`apply`](Self::apply) backwards, with each addition turned round. Lane `i` depends on no
    /// later one.
    pub(crate) fn apply_transposed<S: Simd>(&self, f: Sliced<S>, planes: &mut [Block]) {
        let s = f.s;
        enter!(
            s,
            for j in (0..=self.k).rev() {
                for (size, &third) in THIRD_QUARTERS.iter().enumerate().take(self.k).skip(j) {
                    let (q, third) = (1 << size, s.splat64(third));
                    for plane in s.vectors_mut(planes).chunks_exact_mut(S::PARTS) {
                        for v in &mut plane[..S::PARTS.div_ceil(2)] {
                            let summed = s.xor_and(*v, s.shl64(*v, q), third);
                            *v = summed ^ s.shl64(summed & third, q);
                        }
                    }
                }
                let sizes = j..self.k;
                for plane in planes.iter_mut() {
                    let mut w = [plane.word(0), plane.word(1), plane.word(2), plane.word(3)];
                    if sizes.contains(&5) {
                        for i in [0, 2] {
                            w[i + 1] ^= w[i] >> 32;
                            w[i + 1] ^= w[i + 1] << 32;
                        }
                    }
                    if sizes.contains(&6) {
                        w[2] ^= w[1];
                        w[3] ^= w[2];
                    }
                    set_words(plane, w);
                }
                f.narrowed(2 << self.k).scale_by(planes, &self.scales[j]);
            }
        )
    }
}

#[inline(always)]
fn set_words(plane: &mut Block, words: [u64; 4]) {
    for (i, &word) in words.iter().enumerate() {
        plane.set_word(i, word);
    }
}
