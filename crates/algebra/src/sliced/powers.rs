//! Squares and inverses of slices: the reference's `Field::inverse`.

use nieder_simd::{Block, Simd};

use super::Sliced;
use crate::field::MODULI;

impl<S: Simd> Sliced<S> {
    /// `out = out²`, which is linear and takes a few dozen additions.
    pub fn square(self, out: &mut [Block]) {
        with_degree!(self.square_in(out))
    }

    #[inline(always)]
    fn square_in<const M: usize>(self, out: &mut [Block]) {
        let out = self.s.vectors_mut(&mut out[..M]);
        for part in 0..S::PARTS {
            // Squaring doubles each exponent.
            let mut sum = [self.s.zero(); 32];
            for i in 0..M {
                sum[2 * i] = out[i * S::PARTS + part];
            }
            for_planes_downward!(k < M, { reduce::<S, M>(&mut sum, k) });
            for j in 0..M {
                out[j * S::PARTS + part] = sum[j];
            }
        }
    }

    /// `out = 1/a`, and 0 for 0. Itoh and Tsujii's chain builds a^(2^k − 1) up to k = m − 1.
    /// `scratch` is room for a factor.
    pub fn invert(self, out: &mut [Block], a: &[Block], scratch: &mut [Block]) {
        out.copy_from_slice(a);
        for bit in (0..(self.m - 1).ilog2()).rev() {
            self.expand(scratch, out);
            (0..(self.m - 1) >> (bit + 1)).for_each(|_| self.square(out));
            self.scale_by(out, scratch);
            if (self.m - 1) >> bit & 1 == 1 {
                self.square(out);
                self.expand(scratch, a);
                self.scale_by(out, scratch);
            }
        }
        self.square(out);
    }
}

/// Carries the term z^(M + k) into the lower ones.
#[inline(always)]
fn reduce<S: Simd, const M: usize>(terms: &mut [S::V; 32], k: usize) {
    for_planes_downward!(exponent < M, {
        if const { MODULI[M] >> exponent & 1 == 1 } {
            terms[k + exponent] = terms[k + exponent] ^ terms[k + M];
        }
    });
}
