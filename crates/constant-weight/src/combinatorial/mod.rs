//! The `combinatorial` codec: Cover's rank in the truncated binary code f_d, d = C(n, t).

mod dense;
mod level;
mod limbs;
mod sparse;
mod table;

use alloc::vec::Vec;
use core::slice;

use nieder_bits::{BitReader, BitWriter};
use nieder_simd::dispatch;
use num_bigint::BigUint;

pub(crate) use self::table::Table;
use crate::binomial::{binomial, scale};
use crate::cursors::STRIPS;
use crate::inversion::Inversion;

#[derive(Clone)]
pub(crate) struct Combinatorial {
    pub(crate) n: u32,
    /// C(n, t).
    pub(crate) count: BigUint,
    /// ⌈log₂ C(n, t)⌉, the length of a long code.
    u: u64,
    /// 2^u − C(n, t): ranks below this take u − 1 bits.
    short: BigUint,
    pub(crate) formulas: Vec<Inversion>,
    /// The fast path, for the sizes whose coefficients fit in its budget.
    pub(crate) table: Option<Table>,
}

impl Combinatorial {
    pub(crate) fn new(n: u32, t: u32) -> Self {
        let mut method = Self::without_table(n, t);
        method.add_table();
        method
    }

    pub(crate) fn without_table(n: u32, t: u32) -> Self {
        let count = binomial(n, t);
        let u = (&count - 1u8).bits();
        let short = (BigUint::from(1u8) << u) - &count;
        let formulas = Inversion::all().take(t as usize).collect();
        Self { n, count, u, short, formulas, table: None }
    }

    pub(crate) fn add_table(&mut self) {
        self.table = Table::new(self.n, self.formulas.len() as u32, self.u, &self.short);
    }

    /// The paper's `decodefd`.
    pub(crate) fn read_rank(&self, bits: &mut BitReader) -> BigUint {
        let mut digits: Vec<_> = pieces(self.u - 1).map(|count| bits.read(count) as u32).collect();
        digits.reverse();
        let rank = BigUint::new(digits);
        if rank < self.short { rank } else { rank * 2u8 + bits.read(1) - &self.short }
    }

    /// The reference's `cover::rank`, for a valid word.
    pub(crate) fn rank(&self, word: &[u32]) -> BigUint {
        let afresh = || word.iter().zip(1..).map(|(&position, j)| binomial(position, j)).sum();
        self.table.as_ref().map_or_else(afresh, |table| table.rank(word))
    }

    /// Fills `words` with t > 0 positions for each rank. The ranks must be below C(n, t).
    pub(crate) fn unrank(&self, ranks: &[BigUint], words: &mut [u32]) {
        let t = self.formulas.len();
        for (ranks, words) in ranks.chunks(STRIPS).zip(words.chunks_mut(STRIPS * t)) {
            let each = ranks.chunks(1).zip(words.chunks_mut(t));
            match &self.table {
                // Idle lanes cost as much as busy ones.
                Some(table) if ranks.len() >= STRIPS / 8 => {
                    dispatch!(|_s| table.unrank_numbers::<STRIPS>(ranks, words));
                }
                Some(table) => each.for_each(|(rank, word)| table.unrank_numbers::<1>(rank, word)),
                None => each.for_each(|(rank, word)| {
                    unrank_afresh(self.n, &self.formulas, rank[0].clone(), word);
                }),
            }
        }
    }

    /// The word must be valid.
    pub(crate) fn write_word(&self, word: &[u32], bits: &mut BitWriter) {
        if let Some(table) = &self.table {
            let rows = word.as_chunks::<1>().0;
            return table.write_words(rows, &mut table.ranks(), slice::from_mut(bits));
        }
        let rank = self.rank(word);
        let (code, len) =
            if rank < self.short { (rank, self.u - 1) } else { (rank + &self.short, self.u) };
        let mut digits = code.to_u32_digits();
        digits.resize(len.div_ceil(32) as usize, 0);
        for (&digit, count) in digits.iter().rev().zip(pieces(len)) {
            bits.write(digit.into(), count);
        }
    }
}

/// The sizes of the 32-bit digits of a number of `len` bits, most significant first.
fn pieces(len: u64) -> impl Iterator<Item = u32> {
    (0..len.div_ceil(32)).rev().map(move |digit| (len - 32 * digit).min(32) as u32)
}

/// The reference's `cover::unrank`. It finds the positions from the last to the first:
/// pⱼ is the largest p with C(p, j) ≤ x.
fn unrank_afresh(n: u32, formulas: &[Inversion], mut x: BigUint, word: &mut [u32]) {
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
