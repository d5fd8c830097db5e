//! Where each lane stands in its strip.

use core::ops::Range;

use nieder_bits::BitReader;

/// The most strips that are coded together.
pub const STRIPS: usize = 64;

/// A number for each strip.
pub(crate) type Row = [u32; STRIPS];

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
        let [mut high, mut low] = [[0; STRIPS]; 2];
        for (i, lane) in (0..STRIPS).zip(lanes) {
            let bits = self.reader(lane).peek();
            (high[i], low[i]) = ((bits >> 32) as u32, bits as u32);
        }
        [high, low]
    }
}
