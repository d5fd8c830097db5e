//! §9, bits and bytes. Everything is little-endian, and bits fill a byte from its lowest.
//!
//! The readers are those of *Narrowly Decoded* Classic McEliece: they refuse a public key or a
//! ciphertext in which a padding bit is set. They also refuse a wrong length.

use shake::{ExtendableOutput, Shake256, Update};

use super::benes::{control_bits, permutation};
use super::parameters::Parameters;
use crate::bits::{from_bytes_lsb, to_bytes_lsb};
use crate::field::{Element, Field};
use crate::goppa::Code;
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

/// §9.1: ℓ bits of SHAKE256 of b, v and C. `C` is an encoded ciphertext, or empty for Hash(2, v).
pub fn Hash(b: u8, v: &[bool], C: &[u8]) -> [u8; 32] {
    let mut output = [0; 32];
    Shake256::default().chain([b]).chain(to_bytes_lsb(v)).chain(C).finalize_xof_into(&mut output);
    output
}

/// §9.1: `len` bytes of SHAKE256 of the byte 64 and δ.
pub fn PRG(delta: &[u8; 32], len: usize) -> Vec<u8> {
    let mut output = vec![0; len];
    Shake256::default().chain([64]).chain(delta).finalize_xof_into(&mut output);
    output
}

/// §9.2.7: each row of T, completed to a byte.
pub fn public_key_to_bytes(T: &Matrix) -> Vec<u8> {
    (0..T.height()).flat_map(|i| to_bytes_lsb(&T.row(i))).collect()
}

/// §9.2.7: the inverse of [`public_key_to_bytes`].
pub fn public_key_from_bytes(p: &Parameters, bytes: &[u8]) -> Option<Matrix> {
    let rows = bytes.chunks(p.k().div_ceil(8)).map(|row| vector(p.k(), row));
    let rows: Vec<_> = rows.collect::<Option<_>>()?;
    (rows.len() == p.mt()).then(|| Matrix::from_fn(p.mt(), p.k(), |i, j| rows[i][j]))
}

/// C (§8.5).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ciphertext {
    /// The syndrome of e.
    pub C0: Vec<bool>,
    /// Hash(2, e), in a `pc` set.
    pub C1: Option<[u8; 32]>,
}

impl Ciphertext {
    /// §9.2: C0 completed to a byte, and then C1.
    pub fn to_bytes(&self) -> Vec<u8> {
        to_bytes_lsb(&self.C0).into_iter().chain(self.C1.into_iter().flatten()).collect()
    }

    /// §9.2: the inverse of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(p: &Parameters, bytes: &[u8]) -> Option<Self> {
        let (C0, C1) = if p.pc {
            bytes.split_last_chunk().map(|(C0, C1)| (C0, Some(*C1)))?
        } else {
            (bytes, None)
        };
        Some(Self { C0: vector(p.mt(), C0)?, C1 })
    }
}

/// (δ, c, g, α, s) (§8.3).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrivateKey {
    /// The seed of the attempt that succeeded.
    pub delta: [u8; 32],
    /// The column selection: bit j is set if column mt − μ + j held a pivot.
    pub c: u64,
    /// The Goppa polynomial.
    pub g: Polynomial,
    /// All q elements of the field. The first n are the support, after `MatGen`'s swaps.
    pub alpha: Vec<Element>,
    /// The n bits that stand in for e when a ciphertext is rejected.
    pub s: Vec<bool>,
}

impl PrivateKey {
    /// §9.2.11: the column selection for the last μ pivots that `MatGen` returns. A set with μ = 0
    /// writes what an `f` set would if no pivot had strayed.
    pub fn column_selection(p: &Parameters, c: &[usize]) -> u64 {
        if p.mu == 0 { 0xffff_ffff } else { c.iter().map(|c_i| 1 << (c_i + p.mu - p.mt())).sum() }
    }

    /// Γ′, the code that decodes.
    pub fn code(&self, p: &Parameters) -> Code {
        Code { field: p.field.clone(), g: self.g.clone(), support: self.alpha[..p.n].to_vec() }
    }

    /// §9.2.12: δ, c, g without its leading 1, the control bits of α's permutation, and s.
    pub fn to_bytes(&self, p: &Parameters) -> Vec<u8> {
        let g: Vec<u8> = (0..p.t).flat_map(|i| self.g.coefficient(i).to_le_bytes()).collect();
        let pi: Vec<usize> = self.alpha.iter().map(|&a| reversed(&p.field, a).into()).collect();
        let (alpha, s) = (to_bytes_lsb(&control_bits(&pi)), to_bytes_lsb(&self.s));
        [&self.delta[..], &self.c.to_le_bytes(), &g, &alpha, &s].concat()
    }

    /// §9.2.12: the inverse of [`to_bytes`](Self::to_bytes). It checks only the length.
    pub fn from_bytes(p: &Parameters, bytes: &[u8]) -> Option<Self> {
        let (F, m) = (&p.field, p.field.m());
        let (&delta, rest) = bytes.split_first_chunk()?;
        let (&c, rest) = rest.split_first_chunk()?;
        let (g, rest) = rest.split_at_checked(2 * p.t)?;
        let (alpha, s) = rest.split_at_checked((2 * m - 1) * F.q() / 16)?;
        let pi = permutation(m, &from_bytes_lsb(alpha));
        Some(Self {
            delta,
            c: u64::from_le_bytes(c),
            g: Polynomial::monic(&elements(F, g)),
            alpha: pi.into_iter().map(|pi| reversed(F, pi as Element)).collect(),
            s: vector(p.n, s)?,
        })
    }
}

/// §9.2: a vector of `len` bits, from just enough bytes.
fn vector(len: usize, bytes: &[u8]) -> Option<Vec<bool>> {
    let mut v = from_bytes_lsb(bytes);
    (bytes.len() == len.div_ceil(8) && !v.split_off(len).contains(&true)).then_some(v)
}

/// §9.2: an element in each two bytes. Only the low m bits count.
pub fn elements(F: &Field, bytes: &[u8]) -> Vec<Element> {
    let element = |&pair| u16::from_le_bytes(pair) & (F.q() - 1) as u16;
    bytes.as_chunks().0.iter().map(element).collect()
}

/// §8.2 and §9.2.10: α_i from π(i), or π(i) from α_i.
pub fn reversed(F: &Field, x: Element) -> Element {
    x.reverse_bits() >> (16 - F.m())
}
