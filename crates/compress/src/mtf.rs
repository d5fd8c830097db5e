//! The move-to-front list, which also knows how often its symbols have occurred lately.
//!
//! A rank alone forgets that `e` is common and `q` is rare. So each symbol carries two decaying
//! counts through the list, and a rank is as likely as the counts of the symbol that holds it.

use std::hint::select_unpredictable;
use std::ops::Range;

/// The counts look back over about 2^5 and 2^9 runs.
const MEMORY_BITS: [u32; 2] = [5, 9];

/// A step stays between these, which keeps the sum of all counts below 2^29.
const FIRST_STEP: u32 = 1 << 12;
const LAST_STEP: u32 = 1 << 19;

/// The share of probability that each count gives a symbol that has just occurred, and the share
/// that every symbol has. The total of all shares is below 2^22.
const COUNT_SHARES: [u32; 2] = [384 << 6, 40 << 6];
const BASE_SHARE: u32 = 160;

/// The two counts in one word, so that they add at once: the short memory in the low half.
pub(crate) type Weight = u64;

fn weight_of([short, long]: [u32; 2]) -> Weight {
    u64::from(short) | u64::from(long) << 32
}

pub(crate) fn counts(weight: Weight) -> [u32; 2] {
    [weight as u32, (weight >> 32) as u32]
}

#[inline(always)]
fn sum(weights: &[Weight]) -> Weight {
    weights.iter().sum()
}

pub(crate) struct List {
    symbols: [u8; 256],
    /// By rank.
    weights: [Weight; 256],
    total: Weight,
    /// What the next occurrence adds. Growing it stands for shrinking all the counts.
    step: [u32; 2],
}

impl List {
    /// All bytes in order, but for `first` at the front.
    pub(crate) fn new(first: u8) -> Self {
        let mut list = Self {
            symbols: std::array::from_fn(|i| i as u8),
            weights: [0; 256],
            total: 0,
            step: [FIRST_STEP; 2],
        };
        list.promote(first);
        list
    }

    #[inline(always)]
    pub(crate) fn symbol(&self, rank: u8) -> u8 {
        self.symbols[usize::from(rank)]
    }

    #[inline(always)]
    pub(crate) fn rank(&self, symbol: u8) -> u8 {
        const ONES: u128 = u128::MAX / 0xff;
        for (i, chunk) in self.symbols.as_chunks().0.iter().enumerate() {
            // The lowest bit set in `matches` is the top bit of the first byte that is equal.
            let difference = u128::from_le_bytes(*chunk) ^ (ONES * u128::from(symbol));
            let matches = difference.wrapping_sub(ONES) & !difference & (ONES << 7);
            if matches != 0 {
                return i as u8 * 16 + (matches.trailing_zeros() / 8) as u8;
            }
        }
        unreachable!("the list holds every byte")
    }

    /// The weight at `rank` and that of all later ranks. Each is raised by a part of one
    /// occurrence, so that neither count is zero.
    #[inline(always)]
    pub(crate) fn odds(&self, rank: usize) -> (Weight, Weight) {
        let floor = weight_of([self.step[0] >> 5, self.step[1] >> 3]);
        (self.weights[rank] + floor, self.total - sum(&self.weights[..=rank]) + floor)
    }

    /// The probabilities of the ranks from `first` on.
    #[inline(always)]
    pub(crate) fn shares(&self, first: u8) -> Shares<'_> {
        let (skipped, weights) = self.weights.split_at(first.into());
        let scale = [0, 1].map(|i| u64::from((COUNT_SHARES[i] << 14) / self.step[i]));
        Shares { first, weights, total: self.total - sum(skipped), scale }
    }

    /// Moves the symbol at `rank` to the front and counts it.
    #[inline(always)]
    pub(crate) fn promote(&mut self, rank: u8) {
        let rank = usize::from(rank);
        let step = weight_of(self.step);
        let (symbol, weight) = (self.symbols[rank], self.weights[rank]);
        self.symbols.copy_within(..rank, 1);
        self.weights.copy_within(..rank, 1);
        (self.symbols[0], self.weights[0]) = (symbol, weight + step);
        self.total += step;

        self.step = [0, 1].map(|i| self.step[i] + (self.step[i] >> MEMORY_BITS[i]));
        if self.step[0] | self.step[1] >= LAST_STEP {
            self.rescale();
        }
    }

    #[cold]
    fn rescale(&mut self) {
        const SHIFT: u32 = (LAST_STEP / FIRST_STEP).ilog2();
        let shifts = self.step.map(|step| if step >= LAST_STEP { SHIFT } else { 0 });
        let shrink = |counts: [u32; 2]| [counts[0] >> shifts[0], counts[1] >> shifts[1]];
        self.step = shrink(self.step);
        for weight in &mut self.weights {
            *weight = weight_of(shrink(counts(*weight)));
        }
        self.total = sum(&self.weights);
    }
}

/// A division of `0..total` among the ranks from `first` on, in which none goes empty.
pub(crate) struct Shares<'a> {
    first: u8,
    weights: &'a [Weight],
    total: Weight,
    /// From counts to shares, with 14 bits of fraction.
    scale: [u64; 2],
}

impl Shares<'_> {
    /// Where the shares of the first `count` ranks end, given the sum of their weights.
    #[inline(always)]
    fn end(&self, count: usize, sum: Weight) -> u32 {
        let [short, long] = counts(sum).map(u64::from);
        ((short * self.scale[0] + long * self.scale[1]) >> 14) as u32 + count as u32 * BASE_SHARE
    }

    #[inline(always)]
    fn share(&self, index: usize, before: Weight) -> Range<u32> {
        self.end(index, before)..self.end(index + 1, before + self.weights[index])
    }

    #[inline(always)]
    pub(crate) fn total(&self) -> u32 {
        self.end(self.weights.len(), self.total)
    }

    #[inline(always)]
    pub(crate) fn of(&self, rank: u8) -> Range<u32> {
        let index = usize::from(rank - self.first);
        self.share(index, sum(&self.weights[..index]))
    }

    /// The rank whose share holds `point`, which is below the total, and that share.
    #[inline(always)]
    pub(crate) fn at(&self, point: u32) -> (u8, Range<u32>) {
        const LEAP: usize = 8;
        let (mut index, mut before) = (0, 0);
        for leap in self.weights.as_chunks::<LEAP>().0 {
            let after = before + sum(leap);
            if self.end(index + LEAP, after) > point {
                break;
            }
            (index, before) = (index + LEAP, after);
        }
        // Halving the last leap takes no branch, where a scan would mispredict its end.
        for stride in [LEAP / 2, LEAP / 4, LEAP / 8] {
            if let Some(part) = self.weights[index..].get(..stride) {
                let after = before + sum(part);
                let passed = self.end(index + stride, after) <= point;
                (index, before) =
                    select_unpredictable(passed, (index + stride, after), (index, before));
            }
        }
        (self.first + index as u8, self.share(index, before))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_tile_a_total_that_the_coder_can_divide() {
        let mut list = List::new(0);
        for i in 0..6000 {
            list.promote(if i < 3000 { 255 } else { 2 });
            let shares = list.shares(2);
            let mut end = 0;
            for rank in 2..=255 {
                let share = shares.of(rank);
                assert!(share.start == end && share.end > end);
                assert_eq!(shares.at(share.start), (rank, share.clone()));
                assert_eq!(shares.at(share.end - 1), (rank, share.clone()));
                end = share.end;
            }
            assert!(end == shares.total() && end < 1 << 22);
        }
    }
}
