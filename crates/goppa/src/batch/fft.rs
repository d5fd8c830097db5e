//! The reference's `Code::roots` by the additive FFT, on 64 locators at a time, one in each byte of a
//! block.
//!
//! [`nieder_algebra::basis`] has the mathematics; the basis is 1, z, z², …, so a point's index is
//! the element itself. All lanes share every twiddle, so each product is a byte-split one. The FFT goes
//! depth first and finishes eight points at a time, keeping of each only the mask of the lanes in
//! which it is a root. Dealt out in the order of the support, the masks give sorted words.
//!
//! Fields of degree up to 12 have their own copy of the transform, with shorter products. It makes
//! decryption at 2048,29 a tenth faster.

use alloc::vec::Vec;

use nieder_algebra::basis::Basis;
use nieder_algebra::sliced::planes_to_bytes;
use nieder_algebra::split::{Multiplier, Scalar, Scalars, Split, Splits};
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

use super::dealer::Dealer;
use crate::Params;

/// The layers that are unrolled.
const LEAF: usize = 3;

pub(super) struct FftSearch {
    params: Params,
    /// 2^levels is the least power of two that holds t + 1 coefficients and a leaf.
    levels: usize,
    /// The multipliers of the conversion and the layers, in the order of their use.
    multipliers: Buffer<u64>,
}

pub(super) struct Scratch {
    /// Layer j leaves the polynomials of both halves of its coset from coefficient 2^(j+1) on. The FFT
    /// coefficients stand where layer `levels` would leave its first. A coefficient has a value for each
    /// part of a block.
    stack: Splits,
    /// For each element, the lanes in which it is a root.
    hits: Buffer<[u8; 8]>,
    dealer: Dealer,
}

impl FftSearch {
    #[inline(always)]
    pub(super) fn new<S: Simd>(s: S, params: Params) -> Self {
        let (field, t) = (params.field(), params.t());
        let levels = LEAF.max(t.ilog2() as usize + 1);
        let basis = Basis::new(field, |l| 1 << l);

        let mut scalars = Vec::new();
        // γ_0 is 1.
        for j in 1..levels {
            let powers = core::iter::successors(Some(1), |&p| Some(field.mul(p, basis.scales[j])));
            scalars.extend(powers.skip(1).take(t >> j));
        }
        for point in (0..field.size()).step_by(1 << LEAF) {
            let entered = (point.trailing_zeros() as usize).min(levels);
            scalars.extend((LEAF..entered).rev().map(|j| basis.twiddle(j, point)));
            let leaf = [(2, 0), (1, 0), (1, 4), (0, 0), (0, 2), (0, 4), (0, 6)];
            scalars.extend(leaf.map(|(j, offset)| basis.twiddle(j, point + offset)));
        }
        let mut multipliers = Buffer::new(scalars.len() * size_of::<Multiplier<S>>() / 8);
        let (maker, mut scalar) = (Scalars::new(s, field), Scalar::zero(s));
        for (out, value) in bytemuck::cast_slice_mut(&mut multipliers).iter_mut().zip(scalars) {
            maker.set(&mut scalar, value);
            *out = *scalar.multiplier();
        }
        Self { params, levels, multipliers }
    }

    pub(super) fn scratch<S: Simd>(&self) -> Scratch {
        Scratch {
            stack: Splits::new::<S>((3 * S::PARTS) << self.levels),
            hits: Buffer::new(self.params.field().size()),
            dealer: Dealer::new(self.params.t()),
        }
    }

    /// Writes the words of the first `count` locators. Returns the lanes that have all t positions.
    pub(super) fn find<S: Simd>(
        &self,
        s: S,
        Scratch { stack, hits, dealer }: &mut Scratch,
        support: &[u16],
        reversed_locators: &[Block],
        count: usize,
        words: &mut [u16],
    ) -> Block {
        let (m, t, stack) = (self.params.m(), self.params.t(), stack.view(s));
        let mut complete = Block::ZERO;
        for first in (0..count).step_by(64) {
            enter!(s, {
                let coefficients =
                    stack[(2 * S::PARTS) << self.levels..].chunks_exact_mut(S::PARTS);
                for (parts, slice) in coefficients.zip(reversed_locators.rchunks_exact(m)) {
                    let (low, high) = slice.split_at(m.min(8));
                    for (group, c) in (first / S::BYTES..).zip(parts) {
                        *c = [planes_to_bytes(s, low, group), planes_to_bytes(s, high, group)];
                    }
                }
            });
            match m {
                ..=12 => self.transform::<S, 12>(s, stack, hits),
                _ => self.transform::<S, 16>(s, stack, hits),
            }
            // A monic locator has no more than t roots.
            let (hits, words) = (&**hits, &mut words[first * t..]);
            let lanes = enter!(s, {
                let hits = support.iter().map(move |&x| u64::from_le_bytes(hits[usize::from(x)]));
                dealer.deal(hits, words, [t, 1])
            });
            complete.set_word(first / 64, lanes);
        }
        complete
    }

