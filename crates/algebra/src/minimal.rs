//! Goppa polynomials as minimal polynomials.

use nieder_secret::{Buffer, ct};
use nieder_simd::{Simd, dispatch};

use crate::berlekamp::characteristic_polynomial;
use crate::field::Field;
use crate::split::{Scalar, Scalars, Split, Splits};

/// The reference's `Irreducible` (§8.1): the minimal polynomial of β in GF(2^m)\[y\] / F(y), as its
/// t coefficients below the leading 1, or `None` if its degree is less than t.
///
/// `beta` has t coefficients. F is y^t plus the `(exponent, coefficient)` terms of `modulus`.
pub fn minimal_polynomial(
    field: Field,
    modulus: &[(usize, u16)],
    beta: &[u16],
) -> Option<Buffer<u16>> {
    // The constant terms of 1, β, β², … obey the minimal polynomial. It is irreducible and they
    // are not all zero, so they obey nothing shorter, and no linear system needs solving.
    let (polynomial, full_degree) = dispatch!(|s| {
        characteristic_polynomial(s, field, &constant_terms(s, field, modulus, beta))
    });
    // Public: the specification restarts from a new seed, and this β is never used.
    if ct::declassify(full_degree) == 0 {
        return None;
    }
    let t = beta.len();
    let scale = field.invert(polynomial[t]);
    let mut monic = Buffer::from_slice(&polynomial[..t]);
    monic.iter_mut().for_each(|c| *c = field.mul(*c, scale));
    Some(monic)
}

/// The constant terms of β^0 … β^(2t − 1).
#[inline(always)]
fn constant_terms<S: Simd>(
    s: S,
    field: Field,
    modulus: &[(usize, u16)],
    beta: &[u16],
) -> Buffer<u16> {
    let t = beta.len();
    let width = t.div_ceil(S::BYTES);
    let mut storage = Splits::new::<S>((t + 1) * width);
    let (sum, columns) = storage.view(s)[..(t + 1) * width].split_at_mut(width);

    // Column j of the matrix that multiplies by β is β·y^j.
    let mut element = Buffer::from_slice(beta);
    for column in columns.chunks_exact_mut(width) {
        for (vector, coefficients) in column.iter_mut().zip(element.chunks(S::BYTES)) {
            *vector = Split::from_elements(s, coefficients).0;
        }
        element.rotate_right(1);
        let overflow = core::mem::take(&mut element[0]);
        for &(exponent, coefficient) in modulus {
            element[exponent] ^= field.mul(overflow, coefficient);
        }
    }

    let (scalars, mut scalar) = (Scalars::new(s, field), Scalar::zero(s));
    let mut terms = Buffer::new(2 * t);
    element.fill(0);
    element[0] = 1;
    for term in terms.iter_mut() {
        *term = element[0];
        sum.fill([s.zero(); 2]);
        for (&coefficient, column) in element.iter().zip(columns.chunks_exact(width)) {
            scalars.set(&mut scalar, coefficient);
            for (sum, &vector) in sum.iter_mut().zip(column) {
                *sum = (Split(*sum) ^ Split(vector).times(s, scalar.multiplier())).0;
            }
        }
        for (&vector, coefficients) in sum.iter().zip(element.chunks_mut(S::BYTES)) {
            Split(vector).to_elements(s, coefficients);
        }
    }
    terms
}
