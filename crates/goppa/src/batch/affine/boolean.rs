//! The zeros of a polynomial on a vector space, as those of a Boolean polynomial.
//!
//! With x = Σ x_l·u_l for bits x_l, each x^(2^r) is Σ x_l·u_l^(2^r). So x^e is a polynomial in the
//! bits whose degree is the number of ones in e. Once its few coefficients are known, all of its
//! values follow by additions.
//!
//! A *monomial* is a set of coordinates, held as bits. A Boolean polynomial is a slice for each
//! monomial up to its degree, in ascending order, so those in the first l coordinates come first.

use alloc::vec::Vec;

use nieder_algebra::sliced::Sliced;
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd};

use crate::batch::locator::set_sum;

/// The coordinates that run in registers.
const LEAF: usize = 3;

/// The points that [`Boolean::zeros`] writes, which repeat in a space that is smaller than a leaf.
pub(super) fn points(directions: usize) -> usize {
    1 << directions.max(LEAF)
}

pub(super) struct Boolean<S> {
    f: Sliced<S>,
    directions: usize,
    degree: u32,
    /// The monomials below the top degree.
    lower: Vec<usize>,
    /// Where each monomial's slice is, for each degree of a polynomial.
    indexes: Vec<Vec<usize>>,
    /// The exponents, each after all that it divides out of, with the degree of its quotient.
    schedule: Vec<(usize, u32)>,
    /// For each number of ones in an exponent, the quotient that is being summed.
    quotients: Vec<Buffer<Block>>,
    /// u_l^(2^r) as factors, by `r` and then `l`.
    conjugates: Buffer<Block>,
    /// For each l from [`LEAF`], the polynomial in the coordinates below l once x_l is 1 and the
    /// higher ones are fixed. Its terms of the top degree are those of the whole, and are left out.
    stack: Vec<Buffer<Block>>,
    scratch: Buffer<Block>,
}

impl<S: Simd> Boolean<S> {
    /// For polynomials up to x^`top` that lack the terms with more than `degree` ones.
    pub(super) fn new(f: Sliced<S>, directions: usize, top: usize, degree: u32) -> Self {
        let points = 0..points(directions);
        let light = |degree| points.clone().filter(move |set| set.count_ones() <= degree);
        let indexes: Vec<Vec<usize>> = (0..=degree)
            .map(|degree| {
                let light = Vec::from_iter(light(degree));
                points.clone().map(|set| light.partition_point(|&lower| lower < set)).collect()
            })
            .collect();

        let exponents = Vec::from_iter((1..=top).filter(|e| e.count_ones() <= degree));
        let quotient_degree = |e: usize| {
            let multiples = exponents.iter().filter(|&&other| other % (2 << e.ilog2()) == e);
            multiples.map(|other| (other - e).count_ones()).max().unwrap_or(0)
        };
        let reversed = |i: usize| i.reverse_bits() >> top.leading_zeros();
        let order = (0..2 << top.ilog2()).rev().map(reversed).filter(|e| exponents.contains(e));
        let schedule = order.map(|e| (e, quotient_degree(e))).collect();

        let stack = (LEAF..directions).map(|l| f.zeros(indexes[degree as usize][1 << l]));
        Self {
            f,
            directions,
            degree,
            lower: light(degree - 1).collect(),
            schedule,
            quotients: (0..=degree).rev().map(|degree| f.zeros(light(degree).count())).collect(),
            conjugates: f.factors((top.ilog2() as usize + 1) * directions),
            stack: stack.collect(),
            scratch: f.zeros(1),
            indexes,
        }
    }

