//! Sendrier's *Encoding information into constant weight words* (2005): any bits become words of
//! length n and weight t, which [`niederreiter`](crate::niederreiter) can encrypt.
//!
//! A note that begins "Mended" marks a slip in the paper, and "Completed" marks what it leaves open.

use num_bigint::BigUint;

use crate::{bits, cover};

/// The paper's three ways between bits and words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    /// Table I (§II-C): the word's rank, in the code [`f_d`] with d = C(n, t).
    Combinatorial,
    /// Table II (§III-C): [`BtoCW`] and [`CWtoB`], with [`best_d`].
    Linear,
    /// Table III (§III-E): the same, with [`best_d_pow2`].
    Pow2,
}

impl Codec {
    /// The codec that nieder calls by this name.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "combinatorial" => Some(Self::Combinatorial),
            "linear" => Some(Self::Linear),
            "pow2" => Some(Self::Pow2),
            _ => None,
        }
    }

    /// Steps 1 and 2 of §II-D, until the message is exhausted.
    ///
    /// Completed: a byte is read from its most significant bit.
    pub fn words(self, n: usize, t: usize, message: &[u8]) -> Vec<Vec<usize>> {
        let mut B = bits::from_bytes_msb(message).into_iter();
        let mut words = Vec::new();
        while B.len() > 0 {
            words.push(self.word(n, t, &mut B));
        }
        words
    }

    /// §III-D: reads one word from the stream B. Any bits will do.
    pub fn word(self, n: usize, t: usize, B: &mut impl Iterator<Item = bool>) -> Vec<usize> {
        match self {
            Self::Combinatorial => cover::unrank(n, t, &decodefd(&cover::binomial(n, t), B)),
            Self::Linear => positions(&BtoCW(n, t, 0, B, &mut best_d)),
            Self::Pow2 => positions(&BtoCW(n, t, 0, B, &mut best_d_pow2)),
        }
    }

    /// §III-C, Ψ: the bits that a word was read from.
    pub fn bits(self, n: usize, word: &[usize]) -> Vec<bool> {
        let t = word.len();
        match self {
            Self::Combinatorial => f_d(&cover::rank(word), &cover::binomial(n, t)),
            Self::Linear => CWtoB(n, t, &deltas(word), best_d),
            Self::Pow2 => CWtoB(n, t, &deltas(word), best_d_pow2),
        }
    }
}

/// §II-B, also called `encodefd`: a prefix code for 0 ≤ i < d. With 2^(u−1) < d ≤ 2^u, the first
/// 2^u − d numbers take u − 1 bits and the others u, so that no string of bits is left unused.
pub fn f_d(i: &BigUint, d: &BigUint) -> Vec<bool> {
    let u = (d - 1u8).bits();
    let short = (BigUint::from(1u8) << u) - d;
    if *i < short { base2(i, u - 1) } else { base2(&(i + short), u) }
}

/// §II-B: the inverse of [`f_d`].
pub fn decodefd(d: &BigUint, B: &mut impl Iterator<Item = bool>) -> BigUint {
    let u = (d - 1u8).bits();
    if u == 0 {
        // Mended: for d = 1 the paper would read −1 bits. There is nothing to read.
        return BigUint::ZERO;
    }
    let short = (BigUint::from(1u8) << u) - d;
    let i = read(B, u - 1);
    if i < short { i } else { 2u8 * i + read(B, 1) - short }
}

/// §II-B: the low u bits of x, most significant first.
fn base2(x: &BigUint, u: u64) -> Vec<bool> {
    (0..u).rev().map(|i| x.bit(i)).collect()
}

/// §II-B: the number in the next u bits.
///
/// Completed: §III-D lets any bits complete the last word. Here zeros follow the end of the stream.
fn read(B: &mut impl Iterator<Item = bool>, u: u64) -> BigUint {
    (0..u).fold(BigUint::ZERO, |x, _| 2u8 * x + u8::from(B.next().unwrap_or(false)))
}

/// §III-A: δ_1 … δ_t, the number of zeros before each one of a word.
///
/// Mended: the paper's δ_1 = i_1 − 1 counts positions from 1, while §II-C counts them from 0.
pub fn deltas(word: &[usize]) -> Vec<usize> {
    (0..word.len()).map(|j| if j == 0 { word[0] } else { word[j] - word[j - 1] - 1 }).collect()
}

/// §III-A: the inverse of [`deltas`].
pub fn positions(deltas: &[usize]) -> Vec<usize> {
    (0..deltas.len()).map(|j| deltas[..=j].iter().sum::<usize>() + j).collect()
}

/// §III-B, formula (4): d ≈ (n − (t − 1)/2) · (1 − 2^(−1/t)). Half of all words begin with d zeros
/// or more, so "is δ_1 ≥ d?" is worth a whole bit.
///
/// Mended: §II-B gives Golomb's rule as (1 − p)^d ≈ 1/2, where p is the chance of a zero. It is
/// p^d ≈ 1/2, and formula (4) agrees with that.
///
/// Completed: the paper does not fix the rounding. nieder keeps 15 bits of the second factor, and
/// the rest is in integers, so that every machine agrees.
pub fn best_d(n: usize, t: usize) -> usize {
    let slope = (32768.0 * (1.0 - (-1.0 / t as f64).exp2())).round() as u64;
    let d = ((2 * n as u64 - t as u64 + 1) * slope + (1 << 15)) >> 16;
    (d as usize).clamp(1, n - t)
}

/// §III-E: a power of two near [`best_d`], which makes [`f_d`] plain binary.
///
/// Completed: the paper does not say which. The nearest on a log scale gives its figures, and
/// nieder takes that, with 181/128 for √2.
pub fn best_d_pow2(n: usize, t: usize) -> usize {
    let d = 1 << (181 * best_d(n, t) as u64 / 128).ilog2();
    if d > n - t { d / 2 } else { d }
}

/// §III-C: constant weight to binary. A 1 stands for d zeros, and a 0 is followed by the number of
/// zeros that remain before the next one. Either way a shorter word is left, with its own d.
pub fn CWtoB(n: usize, t: usize, deltas: &[usize], best_d: fn(usize, usize) -> usize) -> Vec<bool> {
    if t == 0 || n <= t {
        return Vec::new();
    }
    let (d, delta, rest) = (best_d(n, t), deltas[0], &deltas[1..]);
    if delta >= d {
        [vec![true], CWtoB(n - d, t, &[&[delta - d], rest].concat(), best_d)].concat()
    } else {
        let s = [vec![false], f_d(&delta.into(), &d.into())].concat();
        [s, CWtoB(n - delta - 1, t - 1, rest, best_d)].concat()
    }
}

/// §III-C: binary to constant weight, the inverse of [`CWtoB`]. `delta` counts the zeros since the
/// last one, and is 0 at the first call. Any `best_d` with values in 1 ..= n − t will do.
pub fn BtoCW(
    n: usize,
    t: usize,
    delta: usize,
    B: &mut impl Iterator<Item = bool>,
    best_d: &mut impl FnMut(usize, usize) -> usize,
) -> Vec<usize> {
    if t == 0 {
        return Vec::new();
    }
    if n <= t {
        return [vec![delta], BtoCW(n - 1, t - 1, 0, B, best_d)].concat();
    }
    let d = best_d(n, t);
    if read(B, 1).bit(0) {
        BtoCW(n - d, t, delta + d, B, best_d)
    } else {
        let i = usize::try_from(decodefd(&d.into(), B)).expect("it is less than d");
        [vec![delta + i], BtoCW(n - i - 1, t - 1, 0, B, best_d)].concat()
    }
}