    #[inline(always)]
    fn transform<S: Simd, const M: usize>(
        &self,
        s: S,
        stack: &mut [[S::V; 2]],
        hits: &mut [[u8; 8]],
    ) {
        let twiddles =
            enter!(s, self.convert::<S, M>(s, &mut stack[(2 * S::PARTS) << self.levels..]));
        enter!(s, self.evaluate::<S, M>(s, stack, twiddles, hits));
    }

    /// Converts t + 1 coefficients to FFT coefficients. Returns the multipliers that remain.
    #[inline(always)]
    fn convert<S: Simd, const M: usize>(&self, s: S, c: &mut [[S::V; 2]]) -> &[Multiplier<S>] {
        let c = &mut c[..(self.params.t() + 1) * S::PARTS];
        let mut multipliers: &[Multiplier<S>] = bytemuck::cast_slice(&self.multipliers);
        for j in 0..self.levels {
            for run in c.chunks_mut(S::PARTS << j).skip(1).filter(|_| j > 0) {
                for c in run {
                    *c = Split(*c).times_within::<M>(s, &multipliers[0]).0;
                }
                multipliers = &multipliers[1..];
            }
            for quarter in (j..self.levels - 1).rev().map(|size| S::PARTS << size) {
                for run in c.chunks_mut(4 * quarter) {
                    // Downwards, so that the last quarter reaches the third before that moves.
                    for i in (2 * quarter..run.len()).rev() {
                        run[i - quarter] = (Split::<S>(run[i - quarter]) ^ Split(run[i])).0;
                    }
                }
            }
        }
        multipliers
    }

    #[inline(always)]
    fn evaluate<S: Simd, const M: usize>(
        &self,
        s: S,
        stack: &mut [[S::V; 2]],
        mut twiddles: &[Multiplier<S>],
        hits: &mut [[u8; 8]],
    ) {
        let top = self.levels;
        for (index, hits) in hits.as_chunks_mut().0.iter_mut().enumerate() {
            let point = index << LEAF;
            let entered = point.trailing_zeros() as usize;
            // Where layer j has left the polynomial of this point.
            let output = |j: usize| ((2 << j) + (point & (1 << j) & !(1 << top))) * S::PARTS;
            for j in (LEAF..entered.min(top)).rev() {
                let (half, (below, above)) = (S::PARTS << j, stack.split_at_mut(output(j + 1)));
                let (low, high) = above[..2 * half].split_at(half);
                let (first, second) = below[2 * half..4 * half].split_at_mut(half);
                let twiddle = twiddles[0];
                for i in 0..half {
                    let [a, b] = butterfly::<S, M>(s, Split(low[i]), Split(high[i]), &twiddle);
                    (first[i], second[i]) = (a.0, b.0);
                }
                twiddles = &twiddles[1..];
            }
            let (quads, c) = stack.split_at_mut(output(LEAF));
            leaf::<S, M>(s, [quads, c], &twiddles[..7], hits);
            twiddles = &twiddles[7..];
        }
    }
}

/// The last three layers. The first goes through memory, and the others fit 16 registers.
#[inline(always)]
fn leaf<S: Simd, const M: usize>(
    s: S,
    [quads, c]: [&mut [[S::V; 2]]; 2],
    w: &[Multiplier<S>],
    hits: &mut [[u8; 8]; 1 << LEAF],
) {
    let (quads, c, half) = (&mut quads[..8 * S::PARTS], &c[..8 * S::PARTS], 4 * S::PARTS);
    for i in 0..half {
        let [a, b] = butterfly::<S, M>(s, Split(c[i]), Split(c[half + i]), &w[0]);
        (quads[i], quads[half + i]) = (a.0, b.0);
    }
    for quad in 0..2 {
        for part in 0..S::PARTS {
            let c = |i: usize| Split(quads[(4 * quad + i) * S::PARTS + part]);
            let [a0, a2] = butterfly::<S, M>(s, c(0), c(2), &w[1 + quad]);
            let [a1, a3] = butterfly::<S, M>(s, c(1), c(3), &w[1 + quad]);
            let [b0, b1] = butterfly::<S, M>(s, a0, a1, &w[3 + 2 * quad]);
            let [b2, b3] = butterfly::<S, M>(s, a2, a3, &w[4 + 2 * quad]);
            let values = [b0.0, b1.0, b2.0, b3.0];
            for (i, &[low, high]) in values.iter().enumerate() {
                let (lanes, len) = (s.zero_bytes(low | high).to_le_bytes(), S::BYTES / 8);
                hits[4 * quad + i][part * len..][..len].copy_from_slice(&lanes[..len]);
            }
        }
    }
}

#[inline(always)]
fn butterfly<S: Simd, const M: usize>(
    s: S,
    low: Split<S>,
    high: Split<S>,
    twiddle: &Multiplier<S>,
) -> [Split<S>; 2] {
    let first = low ^ high.times_within::<M>(s, twiddle);
    [first, first ^ high]
}
