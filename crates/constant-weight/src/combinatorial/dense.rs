//! Binomial coefficients from a table that holds them all.
//!
//! Against [sparse](super::sparse) levels, this makes encrypting a file twice as fast at the paper's
//! sizes. At 65536,9 the table outgrows the second-level cache, and prefetching gains a factor of 1.4.

use alloc::vec;
use alloc::vec::Vec;

use nieder_simd::prefetch;

use super::limbs::{add, is_below, subtract, with_width};

/// Entries 0 to n − t + 1 of one level.
#[derive(Clone)]
pub(super) struct Dense {
    width: usize,
    limbs: Vec<u64>,
}

impl Dense {
    /// Level 1, where C(p, 1) = p.
    pub(super) fn first(zeros: u32) -> Self {
        Self { width: 1, limbs: (0..u64::from(zeros) + 2).collect() }
    }

    /// The level above this one, by Pascal's rule: each diagonal is the running sum of the one before.
    pub(super) fn next(&self, width: usize) -> Self {
        let mut limbs = Vec::with_capacity(self.limbs.len() / self.width * width);
        with_width!(width = width, {
            let mut sum = vec![[0]; width];
            for term in self.limbs.chunks_exact(self.width) {
                add(&mut sum, 0, (0..width).map(|k| term.get(k).copied().unwrap_or(0)));
                limbs.extend_from_slice(&sum.as_flattened()[..width]);
            }
        });
        Self { width, limbs }
    }

    pub(super) fn entry(&self, g: u32) -> &[u64] {
        &self.limbs[g as usize * self.width..][..self.width]
    }

    /// Takes each guess's entry from its rank, and lets `search` replace the wrong guesses.
    #[inline(always)]
    pub(super) fn subtract<const W: usize>(
        &self,
        guesses: &mut [u32],
        ranks: &mut [[u64; W]],
        search: impl Fn(&mut [[u64; W]], usize) -> u32,
    ) {
        let limbs = &*self.limbs;
        with_width!(width = self.width, {
            // A loop this short has all its cache misses under way at once, and the one below has not.
            guesses.iter().for_each(|&g| prefetch(&limbs[(g as usize + 1) * width]));
            let ranks = &mut ranks[..width];
            for (w, guess) in (0..W).zip(guesses) {
                let (entry, next) = limbs[*guess as usize * width..][..2 * width].split_at(width);
                let high_enough = is_below(ranks, w, next);
                if subtract(ranks, w, entry.iter().copied()) || !high_enough {
                    add(ranks, w, entry.iter().copied());
                    *guess = search(ranks, w);
                }
            }
        });
    }

    /// Adds the entry with its number to each rank.
    #[inline(always)]
    pub(super) fn add<const W: usize>(&self, numbers: &[u32], ranks: &mut [[u64; W]]) {
        let limbs = &*self.limbs;
        with_width!(width = self.width, {
            numbers.iter().for_each(|&g| prefetch(&limbs[g as usize * width]));
            let ranks = &mut ranks[..width];
            for (w, &g) in (0..W).zip(numbers) {
                add(ranks, w, limbs[g as usize * width..][..width].iter().copied());
            }
        });
    }
}
