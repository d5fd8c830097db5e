//! The `combinatorial` codec: Cover's rank in the truncated binary code f_d, d = C(n, t).

mod dense;
mod level;
mod limbs;
mod sparse;
mod table;

use alloc::vec::Vec;
use core::slice;

use nieder_bits::{BitReader, BitWriter};
use num_bigint::BigUint;

pub(crate) use self::table::Table;
use crate::inversion::Inversion;
use crate::{binomial, cover};

#[derive(Clone)]
pub(crate) struct Combinatorial {
    n: u32,
    /// ⌈log₂ C(n, t)⌉, the length of a long code.
    u: u64,
    /// 2^u − C(n, t): ranks below this take u − 1 bits.
    short: BigUint,
    formulas: Vec<Inversion>,
    /// The fast path, for the sizes whose coefficients fit in its budget.
    pub(crate) table: Option<Table>,
}

impl Combinatorial {
    pub(crate) fn new(n: u32, t: u32) -> Self {
        let count = binomial(n, t);
        let u = (&count - 1u8).bits();
        let short = (BigUint::from(1u8) << u) - count;
        let table = Table::new(n, t, u, &short);
        Self { n, u, short, formulas: Inversion::all().take(t as usize).collect(), table }
    }

    pub(crate) fn read_word(&self, bits: &mut BitReader, word: &mut [u32]) {
        if let Some(table) = &self.table {
            return table.read_word(bits, word);
        }
        let mut digits: Vec<_> = pieces(self.u - 1).map(|count| bits.read(count) as u32).collect();
        digits.reverse();
        let mut rank = BigUint::new(digits);
        if rank >= self.short {
            rank = (rank << 1u8) + u8::from(bits.read_bit()) - &self.short;
        }
        cover::unrank_valid(self.n, &self.formulas, rank, word);
    }

    /// The word must be valid.
    pub(crate) fn write_word(&self, word: &[u32], bits: &mut BitWriter) {
        if let Some(table) = &self.table {
            let rows = word.as_chunks::<1>().0;
            return table.write_words(rows, &mut table.ranks(), slice::from_mut(bits));
        }
        let rank = cover::rank_of_valid(word);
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
