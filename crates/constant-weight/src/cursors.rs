//! Where each lane stands in its strip.
//!
//! A `BitReader` for each lane would do the same work one lane at a time. Held as rows, all but the
//! loads themselves are vector operations.

use core::ops::Range;

use nieder_bits::BitReader;

/// The most strips that are coded together.
pub const STRIPS: usize = 64;

/// A number for each strip.
pub(crate) type Row = [u32; STRIPS];

/// The bits of a [`peek`](Cursors::peek) that are sure to be the strip's: a load of 64, less the
/// part of its first byte that was already read.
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
        if lanes.map(|(position, end)| u32::from(position < end)).sum::<u32>() == self.count as u32
        {
            return;
        }
        let (positions, ends) = (self.positions, self.ends);
        (self.count, self.positions, self.ends) = (0, [0; STRIPS], [0; STRIPS]);
        for (position, end) in positions.into_iter().zip(ends).filter(|(at, end)| at < end) {
            (self.positions[self.count], self.ends[self.count]) = (position, end);
            self.count += 1;
        }
    }

    /// Lets `read` move one lane on.
    #[inline(always)]
    pub(crate) fn read(&mut self, lane: usize, read: impl FnOnce(&mut BitReader)) {
        let strip = &self.input[..self.ends[lane] as usize / 8];
        let mut reader = BitReader::at(strip, self.positions[lane].into());
        read(&mut reader);
        self.positions[lane] = reader.position() as u32;
    }

    /// The next bits of each of `lanes`, with zeros after a strip's end: the first 32, then the rest.
    #[inline(always)]
    pub(crate) fn peek(&self, lanes: Range<usize>) -> [Row; 2] {
        let (positions, ends) = (&self.positions[lanes.clone()], &self.ends[lanes]);
        let mut loads = [[0; 8]; STRIPS];
        let (input, furthest) = (self.input, positions.iter().fold(0, |a, &b| a.max(b)));
        if furthest as usize / 8 + 8 <= input.len() {
            for (load, &position) in loads.iter_mut().zip(positions) {
                let at = position as usize / 8;
                // One comparison, where slicing would make two.
                assert!(at <= input.len() - 8);
                load.copy_from_slice(&input[at..at + 8]);
            }
        } else {
            load_near_end(input, positions, &mut loads);
        }
        let [mut high, mut low] = [[0; STRIPS]; 2];
        for (lane, (&position, &end)) in (0..STRIPS).zip(positions.iter().zip(ends)) {
            let left = end.saturating_sub(position).min(63);
            let bits = u64::from_be_bytes(loads[lane]) << (position % 8) & !(u64::MAX >> left);
            (high[lane], low[lane]) = ((bits >> 32) as u32, bits as u32);
        }
        [high, low]
    }
}

#[cold]
fn load_near_end(input: &[u8], positions: &[u32], loads: &mut [[u8; 8]]) {
    for (load, &position) in loads.iter_mut().zip(positions) {
        *load = BitReader::at(input, (position & !7).into()).peek().to_be_bytes();
    }
}
