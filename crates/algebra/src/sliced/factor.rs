//! Products of slices, one of which is first expanded: the reference's `Field::mul`.
//!
//! Let h_k be the top coefficient of a·z^k. The top coefficient of a·b·z^i is then
//! d_i = Σ h_(i+j)·b_j, and a few additions turn d_0 … d_(m−1) into the coefficients of a·b. So a
//! product is a Hankel matrix times a vector, and needs no reduction. Cut in halves,
//!
//! ```text
//! | H0 H1 | | b0 |   | P + (H0 + H1)·b0 |
//! | H1 H2 | | b1 | = | P + (H1 + H2)·b1 |     where P = H1·(b0 + b1),
//! ```
//!
//! it takes three products of half the size, each of which fits 16 registers. A *factor* holds the
//! planes of H1, then the sums h_k + h_(k+half), which make up both H0 + H1 and H1 + H2.

use core::cell::Cell;

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, through_memory};

use super::Sliced;
use crate::field::MODULI;

/// What a product with a factor F does to its slice `a`.
enum Use<'a> {
    /// `a = F·b`.
    Set(&'a [Block]),
    /// `a += F·b`.
    Add(&'a [Block]),
    /// `a = F·a`.
    Scale,
}

/// The planes of H1 in a factor of degree `m`.
const fn middle_len(m: usize) -> usize {
    2 * m.div_ceil(2) - 1
}

const fn factor_len(m: usize) -> usize {
    2 * m + m.div_ceil(2) - 2
}

impl<S: Simd> Sliced<S> {
    /// The planes in a factor.
    #[inline(always)]
    pub fn factor_len(self) -> usize {
        factor_len(self.m)
    }

    /// Room for `count` factors, one after another.
    #[inline(always)]
    pub fn factors(self, count: usize) -> Buffer<Block> {
        Buffer::new(count * self.factor_len())
    }

    /// The factor that has `elements` in its first lanes.
    pub fn factor_of(self, elements: &[u16]) -> Buffer<Block> {
        let (mut slice, mut factor) = (self.zeros(1), self.factors(1));
        self.pack(&mut slice, elements);
        self.expand(&mut factor, &slice);
        factor
    }

    /// Writes the factor of the slice `a`.
    pub fn expand(self, factor: &mut [Block], a: &[Block]) {
        with_degree!(self.expand_in(factor, a))
    }

    #[inline(always)]
    fn expand_in<const M: usize>(self, factor: &mut [Block], a: &[Block]) {
        let (s, half) = (self.s, M.div_ceil(2));
        let (factor, a) = (s.vectors_mut(&mut factor[..factor_len(M)]), s.vectors(&a[..M]));
        for part in 0..S::PARTS {
            // The h_k are the digits of the long division of a by the modulus.
            let mut h = [s.zero(); 32];
            for k in 0..M {
                h[k] = a[(M - 1 - k) * S::PARTS + part];
            }
            for_planes_downward!(down < M, {
                let k = M - 1 - down;
                h[k] = h[k] ^ feedback::<S, M>(s, &h, k);
            });
            for_planes_downward!(down < M, {
                let k = 2 * M - 1 - down;
                h[k] = feedback::<S, M>(s, &h, k);
            });
            for k in 0..middle_len(M) {
                factor[k * S::PARTS + part] = h[half + k];
            }
            for k in 0..factor_len(M) - middle_len(M) {
                factor[(middle_len(M) + k) * S::PARTS + part] = h[k] ^ h[half + k];
            }
        }
    }

    /// `out = factor·b`.
    #[inline(always)]
    pub fn mul_by(self, out: &mut [Block], factor: &[Block], b: &[Block]) {
        self.by_factor(out, factor, &Use::Set(b));
    }

    /// `out += factor·b`.
    #[inline(always)]
    pub fn mul_add_by(self, out: &mut [Block], factor: &[Block], b: &[Block]) {
        self.by_factor(out, factor, &Use::Add(b));
    }

    /// `out *= factor`.
    #[inline(always)]
    pub fn scale_by(self, out: &mut [Block], factor: &[Block]) {
        self.by_factor(out, factor, &Use::Scale);
    }

    /// `what` is borrowed, since a copy of it would wait for the stores that have just made it.
    fn by_factor(self, a: &mut [Block], factor: &[Block], what: &Use) {
        with_degree!(self.by_factor_in(a, factor, what))
    }

    #[inline(always)]
    fn by_factor_in<const M: usize>(self, a: &mut [Block], factor: &[Block], what: &Use) {
        let s = self.s;
        let (a, factor) = (cells(s, &mut a[..M]), s.vectors(&factor[..factor_len(M)]));
        for part in 0..self.parts.min(S::PARTS) {
            let (at, factor) = (|j: usize| j * S::PARTS + part, &factor[part..]);
            match what {
                Use::Set(b) => {
                    let b = s.vectors(&b[..M]);
                    times!(s, factor, |j| b[at(j)], |j, v| a[at(j)].set(v))
                }
                Use::Add(b) => {
                    let b = s.vectors(&b[..M]);
                    times!(s, factor, |j| b[at(j)], |j, v| a[at(j)].set(a[at(j)].get() ^ v))
                }
                Use::Scale => times!(s, factor, |j| a[at(j)].get(), |j, v| a[at(j)].set(v)),
            }
        }
    }
}

/// Vectors that may be read and written at once.
pub(crate) type Cells<'a, S> = &'a [Cell<<S as nieder_simd::Bits>::V>];

#[inline(always)]
pub(crate) fn cells<S: Simd>(s: S, blocks: &mut [Block]) -> Cells<'_, S> {
    Cell::from_mut(s.vectors_mut(blocks)).as_slice_of_cells()
}

