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
    /// `a += F·b`, then `b += a`.
    Butterfly(&'a mut [Block]),
    /// `a += b`, then `b += F·a`.
    Transposed(&'a mut [Block]),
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
        self.by_factor(out, factor, &mut Use::Set(b));
    }

    /// `out += factor·b`.
    #[inline(always)]
    pub fn mul_add_by(self, out: &mut [Block], factor: &[Block], b: &[Block]) {
        self.by_factor(out, factor, &mut Use::Add(b));
    }

    /// `out *= factor`.
    #[inline(always)]
    pub fn scale_by(self, out: &mut [Block], factor: &[Block]) {
        self.by_factor(out, factor, &mut Use::Scale);
    }

    /// `a += factor·b`, then `b += a`.
    #[inline(always)]
    pub fn butterfly(self, a: &mut [Block], b: &mut [Block], factor: &[Block]) {
        self.by_factor(a, factor, &mut Use::Butterfly(b));
    }

    /// `a += b`, then `b += factor·a`.
    #[inline(always)]
    pub fn butterfly_transposed(self, a: &mut [Block], b: &mut [Block], factor: &[Block]) {
        self.by_factor(a, factor, &mut Use::Transposed(b));
    }

    /// `what` is borrowed, since a copy of it would wait for the stores that have just made it.
    fn by_factor(self, a: &mut [Block], factor: &[Block], what: &mut Use) {
        with_degree!(self.by_factor_in(a, factor, what))
    }

    #[inline(always)]
    fn by_factor_in<const M: usize>(self, a: &mut [Block], factor: &[Block], what: &mut Use) {
        let s = self.s;
        let (a, factor) = (&mut a[..M], s.vectors(&factor[..factor_len(M)]));
        if let Use::Transposed(b) = what {
            self.add(a, &b[..M]);
        }
        let a = s.vectors_mut(a);
        for part in 0..self.parts.min(S::PARTS) {
            let source = match &*what {
                Use::Set(b) | Use::Add(b) => s.vectors(&b[..M]),
                Use::Butterfly(b) => s.vectors(&b[..M]),
                Use::Scale | Use::Transposed(_) => &*a,
            };
            let product = times::<S, M>(s, &factor[part..], &source[part..]);
            let at = |j: usize| j * S::PARTS + part;
            match what {
                Use::Set(_) | Use::Scale => {
                    for j in 0..M {
                        a[at(j)] = product[j];
                    }
                }
                Use::Add(_) => {
                    for j in 0..M {
                        a[at(j)] = a[at(j)] ^ product[j];
                    }
                }
                Use::Butterfly(b) => {
                    let b = s.vectors_mut(&mut b[..M]);
                    for j in 0..M {
                        let sum = a[at(j)] ^ product[j];
                        (a[at(j)], b[at(j)]) = (sum, b[at(j)] ^ sum);
                    }
                }
                Use::Transposed(b) => {
                    let b = s.vectors_mut(&mut b[..M]);
                    for j in 0..M {
                        b[at(j)] = b[at(j)] ^ product[j];
                    }
                }
            }
        }
    }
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

/// The planes of a product. In the arguments, plane `j` is vector `j * PARTS`.
#[inline(always)]
fn times<S: Simd, const M: usize>(s: S, factor: &[S::V], b: &[S::V]) -> [S::V; M] {
    let (half, rest) = (M.div_ceil(2), M / 2);
    let (sums, mut vector) = (&factor[middle_len(M) * S::PARTS..], [s.zero(); 8]);

    let mut shared = [s.zero(); 8];
    for j in 0..half {
        vector[j] = b[j * S::PARTS];
        if j < rest {
            vector[j] = vector[j] ^ b[(half + j) * S::PARTS];
        }
    }
    add_hankel::<S, M>(s, &mut shared, factor, &vector, half);

    // Loading a plane again is cheaper than keeping it, which the compiler would do on the stack.
    let (mut first, mut second, b) = (shared, shared, again(b));
    for j in 0..half {
        vector[j] = b[j * S::PARTS];
    }
    add_hankel::<S, M>(s, &mut first, sums, &vector, half);
    for j in 0..rest {
        vector[j] = b[(half + j) * S::PARTS];
    }
    add_hankel::<S, M>(s, &mut second, &again(sums)[half * S::PARTS..], &vector, rest);

    let mut d = [s.zero(); M];
    for i in 0..M {
        d[i] = if i < half { first[i] } else { second[i - half] };
    }
    let mut product = d;
    for_planes_downward!(i < M, {
        product[M - 1 - i] = d[i] ^ feedback::<S, M>(s, &d, i);
    });
    product
}

/// The same vectors, at an address that the compiler does not recognise.
#[inline(always)]
fn again<V>(vectors: &[V]) -> &[V] {
    let hidden = through_memory(vectors);
    &hidden[..vectors.len()]
}

/// `sum[i] += Σ h[i + j]·vector[j]` for `i` and `j` below `size`, with one load of each `h`.
#[inline(always)]
fn add_hankel<S: Simd, const M: usize>(
    s: S,
    sum: &mut [S::V; 8],
    h: &[S::V],
    vector: &[S::V; 8],
    size: usize,
) {
    for_planes_downward!(k < M, {
        if k < 2 * size - 1 {
            let h = h[k * S::PARTS];
            for i in (k + 1).saturating_sub(size)..size.min(k + 1) {
                sum[i] = s.xor_and(sum[i], h, vector[k - i]);
            }
        }
    });
}
