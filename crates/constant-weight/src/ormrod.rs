//! Ormrod's reverse-lexicographic order (*Combination Encoding*, 2013).
//!
//! The choice that comes last in a dictionary has rank 0. Positions count from 0 as everywhere in
//! this crate, so the paper's element aᵥ is position v − 1, and the choice p₁ < … < pₖ has the rank
//! Σ C(n − 1 − pⱼ, k + 1 − j). Deltas are the paper's: p₁ + 1, then each pⱼ − pⱼ₋₁.
//!
//! The free functions need no table and take O(n) steps. A [`Table`] ranks in O(k) steps and unranks
//! in O(k log(n/k)).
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
    let mut walk = Walk::new(n, choice.len() as u32);
    let mut rank = BigUint::ZERO;
    for &position in choice {
        while walk.position < position {
            walk.pass();
        }
        rank += &walk.coefficient;
        walk.choose();
    }
    Ok(rank)
}

/// The choice of `k` from `n` elements that has this rank, by linear search (Algorithm 5).
///
/// # Errors
/// If the rank is not below C(n, k).
pub fn unrank(n: u32, k: u32, rank: &BigUint) -> Result<Vec<u32>, Error> {
    if *rank >= binomial(n, k) {
        return Err(Error::Rank);
    }
    let (mut walk, mut rest) = (Walk::new(n, k), rank.clone());
    let next = |_| {
        while walk.coefficient > rest {
            walk.pass();
        }
        rest -= &walk.coefficient;
        walk.choose()
    };
    Ok((0..k).map(next).collect())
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

/// A walk along the elements that keeps `coefficient` = C(`after`, `wanted`), where `after` elements
/// follow `position` and `wanted` are still to choose. Each step is one ratio.
struct Walk {
    position: u32,
    after: u32,
    wanted: u32,
    coefficient: BigUint,
}

impl Walk {
    fn new(n: u32, wanted: u32) -> Self {
        let after = n.saturating_sub(1);
        Self { position: 0, after, wanted, coefficient: binomial(after, wanted) }
    }

    /// Leaves this element out: C(a − 1, k) = C(a, k) · (a − k)/a. Enough must follow it.
    fn pass(&mut self) {
        self.step(self.after - self.wanted);
    }

    /// Takes this element and returns it: C(a − 1, k − 1) = C(a, k) · k/a.
    fn choose(&mut self) -> u32 {
        let chosen = self.position;
        if self.after > 0 {
            self.step(self.wanted);
        }
        self.wanted -= 1;
        chosen
    }

    fn step(&mut self, factor: u32) {
        scale(&mut self.coefficient, [(factor, self.after)]);
        self.after -= 1;
        self.position += 1;
    }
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
        let mut diagonals: Vec<Vec<BigUint>> = Vec::new();
        for _ in 0..k {
            diagonals.push(match diagonals.last() {
                None => (0..=spare + 1).map(BigUint::from).collect(),
                Some(previous) => running_sums(previous),
            });
        }
        Ok(Self { n, k, diagonals })
    }

    /// The rank of a choice (Algorithm 1).
    ///
    /// # Errors
    /// If it is not `k` ascending positions below `n`.
    pub fn rank(&self, choice: &[u32]) -> Result<BigUint, Error> {
        check_word(self.n as usize, self.k as usize, choice)?;
        let terms = choice.iter().zip((1..=self.k).rev());
        Ok(terms.map(|(&position, wanted)| self.group_start(position, wanted)).sum())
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
        let (mut rest, mut low) = (rank.clone(), 0);
        let next = |wanted: u32| {
            // The next element is n/k away on average, so try that far before bisecting. The last
            // possible element starts the group at rank 0, which ends the first loop.
            let (stride, last) = (self.n / self.k, self.n - wanted);
            let mut high = last.min(low + stride - 1);
            while *self.group_start(high, wanted) > rest {
                (low, high) = (high + 1, last.min(high + stride));
            }
            while low < high {
                let middle = low.midpoint(high);
                if *self.group_start(middle, wanted) > rest {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            rest -= self.group_start(high, wanted);
            low = high + 1;
            high
        };
        Ok((1..=self.k).rev().map(next).collect())
    }

    /// C(n − 1 − position, wanted): the lowest rank of the choices that go on with `position`.
    fn group_start(&self, position: u32, wanted: u32) -> &BigUint {
        &self.diagonals[wanted as usize - 1][(self.n - wanted - position) as usize]
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("n", &self.n).field("k", &self.k).finish_non_exhaustive()
    }
}

fn running_sums(terms: &[BigUint]) -> Vec<BigUint> {
    let mut sum = BigUint::ZERO;
    let add = |term| {
        sum += term;
        sum.clone()
    };
    terms.iter().map(add).collect()
}
