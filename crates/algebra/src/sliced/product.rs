//! Products, squares and inverses of slices: the reference's `Field::mul` and `Field::inverse`.

use nieder_simd::{Block, Simd};

use super::Sliced;
use crate::field::MODULI;

/// What a product with `b` does to its output.
#[derive(Clone, Copy)]
enum Product<'a> {
    Set(&'a [Block]),
    Add(&'a [Block]),
    Scale,
}

impl<S: Simd> Sliced<S> {
    /// `out = a·b`.
    #[inline(always)]
    pub fn mul(self, out: &mut [Block], a: &[Block], b: &[Block]) {
        self.product(out, Product::Set(a), b);
    }

    /// `out += a·b`.
    #[inline(always)]
    pub fn mul_add(self, out: &mut [Block], a: &[Block], b: &[Block]) {
        self.product(out, Product::Add(a), b);
    }

    /// `out *= b`.
    #[inline(always)]
    pub fn scale(self, out: &mut [Block], b: &[Block]) {
        self.product(out, Product::Scale, b);
    }

    fn product(self, out: &mut [Block], product: Product, b: &[Block]) {
        with_degree!(self.product_in(out, product, b))
    }

    /// Horner's rule on the planes of `b`, reducing at every step, so that the sum stays in M
    /// registers.
    #[inline(always)]
    fn product_in<const M: usize>(self, out: &mut [Block], product: Product, b: &[Block]) {
        let s = self.s;
        let (out, b) = (s.vectors_mut(&mut out[..M]), s.vectors(&b[..M]));
        for part in 0..self.parts.min(S::PARTS) {
            let a = match product {
                Product::Set(a) | Product::Add(a) => s.vectors(&a[..M]),
                Product::Scale => &*out,
            };
            let mut sum = [s.zero(); M];
            for_planes_downward!(i < M, {
                sum = times_z::<S, M>(&sum);
                add_product(s, &mut sum, &a[part..], b[i * S::PARTS + part]);
            });
            if let Product::Add(_) = product {
                for j in 0..M {
                    sum[j] = sum[j] ^ out[j * S::PARTS + part];
                }
            }
            for j in 0..M {
                out[j * S::PARTS + part] = sum[j];
            }
        }
    }

    /// `out = out²`, which is linear and takes a few dozen additions.
    pub fn square(self, out: &mut [Block]) {
        with_degree!(self.square_in(out))
    }

    #[inline(always)]
    fn square_in<const M: usize>(self, out: &mut [Block]) {
        let out = self.s.vectors_mut(&mut out[..M]);
        for part in 0..S::PARTS {
            let mut sum = [self.s.zero(); M];
            for_planes_downward!(i < M, {
                sum = times_z::<S, M>(&times_z::<S, M>(&sum));
                sum[0] = sum[0] ^ out[i * S::PARTS + part];
            });
            for j in 0..M {
                out[j * S::PARTS + part] = sum[j];
            }
        }
    }

    /// `out = 1/a`, and 0 for 0. Itoh and Tsujii's chain builds a^(2^k − 1) up to k = m − 1.
    pub fn invert(self, out: &mut [Block], a: &[Block], scratch: &mut [Block]) {
        out.copy_from_slice(a);
        for bit in (0..(self.m - 1).ilog2()).rev() {
            scratch.copy_from_slice(out);
            (0..(self.m - 1) >> (bit + 1)).for_each(|_| self.square(out));
            self.scale(out, scratch);
            if (self.m - 1) >> bit & 1 == 1 {
                self.square(out);
                self.scale(out, a);
            }
        }
        self.square(out);
    }
}

#[inline(always)]
fn times_z<S: Simd, const M: usize>(planes: &[S::V; M]) -> [S::V; M] {
    let top = planes[M - 1];
    let mut product = [top; M];
    for j in 1..M {
        product[j] = if MODULI[M] >> j & 1 == 1 { planes[j - 1] ^ top } else { planes[j - 1] };
    }
    product
}

/// `sum += a·bit`, where plane `j` of `a` is `a[j * PARTS]`.
#[inline(always)]
fn add_product<S: Simd, const M: usize>(s: S, sum: &mut [S::V; M], a: &[S::V], bit: S::V) {
    for j in 0..M {
        sum[j] = s.xor_and(sum[j], a[j * S::PARTS], bit);
    }
}
