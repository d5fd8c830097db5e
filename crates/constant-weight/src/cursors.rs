//! Where each lane stands in its strip.

use core::ops::Range;

use nieder_bits::BitReader;

/// The most strips that are coded together.
pub const STRIPS: usize = 64;

/// A number for each strip.
pub(crate) type Row = [u32; STRIPS];

/// The bits of a [`peek`](Cursors::peek) that are sure to be the strip's: 64, less 7 already read.
pub(crate) const PEEK_BITS: u32 = 57;

/// The rows come first, so that they start on cache lines.
#[repr(C, align(64))]
pub(crate) struct Cursors<'a> {
    /// In bits from the start of `input`.
    pub(crate) positions: Row,
    pub(crate) ends: Row,
    input: &'a [u8],
    /// The strips in use are in the first `count` lanes, in order. The other lanes read zeros.
    /// The first [`retire`](Self::retire) counts them.
    pub(crate) count: usize,
}

impl<'a> Cursors<'a> {
    /// Strip i runs from `start(i)` to `start(i + 1)`, or to the end of `input`. There must be far
    /// fewer than 2^31 bits.
    pub(crate) fn new(input: &'a [u8], start: impl Fn(usize) -> usize) -> Self {
        let bound = |strip: usize| 8 * input.len().min(start(strip)) as u32;
        Self {
            input,
            count: STRIPS,
            positions: core::array::from_fn(bound),
            ends: core::array::from_fn(|strip| bound(strip + 1)),
        }
    }

    /// Drops the strips that have no bits left, and moves the others down.
    pub(crate) fn retire(&mut self) {
        let lanes = self.positions.iter().zip(&self.ends);
        if lanes.map(|(at, end)| u32::from(at < end)).sum::<u32>() == self.count as u32 {
            return;
        }
        let (positions, ends) = (self.positions, self.ends);
        (self.count, self.positions, self.ends) = (0, [0; STRIPS], [0; STRIPS]);
        for (position, end) in positions.into_iter().zip(ends).filter(|(at, end)| at < end) {
            (self.positions[self.count], self.ends[self.count]) = (position, end);
            self.count += 1;
        }
    }

    /// What is left of one lane's strip.
    #[inline(always)]
    pub(crate) fn reader(&self, lane: usize) -> BitReader<'a> {
        BitReader::at(&self.input[..self.ends[lane] as usize / 8], self.positions[lane].into())
    }

    /// The next bits of each of `lanes`, with zeros after a strip's end: the first 32, then the rest.
    #[inline(always)]
    pub(crate) fn peek(&self, lanes: Range<usize>) -> [Row; 2] {
        let (positions, ends) = (&self.positions[lanes.clone()], &self.ends[lanes]);
        let (mut loads, [mut high, mut low]) = ([[0; 8]; STRIPS], [[0; STRIPS]; 2]);
        // The loads have a loop of their own, so that all the rest is vector operations.
        for (load, &position) in loads.iter_mut().zip(positions) {
            let whole = self.input.get(position as usize / 8..).and_then(<[u8]>::first_chunk);
            let near_end =
                || BitReader::at(self.input, (position & !7).into()).peek().to_be_bytes();
            *load = whole.copied().unwrap_or_else(near_end);
        }
        for (lane, (&position, &end)) in (0..STRIPS).zip(positions.iter().zip(ends)) {
            let left = end.saturating_sub(position).min(63);
            let bits = u64::from_be_bytes(loads[lane]) << (position % 8) & !(u64::MAX >> left);
            (high[lane], low[lane]) = ((bits >> 32) as u32, bits as u32);
        }
        [high, low]
    }
}
