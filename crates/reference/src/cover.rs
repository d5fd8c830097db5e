//! Cover's *Enumerative source encoding* (1973), as Sendrier gives it in §II-C: the words of length
//! n and weight t are numbered from 0 to C(n, t) − 1.

use num_bigint::BigUint;

/// The binomial coefficient C(n, t), which is 0 if t > n.
pub fn binomial(n: usize, t: usize) -> BigUint {
    (0..t).fold(BigUint::from(1u8), |c, i| c * n.saturating_sub(i) / (i + 1))
}

/// §II-C, φ: the word p_1 < … < p_t has rank C(p_1, 1) + … + C(p_t, t). Term j counts the words
/// that agree with it above p_j, and have all of their first j ones below p_j.
///
/// Mended: the paper's terms are C(i_j − 1, j), although its positions i_j count from 0. That is
/// right only for positions that count from 1.
pub fn rank(word: &[usize]) -> BigUint {
    word.iter().zip(1..).map(|(&p, j)| binomial(p, j)).sum()
}

/// §II-C, φ⁻¹: the last position is the greatest p with C(p, t) ≤ x, and what is left of x is the
/// rank of the others. The paper estimates p with its formula (1); bisection finds the same.
pub fn unrank(n: usize, t: usize, x: &BigUint) -> Vec<usize> {
    if t == 0 {
        return Vec::new();
    }
    let (mut p, mut too_high) = (t - 1, n);
    while p + 1 < too_high {
        let middle = p.midpoint(too_high);
        if binomial(middle, t) <= *x { p = middle } else { too_high = middle }
    }
    [unrank(p, t - 1, &(x - binomial(p, t))), vec![p]].concat()
}
