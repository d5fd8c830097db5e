//! Ormrod's reverse-lexicographic order (*Combination Encoding*, 2013).
//!
//! The choice that comes last in a dictionary has rank 0. Positions count from 0 as everywhere in
//! this crate, so the paper's element aᵥ is position v − 1, and the choice p₁ < … < pₖ has the rank
//! Σ C(n − 1 − pⱼ, k + 1 − j). Deltas are the paper's: p₁ + 1, then each pⱼ − pⱼ₋₁.
//!
//! The free functions need no table: they rank in O(k²) steps and unrank in O(n). A [`Table`] ranks
//! in O(k) steps and unranks in O(k log(n/k)).
//!
//! ```
//! use nieder_constant_weight::{BigUint, ormrod};
//!
//! let rank = ormrod::rank(4, &[0, 2])?;
//! assert_eq!(rank, BigUint::from(4u8));
//! assert_eq!(ormrod::unrank_deltas(4, 2, &rank)?, [1, 2]);
//! assert_eq!(ormrod::Table::new(4, 2)?.unrank(&rank)?, [0, 2]);
//! # Ok::<(), nieder_constant_weight::Error>(())
//! ```

use alloc::vec::Vec;
use core::fmt;

use num_bigint::BigUint;

use crate::binomial::{binomial, scale};
use crate::error::{Error, check_positions, check_word};

/// The rank of a choice from `n` elements.
///
/// # Errors
/// If the positions do not ascend or reach `n`.
pub fn rank(n: u32, choice: &[u32]) -> Result<BigUint, Error> {
    check_positions(n as usize, choice)?;
    let terms = choice.iter().rev().zip(1..);
    Ok(terms.map(|(position, wanted)| binomial(n - 1 - position, wanted)).sum())
}

/// The choice of `k` from `n` elements that has this rank, by linear search (Algorithm 5).
///
/// # Errors
/// If the rank is not below C(n, k).
pub fn unrank(n: u32, k: u32, rank: &BigUint) -> Result<Vec<u32>, Error> {
    if *rank >= binomial(n, k) {
        return Err(Error::Rank);
    }
    // The coefficient is C(`after`, `wanted`), where `after` elements follow the one in hand and
    // `wanted` are still to choose. Each step is one ratio.
    let (mut rest, mut choice) = (rank.clone(), Vec::new());
    let (mut coefficient, mut wanted) = (binomial(n.saturating_sub(1), k), k);
    for after in (0..n).rev() {
        if wanted == 0 {
            break;
        } else if coefficient > rest {
            // Leave it out: C(a − 1, k) = C(a, k) · (a − k)/a.
            scale(&mut coefficient, [(after - wanted, after)]);
        } else {
            // Take it: C(a − 1, k − 1) = C(a, k) · k/a.
            choice.push(n - 1 - after);
            rest -= &coefficient;
            scale(&mut coefficient, [(wanted, after.max(1))]);
            wanted -= 1;
        }
    }
    Ok(choice)
}

/// The rank of the choice that has these deltas (Algorithm 3).
///
/// # Errors
/// If a delta is 0 or their sum is above `n`.
pub fn rank_deltas(mut n: u32, deltas: &[u32]) -> Result<BigUint, Error> {
    let sum: u64 = deltas.iter().map(|&delta| u64::from(delta)).sum();
    if deltas.contains(&0) || sum > u64::from(n) {
        return Err(Error::Deltas);
    }
    let group_start = |(delta, k)| {
        n -= delta;
        binomial(n, k)
    };
    Ok(deltas.iter().zip((1..=deltas.len() as u32).rev()).map(group_start).sum())
}

/// The deltas of the choice that has this rank.
///
/// # Errors
/// If the rank is not below C(n, k).
pub fn unrank_deltas(n: u32, k: u32, rank: &BigUint) -> Result<Vec<u32>, Error> {
    let mut previous = 0;
    let delta = |position| position + 1 - core::mem::replace(&mut previous, position + 1);
    Ok(unrank(n, k, rank)?.into_iter().map(delta).collect())
}

/// Every coefficient that choices of `k` from `n` elements need.
#[derive(Clone)]
pub struct Table {
    n: u32,
    k: u32,
    /// `diagonals[j][g]` = C(g + j, j + 1) for g in 0..=n − k + 1.
    diagonals: Vec<Vec<BigUint>>,
}

impl Table {
    /// The most memory that a table may take, by a rough count.
    const MAX_BYTES: u64 = 256 << 20;

    /// Adds up Pascal's diagonals.
    ///
    /// # Errors
    /// If k > n, or the table would take more than about 256 MiB.
    pub fn new(n: u32, k: u32) -> Result<Self, Error> {
        let spare = n.checked_sub(k).ok_or(Error::Parameters { n: n as usize, t: k as usize })?;
        let entries = (u64::from(spare) + 2) * u64::from(k);
        let fits = |bytes_each: u64| entries.saturating_mul(bytes_each) <= Self::MAX_BYTES;
        if !fits(32) || !fits(32 + binomial(n, k).bits() / 8) {
            return Err(Error::TableTooLarge);
        }
        let first = (k > 0).then(|| (0..=spare + 1).map(BigUint::from).collect());
        let mut diagonals: Vec<Vec<BigUint>> = Vec::from_iter(first);
        for j in 1..k as usize {
            let mut sum = BigUint::ZERO;
            let add = |term| {
                sum += term;
                sum.clone()
            };
            diagonals.push(diagonals[j - 1].iter().map(add).collect());
        }
        Ok(Self { n, k, diagonals })
    }

    /// The rank of a choice (Algorithm 1).
    ///
    /// # Errors
    /// If it is not `k` ascending positions below `n`.
    pub fn rank(&self, choice: &[u32]) -> Result<BigUint, Error> {
        check_word(self.n as usize, self.k as usize, choice)?;
        let terms = choice.iter().rev().zip(1..).zip(&self.diagonals);
        Ok(terms.map(|((p, wanted), diagonal)| &diagonal[(self.n - wanted - p) as usize]).sum())
    }

    /// The choice that has this rank, by weighted binary search (Algorithm 4).
    ///
    /// # Errors
    /// If the rank is not below C(n, k).
    pub fn unrank(&self, rank: &BigUint) -> Result<Vec<u32>, Error> {
        let count = self.diagonals.last().and_then(|diagonal| diagonal.last());
        if count.map_or(*rank != BigUint::ZERO, |count| rank >= count) {
            return Err(Error::Rank);
        }
        // Entry g of a diagonal is the lowest rank that goes on with the element n − `wanted` − g.
        let (mut rest, mut end) = (rank.clone(), (self.n - self.k) as usize + 1);
        let next = |(diagonal, wanted): (&Vec<BigUint>, u32)| {
            // The next element is n/k away on average, so try that far before bisecting. The last
            // possible element starts the group at rank 0, which ends the loop.
            let stride = (self.n / self.k) as usize;
            let mut start = end.saturating_sub(stride);
            while diagonal[start] > rest {
                (start, end) = (start.saturating_sub(stride), start);
            }
            end = start + diagonal[start..end].partition_point(|lowest| *lowest <= rest);
            rest -= &diagonal[end - 1];
            self.n - wanted - (end - 1) as u32
        };
        Ok(self.diagonals.iter().rev().zip((1..=self.k).rev()).map(next).collect())
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("n", &self.n).field("k", &self.k).finish_non_exhaustive()
    }
}
