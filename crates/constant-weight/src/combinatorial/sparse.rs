//! Long binomial coefficients from a table with one row for many, for n ≤ 65536.
//!
//! Entry g of level j is g (g + 1) … (g + j − 1) / j!. Take a *stride* s ≤ j, and let a be a multiple
//! of it. The s entries from a on share the factors a + s − 1 … a + j − 1, and each has s − 1 of its
//! own. A row holds the shared factors over j!, so an entry is a row times s / 4 limbs.
//!
//! A row is not an integer, but its odd part has a value modulo a power of two, and that gives any
//! entry below that power. So all factors lose their twos, and the entry gets its own back at the end.
//! By Kummer's theorem it has as many as there are carries in the sum of j and g − 1.
//!
//! Where j < s nothing is shared, and the only row is 1 / j!.
//!
//! Against computing each coefficient afresh, this makes encrypting even 200 KB 2.4 times as fast at
//! 65536,128, and 6.7 times at 8192,128.

use alloc::vec;
use alloc::vec::Vec;

use nieder_simd::prefetch;

use crate::binomial::merge_ratios;

/// Factors below 2^16 whose product fits in a limb.
const RUN: usize = 4;

/// How many entries ahead a row is fetched, so that multiplying hides the wait for it. At t = 128
/// that makes encrypting a file 1.3 times as fast.
const AHEAD: usize = 8;

/// The strides that [`Sparse`] takes. The first is faster, and the second needs half the memory.
pub(super) const STRIDES: [u32; 2] = [16, 32];

#[derive(Clone)]
pub(super) struct Sparse {
    j: u32,
    stride: u32,
    width: usize,
    rows: Vec<u64>,
}

impl Sparse {
    /// The levels from j = `t` down, one for each of `widths`, which may not grow.
    pub(super) fn levels(
        zeros: u32,
        t: u32,
        stride: u32,
        widths: impl Iterator<Item = usize>,
    ) -> Vec<Self> {
        let mut levels: Vec<Self> = Vec::new();
        for (width, j) in widths.zip((1..=t).rev()) {
            let rows = match levels.last() {
                Some(above) if j >= stride => above.rows_below(width),
                _ => rows(zeros, j, stride, width),
            };
            levels.push(Self { j, stride, width, rows });
        }
        levels
    }

    fn rows_below(&self, width: usize) -> Vec<u64> {
        let mut rows = Vec::with_capacity(self.rows.len() / self.width * width);
        for (row, a) in self.rows.chunks_exact(self.width).zip((0..).step_by(self.stride as usize))
        {
            let start = rows.len();
            rows.extend_from_slice(&row[..width]);
            scale(&mut rows[start..], (self.j.into(), (a + self.j - 1).into()));
        }
        rows
    }

    /// Writes the entries with the first `count` of these numbers, none above n − t.
    #[inline(always)]
    pub(super) fn entries<const W: usize>(
        &self,
        numbers: &[u32; W],
        count: usize,
        out: &mut [[u64; W]],
    ) {
        let out = &mut out[..self.width];
        match self.j.min(self.stride - 1) as usize / RUN + 1 {
            ..=4 => self.multiply::<W, 4>(numbers, count, out),
            _ => self.multiply::<W, 8>(numbers, count, out),
        }
    }

