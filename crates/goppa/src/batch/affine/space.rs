//! The roots of an affine polynomial, from a linear system over GF(2) in each lane.

use nieder_algebra::sliced::Sliced;
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

use super::MAX_T;
use crate::Params;

pub(super) struct Space<S> {
    f: Sliced<S>,
    t: usize,
    /// (z^j)^(2^i) in every lane, by `j` and then `i`.
    conjugates: Buffer<Block>,
    /// Pairs of an image and a preimage: of each z^j, of the constant, and of the pivot.
    system: Buffer<Block>,
    /// The directions, then the origin.
    pub(super) vectors: Buffer<Block>,
    factor: Buffer<Block>,
}

impl<S: Simd> Space<S> {
    pub(super) fn new(f: Sliced<S>, params: Params) -> Self {
        let (field, t) = (params.field(), params.t());
        let mut conjugates = f.zeros(t * f.m);
        enter!(
            f.s,
            for j in 0..f.m {
                let mut conjugate = 1 << j;
                for i in 0..t {
                    f.add_element(&mut conjugates[f.at(j * t + i)], conjugate);
                    conjugate = field.mul(conjugate, conjugate);
                }
            }
        );
        let (system, vectors) = (f.zeros(2 * (f.m + 2)), f.zeros(t));
        Self { f, t, conjugates, system, vectors, factor: f.factors(1) }
    }

    /// A basis of the kernel of the linear part, and then zeros up to t − 1.
    #[inline(always)]
    pub(super) fn directions(&self) -> &[Block] {
        &self.vectors[..(self.t - 1) * self.f.m]
    }

    /// A root, if there is one.
    #[inline(always)]
    pub(super) fn origin(&mut self) -> &mut [Block] {
        &mut self.vectors[self.f.at(self.t - 1)]
    }

    /// Takes the coefficients of x^(2^i) for i < t, of which the last is 1, and then the constant.
    #[inline(always)]
    pub(super) fn solve(&mut self, coefficients: &[Block]) {
        let (f, t, m) = (self.f, self.t, self.f.m);
        let (pairs, pivot) = self.system.split_at_mut((m + 1) * 2 * m);
        for (j, pair) in pairs.chunks_exact_mut(2 * m).enumerate() {
            pair[m..].fill(Block::ZERO);
            if j < m {
                pair[..m].copy_from_slice(&self.conjugates[f.at(j * t + t - 1)]);
                pair[m + j] = !Block::ZERO;
            } else {
                pair[..m].copy_from_slice(&coefficients[f.at(t)]);
            }
        }
        for (i, coefficient) in coefficients.chunks_exact(m).take(t - 1).enumerate() {
            f.add(&mut pairs[..m], coefficient);
            f.expand(&mut self.factor, coefficient);
            for j in 1..m {
                let conjugate = &self.conjugates[f.at(j * t + i)];
                f.mul_add_by(&mut pairs[f.at(2 * j)], &self.factor, conjugate);
            }
        }

        // The pivot is the first pair with its bit, and clears that from every pair, itself
        // included. So pair j has no preimage beyond z^j. What stays is the kernel, and for the
        // constant a preimage.
        for bit in 0..m {
            pivot.fill(Block::ZERO);
            for (j, pair) in pairs.chunks_exact_mut(2 * m).enumerate() {
                let live = bit..(m + j + 1).min(2 * m);
                let first = if j < m { pair[bit] & !pivot[bit] } else { Block::ZERO };
                reduce(f.s, &mut pair[live.clone()], &mut pivot[live], &first);
            }
        }

        // Move the preimages that are not zero to the front; `ranks[r]` marks the lanes that have
        // moved r of them.
        self.vectors.fill(Block::ZERO);
        let mut ranks = [Block::ZERO; MAX_T];
        ranks[0] = !Block::ZERO;
        for (j, pair) in pairs.chunks_exact(2 * m).take(m).enumerate() {
            let preimage = &pair[m..=m + j];
            let present = f.nonzero(preimage);
            for r in (0..t - 1).take(j + 1).rev() {
                let lanes = ranks[r] & present;
                f.add_lanes(&mut self.vectors[f.at(r)], preimage, &lanes);
                ranks[r] ^= lanes;
                ranks[r + 1] ^= lanes;
            }
        }
        self.vectors[f.at(t - 1)].copy_from_slice(&pairs[f.at(2 * m + 1)]);
    }
}

/// Adds `pair` to `pivot` in the lanes `first`, and then `pivot` to `pair` where that begins with 1.
#[inline(always)]
fn reduce<S: Simd>(s: S, pair: &mut [Block], pivot: &mut [Block], first: &Block) {
    let masks = [*first, pair[0]];
    let (first, lanes) = s.vectors(&masks).split_at(S::PARTS);
    let pivot = s.vectors_mut(pivot).chunks_exact_mut(S::PARTS);
    for (pair, pivot) in s.vectors_mut(pair).chunks_exact_mut(S::PARTS).zip(pivot) {
        for part in 0..S::PARTS {
            let sum = pivot[part] ^ (pair[part] & first[part]);
            (pivot[part], pair[part]) = (sum, pair[part] ^ (sum & lanes[part]));
        }
    }
}
