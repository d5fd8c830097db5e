//! §8, the KEM. Its strings of bits are bytes here, with σ1 = 16, σ2 = 32 and ℓ = 256 (§9.1).
//!
//! `random` fills a buffer. Each call of it is one request to the generator, which matters for the
//! known answers.

use std::iter::successors;

use super::bytes::{Ciphertext, Hash, PRG, PrivateKey, elements, reversed};
use super::one_way::{Decode, Encode, MatGen};
use super::parameters::Parameters;
use crate::bits;
use crate::field::Element;
use crate::goppa::Code;
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

/// §8.1: takes σ1·t bits as an element β of GF(q^t). Its minimal polynomial over GF(q) is
/// irreducible, and is the answer if it has degree t.
pub fn Irreducible(p: &Parameters, d: &[u8]) -> Option<Polynomial> {
    let (Fq, t) = (&p.field, p.t);
    let beta = Polynomial::new(&elements(Fq, d));
    let next = |power: &Polynomial| Some(power.times(Fq, &beta).modulo(Fq, &p.F));
    let powers: Vec<_> = successors(Some(Polynomial::new(&[1])), next).take(t + 1).collect();

    // g_0 + g_1 β + … + g_(t−1) β^(t−1) = β^t is t linear equations, one for each power of y. They
    // have a single solution exactly when no polynomial of lower degree has β as a root.
    let equation = |i| powers.iter().map(|power| power.coefficient(i)).collect();
    let mut rows: Vec<Vec<Element>> = (0..t).map(equation).collect();
    for j in 0..t {
        let found = (j..t).find(|&i| rows[i][j] != 0)?;
        rows.swap(j, found);
        let pivot_row: Vec<_> =
            rows[j].iter().map(|&a| Fq.mul(a, Fq.inverse(rows[j][j]))).collect();
        for row in &mut rows {
            let factor = row[j];
            row.iter_mut().zip(&pivot_row).for_each(|(a, &b)| *a ^= Fq.mul(factor, b));
        }
        rows[j] = pivot_row;
    }
    Some(Polynomial::monic(&rows.iter().map(|row| row[t]).collect::<Vec<_>>()))
}

/// §8.2: takes σ2·q bits as q numbers. If they are distinct, the permutation π that sorts them
/// orders the field: α_i is π(i) with its m bits reversed.
pub fn FieldOrdering(p: &Parameters, input: &[u8]) -> Option<Vec<Element>> {
    let a = input.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
    let mut pairs: Vec<(u32, usize)> = a.zip(0..).collect();
    pairs.sort();
    let distinct = pairs.windows(2).all(|pair| pair[0].0 != pair[1].0);
    distinct.then(|| pairs.iter().map(|&(_, pi)| reversed(&p.field, pi as Element)).collect())
}

/// §8.3: a public key T and a private key.
pub fn KeyGen(p: &Parameters, mut random: impl FnMut(&mut [u8])) -> (Matrix, PrivateKey) {
    let mut delta = [0; 32];
    random(&mut delta);
    SeededKeyGen(p, delta)
}

/// §8.3: the keys that the seed δ gives. If a step fails, all starts again from the next seed δ′.
pub fn SeededKeyGen(p: &Parameters, delta: [u8; 32]) -> (Matrix, PrivateKey) {
    let attempt = Attempt::new(p, delta);
    attempt.keys.unwrap_or_else(|| SeededKeyGen(p, attempt.next_delta))
}

/// One round of [`SeededKeyGen`], for which the specification has no name. After a step that fails,
/// the values are `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// From [`FieldOrdering`].
    pub alpha: Option<Vec<Element>>,
    /// From [`Irreducible`].
    pub g: Option<Polynomial>,
    /// From [`MatGen`].
    pub keys: Option<(Matrix, PrivateKey)>,
    /// δ′.
    pub next_delta: [u8; 32],
}

impl Attempt {
    /// §8.3: the steps of `SeededKeyGen` for this δ.
    pub fn new(p: &Parameters, delta: [u8; 32]) -> Self {
        let (n, q, t) = (p.n, p.field.q(), p.t);
        let E = PRG(&delta, n / 8 + 4 * q + 2 * t + 32);
        let (s, rest) = E.split_at(n / 8);
        let (for_alpha, rest) = rest.split_at(4 * q);
        let (for_g, next_delta) = rest.split_at(2 * t);

        let alpha = FieldOrdering(p, for_alpha);
        let g = alpha.as_ref().and_then(|_| Irreducible(p, for_g));
        let keys = alpha.clone().zip(g.clone()).and_then(|(mut alpha, g)| {
            let Gamma = Code { field: p.field.clone(), g, support: alpha[..n].to_vec() };
            let (T, c, Gamma) = MatGen(p, &Gamma)?;
            alpha[..n].copy_from_slice(&Gamma.support);
            let c = PrivateKey::column_selection(p, &c);
            Some((T, PrivateKey { delta, c, g: Gamma.g, alpha, s: bits::from_bytes_lsb(s) }))
        });
        Self { alpha, g, keys, next_delta: next_delta.try_into().expect("ℓ bits are left") }
    }
}

/// §8.4: a random vector of weight t. Its ones are at the first t of τ numbers that are below n. If
/// there are too few, or two are equal, all starts again.
pub fn FixedWeight(p: &Parameters, mut random: impl FnMut(&mut [u8])) -> Vec<bool> {
    // t if n = q, 2t if q/2 ≤ n < q, 4t if q/4 ≤ n < q/2, and so on.
    let tau = p.t * p.field.q().div_ceil(p.n).next_power_of_two();
    loop {
        let mut b = vec![0; 2 * tau];
        random(&mut b);
        let d = elements(&p.field, &b).into_iter().map(usize::from);
        let a: Vec<usize> = d.filter(|&d_j| d_j < p.n).take(p.t).collect();
        let e = bits::vector(p.n, &a);
        if bits::ones(&e).len() == p.t {
            return e;
        }
    }
}

/// §8.5: a ciphertext C and a session key K.
pub fn Encap(p: &Parameters, T: &Matrix, random: impl FnMut(&mut [u8])) -> (Ciphertext, [u8; 32]) {
    EncapWith(p, T, &FixedWeight(p, random))
}

/// §8.5 after its first step. The specification has no name for this; tests choose their own e.
pub fn EncapWith(p: &Parameters, T: &Matrix, e: &[bool]) -> (Ciphertext, [u8; 32]) {
    let C = Ciphertext { C0: Encode(e, T), C1: p.pc.then(|| Hash(2, e, &[])) };
    let K = Hash(1, e, &C.to_bytes());
    (C, K)
}

/// §8.6: the session key. A ciphertext that `Encap` cannot have made gets a key too, from the
/// secret s in place of e, so that its sender does not learn whether it decoded.
pub fn Decap(p: &Parameters, C: &Ciphertext, key: &PrivateKey) -> [u8; 32] {
    let confirmed = |e: &Vec<bool>| !p.pc || C.C1 == Some(Hash(2, e, &[]));
    match Decode(&C.C0, &key.code(p)).filter(confirmed) {
        Some(e) => Hash(1, &e, &C.to_bytes()),
        None => Hash(0, &key.s, &C.to_bytes()),
    }
}