    /// The last of the `RUNS` runs has at most three factors, which leaves room for the twos.
    #[inline(always)]
    fn multiply<const W: usize, const RUNS: usize>(
        &self,
        numbers: &[u32; W],
        count: usize,
        out: &mut [[u64; W]],
    ) {
        let (j, width, count) = (self.j, out.len(), count.min(W));
        let (own, mask, shift) = match j < self.stride {
            true => (j, 0, u16::BITS),
            false => (self.stride - 1, self.stride - 1, self.stride.ilog2()),
        };
        let row = |g: u32| &self.rows[(g >> shift) as usize * width..][..width];
        numbers[..count.min(AHEAD)].iter().for_each(|&g| fetch(row(g)));

        let mut products = [[0; W]; RUNS];
        for (products, first) in products.iter_mut().zip((0..).step_by(RUN)) {
            for (product, &g) in products.iter_mut().zip(numbers) {
                // The entry has left a + i behind, and gained a + i + j, once g is past it.
                let factor = |i: u32| match i < own {
                    true => (g & !mask) + i + if i < g & mask { j } else { 0 },
                    false => 1,
                };
                let pair = |i| u64::from(factor(i).wrapping_mul(factor(i + 1)));
                *product = pair(first) * pair(first + 2);
            }
        }
        for w in 0..count {
            if w + AHEAD < count {
                fetch(row(numbers[w + AHEAD]));
            }
            let g = numbers[w];
            let mut factors: [u64; RUNS] = core::array::from_fn(|run| odd_part(products[run][w]));
            // For g = 0 a factor is zero, and the count does not matter.
            factors[RUNS - 1] <<=
                j.count_ones() + g.wrapping_sub(1).count_ones() - (g + j - 1).count_ones();
            let mut carries = [0; RUNS];
            for (out, &(mut limb)) in out.iter_mut().zip(row(g)) {
                for run in 0..RUNS {
                    (limb, carries[run]) = limb.carrying_mul(factors[run], carries[run]);
                }
                out[w] = limb;
            }
        }
    }
}

/// The rows of level `j`, from their definition.
fn rows(zeros: u32, j: u32, stride: u32, width: usize) -> Vec<u64> {
    let mut row = vec![0; width];
    row[0] = 1;
    // Row 0 is (j − 1)! / ((s − 2)! j!).
    let divisors = (1..j.min(stride - 1)).chain([j]);
    merge_ratios(divisors.map(|i| (1, i)), |ratio| scale(&mut row, ratio));
    let mut rows = row.clone();
    for a in (stride..=zeros).step_by(stride as usize).filter(|_| j >= stride) {
        let ratios = (a - stride..a).map(|i| (i + j, i + stride - 1));
        merge_ratios(ratios, |ratio| scale(&mut row, ratio));
        rows.extend_from_slice(&row);
    }
    rows
}

#[inline(always)]
fn fetch(row: &[u64]) {
    for limb in [0, row.len() / 2, row.len() - 1] {
        prefetch(&row[limb]);
    }
}

#[inline(always)]
fn odd_part(x: u64) -> u64 {
    x.wrapping_shr(x.trailing_zeros())
}

/// Multiplies by the odd part of a ratio, modulo the power of two that the limbs hold.
#[inline]
fn scale(limbs: &mut [u64], (over, under): (u64, u64)) {
    let (over, under) = (odd_part(over), odd_part(under));
    // Newton's iteration doubles the correct bits, from five.
    let newton = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(under.wrapping_mul(x)));
    let inverse = (0..4).fold(under.wrapping_mul(3) ^ 2, newton);
    // Hensel's division finds the quotient from its lowest limb up.
    let (mut carry, mut debt) = (0, 0);
    for limb in limbs {
        (*limb, carry) = limb.carrying_mul(over, carry);
        let (rest, borrow) = limb.overflowing_sub(debt);
        *limb = rest.wrapping_mul(inverse);
        debt = limb.carrying_mul(under, 0).1 + u64::from(borrow);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binomial;

    #[test]
    fn entries_are_the_coefficients_at_every_stride() {
        for (n, t) in [(140, 70), (8192, 33), (65536, 5), (65536, 35)] {
            let (zeros, width) = (n - t, |j| binomial(n - t + j, j).iter_u64_digits().len());
            for stride in STRIDES {
                for level in Sparse::levels(zeros, t, stride, (1..=t).rev().map(width)) {
                    for g in (0..66).chain([zeros / 2]).chain(zeros - 33..=zeros) {
                        let mut expected = binomial(g + level.j - 1, level.j).to_u64_digits();
                        expected.resize(level.width, 0);
                        let mut found = vec![[0]; level.width];
                        level.entries(&[g], 1, &mut found);
                        assert_eq!(found.as_flattened(), expected, "{stride} {} {g}", level.j);
                    }
                }
            }
        }
    }
}
