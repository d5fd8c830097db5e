//! One term C(pⱼ, j) of the ranks of up to `W` words.
//!
//! *Entry* g of level j is C(g + j − 1, j), for the j-th one when g ≤ n − t zeros precede it.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::dense::Dense;
use super::limbs::{add, head, is_below, shifted, subtract};
use super::sparse::{STRIDES, Sparse};
use crate::binomial::scale;
use crate::inversion::{Inversion, ROUND};

/// The most limbs that all levels may hold: 32 MiB.
const BUDGET: u64 = 4 << 20;

/// Beyond 8 MiB of dense levels, multiplying costs less than building a table and missing the cache.
const DENSE_BUDGET: u64 = 1 << 20;

#[derive(Clone)]
pub(super) struct Level {
    j: u32,
    zeros: u32,
    /// Limbs in an entry.
    pub(super) width: usize,
    formula: Inversion,
    entries: Entries,
}

#[derive(Clone)]
enum Entries {
    Dense(Dense),
    Sparse(Sparse),
}

impl Level {
    /// The levels from j = 1 to t, or `None` if they are over budget.
    pub(super) fn all(n: u32, t: u32) -> Option<Vec<Self>> {
        let zeros = n - t;
        // Only a dense table serves positions of more than 16 bits.
        let (dense_budget, longest) =
            if n > 1 << 16 { (BUDGET, 1) } else { (DENSE_BUDGET, STRIDES[1]) };
        let rows = |stride| u64::from(zeros / stride) + 2;

        let (mut largest, mut total, mut dense) = (BigUint::from(1u8), 0, 0);
        let mut widths = Vec::new();
        for j in 1..=t {
            scale(&mut largest, [(zeros + j, j)]);
            widths.push(largest.iter_u64_digits().len());
            total += largest.bits().div_ceil(64);
            if total * rows(longest) > BUDGET {
                return None;
            }
            dense += usize::from(total * rows(1) <= dense_budget);
        }

        // The dense levels are the short ones. A minority of them saves less than it costs to build.
        let mut tables = Vec::new();
        if 2 * dense >= widths.len() {
            tables.push(Dense::first(zeros));
            for (below, &width) in widths[1..dense].iter().enumerate() {
                tables.push(tables[below].next(width));
            }
        }
        let stride =
            if total * rows(STRIDES[0]) <= BUDGET - DENSE_BUDGET { STRIDES[0] } else { STRIDES[1] };
        let sparse = Sparse::levels(zeros, t, stride, widths[tables.len()..].iter().rev().copied());
        let sparse = sparse.into_iter().rev().map(Entries::Sparse);
        let entries = tables.into_iter().map(Entries::Dense).chain(sparse);

        let levels = (1..).zip(widths).zip(Inversion::all()).zip(entries);
        let level = |(((j, width), formula), entries)| Self { j, zeros, width, formula, entries };
        Some(levels.map(level).collect())
    }

    /// Takes from each of `count` ranks the last entry that is not above it, and returns their
    /// numbers. `above` has those of the level above, which these cannot exceed.
    #[inline(always)]
    pub(super) fn subtract<const W: usize>(
        &self,
        [ranks, scratch]: [&mut [[u64; W]]; 2],
        count: usize,
        above: &[u32; W],
    ) -> [u32; W] {
        let (ranks, count) = (&mut ranks[..self.width], count.min(W));
        let search = |ranks: &mut [[u64; W]], w| self.search_and_subtract(ranks, w);
        let mut guesses;
        match &self.entries {
            Entries::Dense(dense) => {
                guesses = self.guess_from_top_limbs(ranks);
                dense.subtract(&mut guesses[..count], ranks, search);
            }
            Entries::Sparse(sparse) => {
                let (mut heads, mut shifts) = ([0; W], [0; W]);
                for w in 0..count {
                    (heads[w], shifts[w]) = head(ranks, w);
                }
                guesses = self.guess_from_heads(&heads, &shifts);
                guesses.iter_mut().zip(above).for_each(|(g, &above)| *g = above.min(*g));
                sparse.entries(&guesses, count, scratch);
                for w in 0..count {
                    let too_high = subtract(ranks, w, scratch.iter().map(|limbs| limbs[w]));
                    // The next entry is (g + j) / g times this one, so the rank x is below it if
                    // (g + j) times the rest is below jx. Rounding both favours a search.
                    let rest = shifted(ranks, w, shifts[w]).wrapping_add((shifts[w] > 0).into());
                    let (g, j) = (u64::from(guesses[w]), u64::from(self.j));
                    let high_enough = rest.wrapping_mul(g + j) < heads[w] * j
                        || heads[w] == 0
                        || guesses[w] == above[w];
                    if too_high || !high_enough {
                        add(ranks, w, scratch.iter().map(|limbs| limbs[w]));
                        guesses[w] = search(ranks, w);
                    }
                }
            }
        }
        guesses
    }