    /// Finds the Boolean polynomial by Horner's rule on the bits of the exponents. The *quotient* of
    /// e is the terms whose exponents end in the bits of e, over x^e. Times the top bit's power of x,
    /// it is a part of the quotient of e without that bit, and the quotient of 0 is the whole.
    #[inline(always)]
    pub(super) fn expand(&mut self, coefficients: &[Block], directions: &[Block]) {
        let (f, len) = (self.f, self.f.factor_len());
        for (l, direction) in directions.chunks_exact(f.m).enumerate() {
            self.scratch.copy_from_slice(direction);
            for factor in self.conjugates.chunks_exact_mut(len).skip(l).step_by(self.directions) {
                f.expand(factor, &self.scratch);
                f.square(&mut self.scratch);
            }
        }

        self.quotients[0].fill(Block::ZERO);
        self.quotients[0][..f.m].copy_from_slice(&coefficients[..f.m]);
        for &(e, degree) in &self.schedule {
            let ones = e.count_ones() as usize;
            let (lower, higher) = self.quotients.split_at_mut(ones);
            let (sum, quotient) = (&mut *lower[ones - 1], &mut *higher[0]);
            let own = self.degree as usize - ones;
            quotient[..f.m].copy_from_slice(&coefficients[f.at(e)]);
            let factors = &self.conjugates[e.ilog2() as usize * self.directions * len..];
            for &set in &self.lower {
                if set.count_ones() > degree || set >> self.directions != 0 {
                    continue;
                }
                let term = &mut quotient[f.at(self.indexes[own][set])];
                for (l, factor) in factors.chunks_exact(len).enumerate().take(self.directions) {
                    f.mul_add_by(&mut sum[f.at(self.indexes[own + 1][set | 1 << l])], factor, term);
                }
                term.fill(Block::ZERO);
            }
        }
    }

    /// Writes, for each point, the lanes in which the polynomial is zero.
    #[inline(always)]
    pub(super) fn zeros(&mut self, hits: &mut [Block]) {
        let (f, whole) = (self.f, &*self.quotients[0]);
        let indexes = &self.indexes[self.degree as usize];
        let leaves = hits.as_chunks_mut::<{ 1 << LEAF }>().0;
        leaf(f, &mut leaves[0], [whole; 2], self.degree);
        for (point, hits) in leaves.iter_mut().enumerate().take(1 << self.stack.len()).skip(1) {
            // Set the lowest coordinate of this point, in the polynomial of the point without it.
            let (level, rest) = (point.trailing_zeros() as usize, point & (point - 1));
            let (own, above) = self.stack[level..].split_at_mut(1);
            let source = match rest {
                0 => whole,
                _ => &above[rest.trailing_zeros() as usize - level - 1],
            };
            let l = LEAF + level;
            for &set in self.lower.iter().take_while(|&&set| set < 1 << l) {
                let partners = if set.count_ones() + 1 < self.degree { source } else { whole };
                let (at, partner) = (f.at(indexes[set]), &partners[f.at(indexes[set | 1 << l])]);
                set_sum(f, &mut own[0][at.clone()], &source[at], partner);
            }
            leaf(f, hits, [&own[0], whole], self.degree);
        }
    }
}

/// The Möbius transform on the first three coordinates.
#[inline(always)]
fn leaf<S: Simd>(f: Sliced<S>, hits: &mut [Block; 8], [lower, top]: [&[Block]; 2], degree: u32) {
    let (s, size) = (f.s, f.m * S::PARTS);
    let slice = |set: usize| {
        let terms = if set.count_ones() < degree { lower } else { top };
        &s.vectors(terms)[set * size..][..size]
    };
    let last = slice(if degree < 3 { 0 } else { 7 });
    let c = [slice(0), slice(1), slice(2), slice(3), slice(4), slice(5), slice(6), last];
    for part in 0..S::PARTS {
        let mut any = [s.zero(); 8];
        for plane in 0..f.m {
            let at = plane * S::PARTS + part;
            let (v0, v1) = (c[0][at], c[0][at] ^ c[1][at]);
            let (v2, v3) = (v0 ^ c[2][at], v1 ^ c[2][at] ^ c[3][at]);
            let (d0, d1) = (c[4][at], c[4][at] ^ c[5][at]);
            let (d2, d3) = (d0 ^ c[6][at], d1 ^ c[6][at]);
            let d3 = if degree < 3 { d3 } else { d3 ^ c[7][at] };
            let values = [v0, v1, v2, v3, v0 ^ d0, v1 ^ d1, v2 ^ d2, v3 ^ d3];
            for point in 0..8 {
                any[point] = any[point] | values[point];
            }
        }
        for (point, &any) in any.iter().enumerate() {
            s.vectors_mut(hits)[point * S::PARTS + part] = any ^ s.splat64(!0);
        }
    }
}
