//! Cover's enumerative index (1973): the word p₁ < … < pₜ has the rank Σ C(pⱼ, j).
//!
//! ```
//! use nieder_constant_weight::{BigUint, cover};
//!
//! assert_eq!(cover::rank(6, &[1, 3, 4])?, BigUint::from(1 + 3 + 4u8));
//! assert_eq!(cover::unrank(6, 3, &BigUint::from(8u8))?, [1, 3, 4]);
//! # Ok::<(), nieder_constant_weight::Error>(())
//! ```

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use crate::binomial::{binomial, scale};
use crate::error::{Error, check_positions};
use crate::inversion::Inversion;

/// The rank of a word of length `n` among those of its weight.
///
/// # Errors
/// If the positions do not ascend or reach `n`.
pub fn rank(n: u32, word: &[u32]) -> Result<BigUint, Error> {
    check_positions(n as usize, word)?;
    Ok(rank_of_valid(word))
}

/// The word of length `n` and weight `t` that has this rank.
///
/// # Errors
/// If the rank is not below C(n, t).
pub fn unrank(n: u32, t: u32, rank: &BigUint) -> Result<Vec<u32>, Error> {
    if *rank >= binomial(n, t) {
        return Err(Error::Rank);
    }
    let formulas: Vec<_> = Inversion::all().take(t as usize).collect();
    let mut word = vec![0; t as usize];
    unrank_valid(n, &formulas, rank.clone(), &mut word);
    Ok(word)
}

/// The reference's `cover::rank`.
pub(crate) fn rank_of_valid(word: &[u32]) -> BigUint {
    word.iter().zip(1..).map(|(&position, j)| binomial(position, j)).sum()
}

/// The reference's `cover::unrank`. It finds the positions from the last to the first:
/// pⱼ is the largest p with C(p, j) ≤ x.
pub(crate) fn unrank_valid(n: u32, formulas: &[Inversion], mut x: BigUint, word: &mut [u32]) {
    let mut above = n;
    for (index, (position, formula)) in word.iter_mut().zip(formulas).enumerate().rev() {
        let j = index as u32 + 1;
        *position = if x == BigUint::ZERO {
            j - 1
        } else {
            let shift = x.bits().saturating_sub(64);
            let top = (&x >> shift).iter_u64_digits().next().unwrap_or_default();
            let guess = formula.estimate([top as f64], |_| shift as f64)[0] as u32;
            subtract_largest(&mut x, guess.clamp(j, above - 1), j)
        };
        above = *position;
    }
}

/// Walks from the guess `p` ≥ j to the largest p with C(p, j) ≤ x, and subtracts that. x ≥ 1.
fn subtract_largest(x: &mut BigUint, mut p: u32, j: u32) -> u32 {
    let mut coefficient = binomial(p, j);
    while coefficient > *x {
        scale(&mut coefficient, [(p - j, p)]);
        p -= 1;
    }
    // C(p + 1, j) ≤ x, with the division of the ratio between the two multiplied out.
    while &coefficient * (p + 1) <= &*x * (p + 1 - j) {
        p += 1;
        scale(&mut coefficient, [(p, p - j)]);
    }
    *x -= coefficient;
    p
}