    /// Adds the entries with these numbers to `count` ranks. No carry leaves the level's width,
    /// since the first j terms add up to less than C(pⱼ + 1, j).
    #[inline(always)]
    pub(super) fn add<const W: usize>(
        &self,
        [ranks, scratch]: [&mut [[u64; W]]; 2],
        count: usize,
        numbers: &[u32; W],
    ) {
        let ranks = &mut ranks[..self.width];
        match &self.entries {
            Entries::Dense(dense) => dense.add(&numbers[..count], ranks),
            Entries::Sparse(sparse) => {
                sparse.entries(numbers, count, scratch);
                (0..count).for_each(|w| add(ranks, w, scratch.iter().map(|limbs| limbs[w])));
            }
        }
    }

    /// Three limbs nearly always hold the top of a rank, and this form vectorises. Against
    /// finding each head, it makes encrypting a file 1.3 times as fast.
    #[inline(always)]
    fn guess_from_top_limbs<const W: usize>(&self, ranks: &[[u64; W]]) -> [u32; W] {
        let skipped = self.width.saturating_sub(3);
        let mut tops = [0.0; W];
        for limbs in ranks[skipped..].iter().rev() {
            for (top, &limb) in tops.iter_mut().zip(limbs) {
                *top = *top * (1u128 << 64) as f64 + limb as f64;
            }
        }
        self.guess(tops, |_| 64.0 * skipped as f64)
    }

    #[inline(always)]
    fn guess_from_heads<const W: usize>(&self, heads: &[u64; W], shifts: &[u32; W]) -> [u32; W] {
        let mut tops = [0.0; W];
        for (top, head) in tops.iter_mut().zip(heads) {
            *top = f64::from_bits(ROUND.to_bits() + head) - ROUND;
        }
        self.guess(tops, |w| f64::from(shifts[w] as i32))
    }

    /// Formula (1), as entry numbers.
    #[inline(always)]
    fn guess<const W: usize>(&self, tops: [f64; W], shift: impl Fn(usize) -> f64) -> [u32; W] {
        let (bias, most) = (f64::from(self.j) - 0.5, f64::from(self.zeros));
        let mut guesses = [0; W];
        let estimates = self.formula.estimate(tops, shift);
        for (w, guess) in guesses.iter_mut().enumerate() {
            let g = estimates[w] - bias;
            let g = if (tops[w] > 0.0) & (g > 0.0) { g } else { 0.0 };
            *guess = ((if g < most { g } else { most }) + ROUND).to_bits() as u32;
        }
        guesses
    }

    /// Walks from a guess to the last entry that is not above rank `w`, and takes it from the rank.
    #[cold]
    fn search_and_subtract<const W: usize>(&self, ranks: &mut [[u64; W]], w: usize) -> u32 {
        let (top, shift) = head(ranks, w);
        let [mut g] = self.guess_from_heads(&[top], &[shift]);
        let mut entry = vec![0; self.width];
        while g < self.zeros && !is_below(ranks, w, self.entry(g + 1, &mut entry)) {
            g += 1;
        }
        while is_below(ranks, w, self.entry(g, &mut entry)) {
            g -= 1;
        }
        subtract(ranks, w, entry.into_iter());
        g
    }

    fn entry<'a>(&self, g: u32, out: &'a mut [u64]) -> &'a [u64] {
        match &self.entries {
            Entries::Dense(dense) => out.copy_from_slice(dense.entry(g)),
            Entries::Sparse(sparse) => sparse.entries(&[g], 1, out.as_chunks_mut().0),
        }
        out
    }
}
