//! Ranking and unranking in fixed-width limbs: the reference's `cover::rank` and `cover::unrank`,
//! with its `sendrier::f_d` and `sendrier::decodefd`.
//!
//! Each function takes up to `W` words and goes through them one [`Level`] j at a time. The words are
//! independent, so formula (1) vectorises across them and their table reads overlap. `ranks[k][w]`
//! is limb k of word w, least significant first, and `rows[j − 1][w]` is its position pⱼ.
//!
//! Against big integers, this makes encrypting even 200 KB nine times as fast at 2048,29.
//!
//! The floating-point and 64-bit loops have no operations in the vector trait, and are left to the
//! compiler to vectorise.

use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

use nieder_bits::{BitReader, BitWriter};
use num_bigint::BigUint;

use super::level::Level;
use super::limbs::{add, is_below, with_width};
use crate::cursors::{Cursors, STRIPS};

#[derive(Clone)]
pub(crate) struct Table {
    /// n − t.
    zeros: u32,
    /// The bits of a long code that lie in its top limb.
    top_bits: u32,
    /// The number of short codes, with as many limbs as a rank.
    short: Vec<u64>,
    levels: Vec<Level>,
}

impl Table {
    /// `None` if the table is over budget.
    pub(super) fn new(n: u32, t: u32, u: u64, short: &BigUint) -> Option<Self> {
        let levels = Level::all(n, t)?;
        let (limbs, mut short) = (levels.last()?.width, short.to_u64_digits());
        short.resize(limbs, 0);
        Some(Self { zeros: n - t, top_bits: (u - 64 * (limbs as u64 - 1)) as u32, short, levels })
    }

    /// Scratch space for `W` ranks, and then for as many terms.
    pub(crate) fn ranks<const W: usize>(&self) -> Vec<[u64; W]> {
        vec![[0; W]; 2 * self.short.len()]
    }

    /// The rank of a valid word.
    pub(super) fn rank(&self, word: &[u32]) -> BigUint {
        let mut ranks = self.ranks::<1>();
        self.add_terms(word.as_chunks().0, &mut ranks, 1);
        let halves = |&[limb]: &[u64; 1]| [limb as u32, (limb >> 32) as u32];
        BigUint::new(ranks[..self.short.len()].iter().flat_map(halves).collect())
    }

    /// Fills `words` with the words of up to `W` ranks, one after another.
    #[inline(always)]
    pub(super) fn unrank_numbers<const W: usize>(&self, numbers: &[BigUint], words: &mut [u32]) {
        let (mut ranks, mut rows) = (self.ranks::<W>(), vec![[0; W]; self.levels.len()]);
        for (w, number) in (0..W).zip(numbers) {
            ranks.iter_mut().zip(number.iter_u64_digits()).for_each(|(to, limb)| to[w] = limb);
        }
        self.unrank(&mut ranks, numbers.len(), &mut rows);
        for (w, word) in (0..W).zip(words.chunks_mut(rows.len())) {
            word.iter_mut().zip(&rows).for_each(|(position, row)| *position = row[w]);
        }
    }

    /// Reads one word from each strip.
    #[inline(always)]
    pub(crate) fn read_words(
        &self,
        cursors: &mut Cursors,
        ranks: &mut [[u64; STRIPS]],
        rows: &mut [[u32; STRIPS]],
    ) {
        with_width!(width = self.short.len(), {
            for w in 0..cursors.count.min(STRIPS) {
                cursors.positions[w] += self.read_rank(cursors.reader(w), &mut ranks[..width], w);
            }
        });
        self.unrank(ranks, cursors.count, rows);
    }

    /// f_d, without a branch: take a long code, and give a bit back if it was a short one. Returns
    /// the length of the code.
    #[inline(always)]
    fn read_rank(&self, mut bits: BitReader, ranks: &mut [[u64; STRIPS]], w: usize) -> u32 {
        let (width, short) = (ranks.len(), &self.short[..ranks.len()]);
        let halved = |ranks: &[[u64; STRIPS]], k: usize| {
            ranks[k][w] >> 1 | ranks.get(k + 1).map_or(0, |above| above[w] << 63)
        };
        for k in (0..width).rev() {
            ranks[k][w] = bits.read(if k == width - 1 { self.top_bits } else { 64 });
        }
        let below = |borrow, k| halved(ranks, k).borrowing_sub(short[k], borrow).1;
        let is_short = (0..width).fold(false, below);
        let mut borrow = false;
        for k in 0..width {
            let long;
            (long, borrow) = ranks[k][w].borrowing_sub(short[k], borrow);
            ranks[k][w] = select_unpredictable(is_short, halved(ranks, k), long);
        }
        64 * (width as u32 - 1) + self.top_bits - u32::from(is_short)
    }

    #[inline(always)]
    fn unrank<const W: usize>(&self, ranks: &mut [[u64; W]], count: usize, rows: &mut [[u32; W]]) {
        let (ranks, terms) = ranks.split_at_mut(self.short.len());
        let mut numbers = [self.zeros; W];
        for (index, (level, row)) in self.levels.iter().zip(&mut *rows).enumerate().skip(1).rev() {
            if !all_zero(&numbers) {
                numbers = level.subtract([ranks, terms], count, &numbers);
            }
            row.iter_mut().zip(&numbers).for_each(|(position, g)| *position = g + index as u32);
        }
        // C(p, 1) = p.
        rows[0].iter_mut().zip(&ranks[0]).for_each(|(position, &rank)| *position = rank as u32);
    }

    /// Writes one valid word to each writer.
    #[inline(always)]
    pub(crate) fn write_words<const W: usize>(
        &self,
        rows: &[[u32; W]],
        ranks: &mut [[u64; W]],
        writers: &mut [BitWriter],
    ) {
        self.add_terms(rows, ranks, writers.len());
        with_width!(width = self.short.len(), {
            let (ranks, short) = (&mut ranks[..width], &self.short[..width]);
            for (w, writer) in (0..W).zip(writers) {
                let is_short = is_below(ranks, w, short);
                add(ranks, w, short.iter().map(|&limb| select_unpredictable(is_short, 0, limb)));
                writer.write(ranks[width - 1][w], self.top_bits - u32::from(is_short));
                ranks[..width - 1].iter().rev().for_each(|limbs| writer.write(limbs[w], 64));
            }
        });
    }

    #[inline(always)]
    fn add_terms<const W: usize>(&self, rows: &[[u32; W]], ranks: &mut [[u64; W]], count: usize) {
        let (ranks, terms) = ranks.split_at_mut(self.short.len());
        ranks[0].iter_mut().zip(&rows[0]).for_each(|(rank, &position)| *rank = position.into());
        ranks[1..].fill([0; W]);
        for (index, (level, row)) in (0..).zip(self.levels.iter().zip(rows)).skip(1) {
            let mut numbers = *row;
            numbers.iter_mut().for_each(|position| *position -= index);
            if !all_zero(&numbers) {
                level.add([ranks, terms], count, &numbers);
            }
        }
    }
}

/// Entry 0 is zero, and only entry 0 follows it on the way down. Blank input has no other, and is
/// encrypted over three times as fast for this test.
#[inline(always)]
fn all_zero(numbers: &[u32]) -> bool {
    numbers.iter().fold(0, |any, g| any | g) == 0
}