/// The sum of the `terms[k − i]` for which the modulus has a term z^(M − i).
#[inline(always)]
fn feedback<S: Simd, const M: usize>(s: S, terms: &[S::V], k: usize) -> S::V {
    let mut sum = s.zero();
    for_planes_downward!(exponent < M, {
        if const { MODULI[M] >> exponent & 1 == 1 } && k + exponent >= M {
            sum = sum ^ terms[k + exponent - M];
        }
    });
    sum
}

/// The product of a factor, whose plane `j` is vector `j * PARTS`, and the planes `get(j)`. It gets
/// each plane once, and then gives each plane of the result to `put`.
#[inline(always)]
pub(crate) fn times<S: Simd, const M: usize>(
    s: S,
    factor: &[S::V],
    get: impl Fn(usize) -> S::V,
    put: impl Fn(usize, S::V),
) {
    let (half, rest, factor) = (M.div_ceil(2), M / 2, &factor[..=(factor_len(M) - 1) * S::PARTS]);
    let (sums, mut d) = (&factor[middle_len(M) * S::PARTS..], [s.zero(); M]);
    let [mut low, mut high] = [[s.zero(); 8]; 2];
    for (j, high) in high[..rest].iter_mut().enumerate() {
        *high = get(half + j);
    }
    add_hankel::<S, M>(s, &mut d[half..], &again(sums)[half * S::PARTS..], &high);
    for (j, low) in low[..half].iter_mut().enumerate() {
        *low = get(j);
    }
    add_hankel::<S, M>(s, &mut d[..half], sums, &low);

    // P comes last and row by row, so that the stores of `put` have arithmetic between them. No
    // modulus has a term between z^rest and z^M, so `feedback` reads only finished rows.
    for j in 0..rest {
        low[j] = low[j] ^ high[j];
    }
    for_planes_downward!(down < M, {
        let i = M - 1 - down;
        if i < half {
            let mut shared = factor[i * S::PARTS] & low[0];
            for j in 1..half {
                shared = s.xor_and(shared, factor[(i + j) * S::PARTS], low[j]);
            }
            d[i] = d[i] ^ shared;
            put(M - 1 - i, d[i] ^ feedback::<S, M>(s, &d, i));
            if i < rest {
                d[half + i] = d[half + i] ^ shared;
                put(rest - 1 - i, d[half + i] ^ feedback::<S, M>(s, &d, half + i));
            }
        }
    });
}

/// The same vectors, at an address that the compiler does not recognise.
#[inline(always)]
fn again<V>(vectors: &[V]) -> &[V] {
    let hidden = through_memory(vectors);
    &hidden[..vectors.len()]
}

/// `sum[i] += Σ h[i + j]·vector[j]` for `i` and `j` that index `sum`, with one load of each `h`.
#[inline(always)]
fn add_hankel<S: Simd, const M: usize>(s: S, sum: &mut [S::V], h: &[S::V], vector: &[S::V; 8]) {
    let size = sum.len();
    for_planes_downward!(k < M, {
        if k < 2 * size - 1 {
            let h = h[k * S::PARTS];
            for i in (k + 1).saturating_sub(size)..size.min(k + 1) {
                sum[i] = s.xor_and(sum[i], h, vector[k - i]);
            }
        }
    });
}
