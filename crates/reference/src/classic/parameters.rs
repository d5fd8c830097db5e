//! §6, the parameters, and §10, the selected sets.

use crate::field::{Element, Field};
use crate::polynomial::Polynomial;

/// A parameter set (§6).
#[derive(Clone, Debug)]
pub struct Parameters {
    /// GF(q), which fixes m, q = 2^m and f(z).
    pub field: Field,
    /// The length of the code.
    pub n: usize,
    /// The number of errors.
    pub t: usize,
    /// F(y), irreducible of degree t over GF(q). It defines the field GF(q^t).
    pub F: Polynomial,
    /// μ: the last μ pivots of the matrix may stray from the diagonal.
    pub mu: usize,
    /// ν: they must lie within ν columns.
    pub nu: usize,
    /// Plaintext confirmation: whether a ciphertext carries a hash of its error vector.
    pub pc: bool,
}

impl Parameters {
    /// One of the 20 sets: five codes, each plain, `f`, `pc` and `pcf`. §10 of the proposed ISO text
    /// has the twelve sets of the three largest codes. mceliece348864 and mceliece460896 are from
    /// the specification of NIST's fourth round, which has no `pc` sets.
    pub fn named(name: &str) -> Option<Self> {
        let (name, f) = name.strip_suffix("f").map_or((name, false), |name| (name, true));
        let (name, pc) = name.strip_suffix("pc").map_or((name, false), |name| (name, true));
        // The terms of F(y) below y^t, as (exponent, coefficient). The element 2 is z.
        let (m, n, t, terms): (_, _, _, &[(usize, Element)]) = match name {
            "mceliece348864" => (12, 3488, 64, &[(3, 1), (1, 1), (0, 2)]),
            "mceliece460896" => (13, 4608, 96, &[(10, 1), (9, 1), (6, 1), (0, 1)]),
            "mceliece6688128" => (13, 6688, 128, &[(7, 1), (2, 1), (1, 1), (0, 1)]),
            "mceliece6960119" => (13, 6960, 119, &[(8, 1), (0, 1)]),
            "mceliece8192128" => (13, 8192, 128, &[(7, 1), (2, 1), (1, 1), (0, 1)]),
            _ => return None,
        };
        let mut lower = vec![0; t];
        terms.iter().for_each(|&(exponent, coefficient)| lower[exponent] = coefficient);
        let (mu, nu) = if f { (32, 64) } else { (0, 0) };
        Some(Self { field: Field::new(m), n, t, F: Polynomial::monic(&lower), mu, nu, pc })
    }

    /// mt, the length of a syndrome.
    pub fn mt(&self) -> usize {
        self.field.m() * self.t
    }

    /// k = n − mt, the dimension of the code.
    pub fn k(&self) -> usize {
        self.n - self.mt()
    }
}
