//! Polynomials in x over a field F = GF(2^m).

use crate::field::{Element, Field};

/// The coefficients, lowest first. The last is not zero, so the zero polynomial has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial(Vec<Element>);

impl Polynomial {
    /// The polynomial with these coefficients, lowest first.
    pub fn new(coefficients: &[Element]) -> Self {
        let len = coefficients.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1);
        Self(coefficients[..len].to_vec())
    }

    /// x^t plus the polynomial with these t coefficients.
    pub fn monic(lower: &[Element]) -> Self {
        Self([lower, &[1]].concat())
    }

    /// The coefficients, lowest first.
    pub fn coefficients(&self) -> &[Element] {
        &self.0
    }

    /// The coefficient of x^i.
    pub fn coefficient(&self, i: usize) -> Element {
        self.0.get(i).copied().unwrap_or(0)
    }

    /// The degree. That of zero is `None`, which is less than any other.
    pub fn degree(&self) -> Option<usize> {
        self.0.len().checked_sub(1)
    }

    /// The value at a, by Horner's rule.
    pub fn at(&self, F: &Field, a: Element) -> Element {
        self.0.iter().rev().fold(0, |value, &c| F.mul(value, a) ^ c)
    }

    /// The sum, which is also the difference.
    pub fn plus(&self, other: &Self) -> Self {
        let len = self.0.len().max(other.0.len());
        Self::new(&(0..len).map(|i| self.coefficient(i) ^ other.coefficient(i)).collect::<Vec<_>>())
    }

    /// The product.
    pub fn times(&self, F: &Field, other: &Self) -> Self {
        let mut product = vec![0; self.0.len() + other.0.len()];
        for (i, &a) in self.0.iter().enumerate() {
            for (j, &b) in other.0.iter().enumerate() {
                product[i + j] ^= F.mul(a, b);
            }
        }
        Self::new(&product)
    }

    /// The quotient by a constant.
    pub fn over(&self, F: &Field, c: Element) -> Self {
        self.times(F, &Self::new(&[F.inverse(c)]))
    }

    /// The quotient and the remainder, by long division.
    pub fn divide(&self, F: &Field, divisor: &Self) -> (Self, Self) {
        let degree = divisor.degree().expect("the divisor is not zero");
        let mut remainder = self.0.clone();
        let mut quotient = vec![0; remainder.len().saturating_sub(degree)];
        for i in (0..quotient.len()).rev() {
            quotient[i] = F.mul(remainder[i + degree], F.inverse(divisor.0[degree]));
            for (j, &c) in divisor.0.iter().enumerate() {
                remainder[i + j] ^= F.mul(quotient[i], c);
            }
        }
        (Self::new(&quotient), Self::new(&remainder))
    }

    /// The remainder.
    pub fn modulo(&self, F: &Field, divisor: &Self) -> Self {
        self.divide(F, divisor).1
    }

    /// Whether no factor is repeated. A repeated factor would divide the derivative too, which in
    /// characteristic 2 has just the terms that come from odd powers.
    pub fn is_square_free(&self, F: &Field) -> bool {
        let term = |i| if i % 2 == 1 { self.0[i] } else { 0 };
        let derivative = Self::new(&(1..self.0.len()).map(term).collect::<Vec<_>>());
        gcd(F, self, &derivative).degree() == Some(0)
    }

    /// Ben-Or's test. Every irreducible polynomial of degree i divides x^(q^i) − x, and a reducible
    /// one has a factor of at most half its degree.
    pub fn is_irreducible(&self, F: &Field) -> bool {
        let x = Self::new(&[0, 1]);
        let mut power = x.clone();
        (1..=self.degree().unwrap_or(0) / 2).all(|_| {
            for _ in 0..F.m() {
                power = power.times(F, &power).modulo(F, self);
            }
            gcd(F, self, &power.plus(&x)).degree() == Some(0)
        })
    }
}

fn gcd(F: &Field, a: &Polynomial, b: &Polynomial) -> Polynomial {
    if b.degree().is_none() { a.clone() } else { gcd(F, b, &a.modulo(F, b)) }
}
