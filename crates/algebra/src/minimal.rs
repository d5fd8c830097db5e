//! Goppa polynomials as minimal polynomials.

use nieder_secret::{Buffer, ct};
use nieder_simd::{Simd, dispatch, enter};

use crate::berlekamp::characteristic_polynomial;
use crate::field::Field;
use crate::split::{Scalar, Scalars, Split, Splits};

/// The reference's `Irreducible` (§8.1): the minimal polynomial of β in GF(2^m)\[y\] / F(y), as its
/// t coefficients below the leading 1, or `None` if its degree is less than t.
///
/// `beta` has t coefficients. F is y^t plus the `(exponent, coefficient)` terms of `modulus`.
///
/// # Panics
/// If m > 13.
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

/// The constant terms of β^0 … β^(2t − 1), by baby steps and giant steps.
///
/// The constant term of γ·β^b is the sum over j of that of γ·y^j, times coefficient j of β^b. So one
/// matrix of the first powers gives a whole run of terms for each γ = 1, β^RUN, β^(2·RUN), …
fn constant_terms<S: Simd>(
    s: S,
    field: Field,
    modulus: &[(usize, u16)],
    beta: &[u16],
) -> Buffer<u16> {
    const RUN: usize = 32;
    let t = beta.len();
    let mut one = Buffer::new(t);
    one[0] = 1;

    let mut by_beta = Matrix::new(s, field, &multiples(field, modulus, beta), t);
    let (mut power, mut powers) = (one.clone(), Buffer::new(t * RUN));
    for b in 0..RUN {
        powers.chunks_exact_mut(RUN).zip(&*power).for_each(|(column, &c)| column[b] = c);
        power = by_beta.times(&power, 1);
    }
    let mut powers = Matrix::new(s, field, &powers, RUN);
    let mut by_giant = Matrix::new(s, field, &multiples(field, modulus, &power), t);

    let (mut terms, mut gamma) = (Buffer::new(2 * t), one);
    for run in terms.chunks_mut(RUN) {
        run.copy_from_slice(&powers.times(&multiples(field, modulus, &gamma), t)[..run.len()]);
        gamma = by_giant.times(&gamma, 1);
    }
    terms
}

/// `element`·y^j for each j < t, one after the other: the columns of the product by `element`.
fn multiples(field: Field, modulus: &[(usize, u16)], element: &[u16]) -> Buffer<u16> {
    let t = element.len();
    let mut columns = Buffer::new(t * t);
    columns[..t].copy_from_slice(element);
    for start in (t..t * t).step_by(t) {
        columns.copy_within(start - t..start - 1, start + 1);
        for &(exponent, coefficient) in modulus {
            // F is public, and nearly all its coefficients are 1.
            let top = columns[start - 1];
            columns[start + exponent] ^=
                if coefficient == 1 { top } else { field.mul(top, coefficient) };
        }
    }
    columns
}

/// A matrix over the field, each column in whole vectors.
struct Matrix<S> {
    s: S,
    scalars: Scalars,
    columns: Splits,
    height: usize,
}

impl<S: Simd> Matrix<S> {
    fn new(s: S, field: Field, elements: &[u16], height: usize) -> Self {
        enter!(s, {
            let mut columns = Splits::new::<S>(elements.len() / height * height.div_ceil(S::BYTES));
            let pieces = elements.chunks_exact(height).flat_map(|column| column.chunks(S::BYTES));
            for (vector, piece) in columns.view(s).iter_mut().zip(pieces) {
                *vector = Split::from_elements(s, piece).0;
            }
            Self { s, scalars: Scalars::new(s, field), columns, height }
        })
    }

    /// The product with the vector of every `step`-th element.
    fn times(&mut self, vector: &[u16], step: usize) -> Buffer<u16> {
        let (s, width) = (self.s, self.height.div_ceil(S::BYTES));
        let (mut sum, mut product) = (Splits::new::<S>(width), Buffer::new(self.height));
        enter!(s, {
            let (sum, mut scalar) = (sum.view(s), Scalar::zero(s));
            let columns = self.columns.view(s).chunks_exact(width);
            for (&coefficient, column) in vector.iter().step_by(step).zip(columns) {
                self.scalars.set(&mut scalar, coefficient);
                for (sum, &vector) in sum.iter_mut().zip(column) {
                    *sum = (Split(*sum) ^ Split(vector).times(s, scalar.multiplier())).0;
                }
            }
            for (&vector, elements) in sum.iter().zip(product.chunks_mut(S::BYTES)) {
                Split(vector).to_elements(s, elements);
            }
        });
        product
    }
}
