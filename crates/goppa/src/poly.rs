//! Polynomials over GF(2^m), written plainly. **Not constant-time.**

use alloc::{vec, vec::Vec};

use zeroize::Zeroizing;

use crate::logs::Logs;

/// Coefficients, lowest first, with no zero on top. Zero has none.
pub(crate) type Poly = Zeroizing<Vec<u16>>;

pub(crate) fn poly(coefficients: &[u16]) -> Poly {
    trimmed(coefficients.to_vec())
}

fn trimmed(mut coefficients: Vec<u16>) -> Poly {
    while coefficients.pop_if(|top| *top == 0).is_some() {}
    coefficients.into()
}

pub(crate) fn add(a: &[u16], b: &[u16]) -> Poly {
    let at = |p: &[u16], i: usize| p.get(i).copied().unwrap_or(0);
    trimmed((0..a.len().max(b.len())).map(|i| at(a, i) ^ at(b, i)).collect())
}

impl Logs {
    pub(crate) fn evaluate(&self, p: &[u16], x: u16) -> u16 {
        p.iter().rev().fold(0, |value, &c| self.mul(value, x) ^ c)
    }

    pub(crate) fn product(&self, a: &[u16], b: &[u16]) -> Poly {
        let mut product = vec![0; a.len() + b.len()];
        for (i, &factor) in a.iter().enumerate() {
            self.add_multiple(&mut product[i..], factor, b);
        }
        trimmed(product)
    }

    pub(crate) fn square(&self, p: &[u16]) -> Poly {
        let mut square = vec![0; 2 * p.len()];
        for (i, &c) in p.iter().enumerate() {
            square[2 * i] = self.mul(c, c);
        }
        trimmed(square)
    }

    /// Quotient and remainder, for `b` ≠ 0.
    pub(crate) fn divide(&self, a: &[u16], b: &[u16]) -> (Poly, Poly) {
        let degree = b.len() - 1;
        let scale = self.invert(b[degree]);
        let mut remainder = a.to_vec();
        let mut quotient = vec![0; a.len().saturating_sub(degree)];
        for (i, q) in quotient.iter_mut().enumerate().rev() {
            *q = self.mul(remainder[i + degree], scale);
            self.add_multiple(&mut remainder[i..], *q, b);
        }
        (trimmed(quotient), trimmed(remainder))
    }

    /// p^(2^count) mod g.
    pub(crate) fn square_repeatedly(&self, p: &[u16], count: usize, g: &[u16]) -> Poly {
        (0..count).fold(poly(p), |power, _| self.divide(&self.square(&power), g).1)
    }

    /// Euclid's algorithm on `g` and `p`, up to the first remainder r of at most the given degree.
    /// Returns r and the v with v·p ≡ r (mod g).
    pub(crate) fn euclid(&self, g: &[u16], p: &[u16], degree: usize) -> (Poly, Poly) {
        let (mut previous, mut current) = ((poly(g), poly(&[])), (poly(p), poly(&[1])));
        while current.0.len() > degree + 1 {
            let (quotient, remainder) = self.divide(&previous.0, &current.0);
            let factor = add(&previous.1, &self.product(&quotient, &current.1));
            previous = core::mem::replace(&mut current, (remainder, factor));
        }
        current
    }

    /// 1/p mod g, unless they share a factor.
    pub(crate) fn invert_mod(&self, p: &[u16], g: &[u16]) -> Option<Poly> {
        let (constant, factor) = self.euclid(g, p, 0);
        Some(self.product(&factor, &[self.invert(*constant.first()?)]))
    }

    /// The reference's `Polynomial::is_irreducible`.
    ///
    /// Ben-Or's test: x^(q^i) − x is the product of the irreducibles whose degree divides i.
    pub(crate) fn is_irreducible(&self, g: &[u16]) -> bool {
        let mut power = poly(&[0, 1]);
        (0..(g.len() - 1) / 2).all(|_| {
            power = self.square_repeatedly(&power, self.field.m(), g);
            self.invert_mod(&add(&power, &[0, 1]), g).is_some()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nieder_algebra::Field;

    /// Gauss's count of monic irreducibles: (q^4 − q^2) / 4 of degree 4.
    #[test]
    fn irreducible_quartics_over_gf8_number_1008() {
        let logs = Logs::new(Field::new(3));
        let quartic = |i: u16| [i & 7, i >> 3 & 7, i >> 6 & 7, i >> 9, 1];
        assert_eq!((0..4096).filter(|&i| logs.is_irreducible(&quartic(i))).count(), 1008);
    }
}
