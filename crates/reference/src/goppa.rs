//! Binary Goppa codes (Classic McEliece, §7.2), and the decoder of Sugiyama and others.
//!
//! Take a monic irreducible polynomial g of degree t over GF(2^m), and n distinct elements
//! α_0 … α_(n−1). A vector c of n bits is a *codeword* if
//!
//! ```text
//! Σ c_i / (x − α_i) = 0   modulo g.
//! ```
//!
//! The sum is σ′/σ, where σ is the product of the x − α_i with c_i = 1. In characteristic 2 every
//! derivative is a square, so if g divides σ′ then so does g². Hence a nonzero codeword has more
//! than 2t ones, and t errors can be corrected. That holds for any square-free g with no root among
//! the α_i, and so does everything in this file.

use std::iter::successors;

use crate::bits;
use crate::field::{Element, Field};
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

/// Γ = (g, α_0 … α_(n−1)): the secret of every scheme here.
#[derive(Clone, Debug)]
pub struct Code {
    /// GF(2^m).
    pub field: Field,
    /// The Goppa polynomial.
    pub g: Polynomial,
    /// α_0 … α_(n−1).
    pub support: Vec<Element>,
}

impl Code {
    /// The length of a codeword.
    pub fn n(&self) -> usize {
        self.support.len()
    }

    /// The number of errors that the code corrects.
    pub fn t(&self) -> usize {
        self.g.degree().expect("g is monic")
    }

    /// The mt × n matrix that takes the codewords, and only them, to zero (§7.2). It is the t × n
    /// matrix of the α_j^i / g(α_j), with each entry written as a column of m bits, lowest first.
    pub fn parity_check_matrix(&self) -> Matrix {
        let (F, m) = (&self.field, self.field.m());
        let first = self.support.iter().map(|&alpha| F.inverse(self.g.at(F, alpha))).collect();
        let next = |row: &Vec<Element>| {
            Some(row.iter().zip(&self.support).map(|(&h, &alpha)| F.mul(h, alpha)).collect())
        };
        let h: Vec<_> = successors(Some(first), next).take(self.t()).collect();
        Matrix::from_fn(m * self.t(), self.n(), |i, j| h[i / m][j] >> (i % m) & 1 == 1)
    }

    /// S = Σ v_i / (x − α_i) modulo g², the first step of Sugiyama's decoder. Codewords add nothing
    /// to it, so it depends on the errors in v alone.
    pub fn syndrome_polynomial(&self, v: &[bool]) -> Polynomial {
        let F = &self.field;
        let g2 = self.g.times(F, &self.g);
        bits::ones(v).into_iter().fold(Polynomial::new(&[]), |S, i| {
            // g² = quotient · (x − α) + remainder, so 1 / (x − α) = quotient / remainder.
            let (quotient, remainder) = g2.divide(F, &Polynomial::monic(&[self.support[i]]));
            S.plus(&quotient.over(F, remainder.coefficient(0)))
        })
    }

    /// The *locator* σ = Π (x − α_i), over the positions i of at most t errors.
    ///
    /// It solves Sugiyama's key equation σ · S = σ′ modulo g². Euclid's algorithm on g² and S gives
    /// remainders r = b · S of falling degree, and at the first of degree below t, b is σ times a
    /// constant.
    pub fn locator(&self, S: &Polynomial) -> Polynomial {
        let F = &self.field;
        let (mut last_r, mut r) = (self.g.times(F, &self.g), S.clone());
        let (mut last_b, mut b) = (Polynomial::new(&[]), Polynomial::new(&[1]));
        while r.degree() >= Some(self.t()) {
            let (quotient, next_r) = last_r.divide(F, &r);
            let next_b = last_b.plus(&quotient.times(F, &b));
            (last_r, r, last_b, b) = (r, next_r, b, next_b);
        }
        b.over(F, *b.coefficients().last().expect("the degree of b only grows"))
    }

    /// The positions i at which α_i is a root of σ: the last step of Sugiyama's decoder.
    pub fn roots(&self, sigma: &Polynomial) -> Vec<usize> {
        (0..self.n()).filter(|&i| sigma.at(&self.field, self.support[i]) == 0).collect()
    }

    /// The word e of weight exactly t for which v + e is a codeword, if there is one (§7.4).
    pub fn decode(&self, v: &[bool]) -> Option<Vec<usize>> {
        let S = self.syndrome_polynomial(v);
        let e = self.roots(&self.locator(&S));
        let explains_v = self.syndrome_polynomial(&bits::vector(self.n(), &e)) == S;
        (e.len() == self.t() && explains_v).then_some(e)
    }
}
