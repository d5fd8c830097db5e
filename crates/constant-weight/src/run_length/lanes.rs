//! `BtoCW` and `CWtoB` with one word in each vector lane, for n ≤ 65536. They compute
//! the reference's `sendrier::BtoCW` and `sendrier::CWtoB`.
//!
//! All lanes place their j-th one together, so t and its slope are the same in all. A gap's code is
//! some ones, a zero and a remainder; the lanes loop, under a mask, for as many ones as the longest
//! code has. Each lane keeps 64 bits of its stream in two registers, and goes to memory only when
//! some lane's window might not hold the next code. That needs no gather and no scatter.
//!
//! Against one word at a time, this makes encrypting a file 5 to 8 times as fast at the paper's sizes.

use nieder_bits::BitWriter;
use nieder_simd::{Simd, U32s, enter};

use super::RunLength;
use super::step::RUN;
use crate::cursors::{Cursors, Row, STRIPS};

impl RunLength {
    /// Reads one word from each strip.
    #[inline(always)]
    pub(crate) fn read_words<S: Simd>(&self, s: S, cursors: &mut Cursors, rows: &mut [Row]) {
        for first in (0..cursors.count).step_by(U32s::<S>::LANES) {
            if self.pow2 {
                enter!(s, self.read_group::<S, true>(s, cursors, rows, first));
            } else {
                enter!(s, self.read_group::<S, false>(s, cursors, rows, first));
            }
        }
    }

    /// Writes one word to each writer. Every lane of `rows` must hold a valid word.
    #[inline(always)]
    pub(crate) fn write_words<S: Simd>(&self, s: S, rows: &[Row], writers: &mut [BitWriter]) {
        for (group, writers) in writers.chunks_mut(U32s::<S>::LANES).enumerate() {
            let first = group * U32s::<S>::LANES;
            if self.pow2 {
                enter!(s, self.write_group::<S, true>(s, rows, writers, first));
            } else {
                enter!(s, self.write_group::<S, false>(s, rows, writers, first));
            }
        }
    }

    #[inline(always)]
    fn read_group<S: Simd, const POW2: bool>(
        &self,
        s: S,
        cursors: &mut Cursors,
        rows: &mut [Row],
        first: usize,
    ) {
        let mut zeros = U32s::splat(s, self.zeros);
        let (mut window, mut filled) = (Window::empty(s), false);
        for (j, row) in (0..self.t).zip(rows) {
            let step = self.step(self.t - j);
            loop {
                if !filled || window.used.any_above(step.most_used) {
                    window.commit(s, cursors, first);
                    (window, filled) = (Window::fill(s, cursors, first), true);
                }
                let ones = ((!window.high >> (31 - RUN)) | 1).leading_zeros() - (31 - RUN);
                let d;
                (zeros, d) =
                    if POW2 { step.skip_pow2(zeros, ones) } else { step.skip(zeros, ones) };
                // The code stops when no zeros are left. Each one taken after that had d = 1.
                let taken = ones + zeros - zeros.max(0);
                zeros = zeros.max(0);
                // A full run may go on. Lanes that met their zero see no ones in the next pass.
                if taken.any_above(RUN - 1) {
                    window.consume(taken);
                    continue;
                }
                let (remainder, len) = read_remainder::<S, POW2>(window.high << taken, d);
                let open = zeros.above(0);
                zeros = open.select(zeros - remainder, zeros);
                window.consume(open.select(taken + len, taken));
                break;
            }
            (U32s::splat(s, self.zeros + j) - zeros).store(&mut row[first..]);
        }
        window.commit(s, cursors, first);
    }

    #[inline(always)]
    fn write_group<S: Simd, const POW2: bool>(
        &self,
        s: S,
        rows: &[Row],
        writers: &mut [BitWriter],
        first: usize,
    ) {
        let mut zeros = U32s::splat(s, self.zeros);
        let mut window = Window::empty(s);
        for (j, row) in (0..self.t).zip(rows) {
            let step = self.step(self.t - j);
            let zeros_after = U32s::splat(s, self.zeros + j) - U32s::load(s, &row[first..]);
            let (mut ones, mut rest) = step.fit::<S, POW2>(zeros, zeros_after);
            // A full run may go on.
            while ones.any_above(RUN - 1) {
                window.append((U32s::splat(s, 1) << ones) - 1, ones, writers);
                (ones, rest) = step.fit::<S, POW2>(zeros_after + rest, zeros_after);
            }
            zeros = zeros_after + rest;
            let d = step.best_d::<S, POW2>(zeros);
            let (remainder, len) = write_remainder::<S, POW2>(rest, d);
            let len = zeros.above(0).select(len, U32s::splat(s, 0));
            window.append(
                ((U32s::splat(s, 1) << ones) - 1) << len | remainder,
                ones + len,
                writers,
            );
            zeros = zeros_after;
        }
        window.flush(writers);
    }
}

/// u = ⌈log₂ d⌉, and the number 2^u − d of short codes in f_d.
#[inline(always)]
fn shape<S: Simd>(d: U32s<S>) -> (U32s<S>, U32s<S>) {
    let u = (d + d - 1).log2();
    (u, (d.with(1) << u) - d)
}

/// The remainder that follows the zero at the top of `bits`, and the length of both.
#[inline(always)]
fn read_remainder<S: Simd, const POW2: bool>(bits: U32s<S>, d: U32s<S>) -> (U32s<S>, U32s<S>) {
    if POW2 {
        // `skip_pow2` gives the logarithm, which keeps one off the chain from code to code.
        return (bits >> (d.with(31) - d), d + 1);
    }
    let (u, short) = shape(d);
    let long = bits >> (d.with(31) - u);
    let is_short = short.greater(long >> 1);
    (is_short.select(long >> 1, long - short), is_short.select(u, u + 1))
}

/// The code of a zero and a remainder, and its length.
#[inline(always)]
fn write_remainder<S: Simd, const POW2: bool>(
    remainder: U32s<S>,
    d: U32s<S>,
) -> (U32s<S>, U32s<S>) {
    if POW2 {
        return (remainder, d.log2() + 1);
    }
    let (u, short) = shape(d);
    let is_short = short.greater(remainder);
    (is_short.select(remainder, remainder + short), is_short.select(u, u + 1))
}

/// 64 bits of each lane's stream, `high` before `low`. Both directions shift it upwards by the
/// length of each code: reading takes bits from the top, and writing adds them at the bottom.
#[derive(Clone, Copy)]
struct Window<S: Simd> {
    high: U32s<S>,
    low: U32s<S>,
    /// The bits shifted since memory was last visited.
    used: U32s<S>,
}

impl<S: Simd> Window<S> {
    #[inline(always)]
    fn empty(s: S) -> Self {
        let zero = U32s::splat(s, 0);
        Self { high: zero, low: zero, used: zero }
    }

    #[inline(always)]
    fn fill(s: S, cursors: &Cursors, first: usize) -> Self {
        let [high, low] = cursors.peek(first..first + U32s::<S>::LANES);
        Self { high: U32s::load(s, &high), low: U32s::load(s, &low), used: U32s::splat(s, 0) }
    }

    /// Shifts by `count` < 32.
    #[inline(always)]
    fn consume(&mut self, count: U32s<S>) {
        self.high = self.high << count | self.low >> (count.with(32) - count);
        self.low = self.low << count;
        self.used = self.used + count;
    }

    /// Moves the cursors past the bits consumed.
    #[inline(always)]
    fn commit(self, s: S, cursors: &mut Cursors, first: usize) {
        let positions = &mut cursors.positions[first..];
        (U32s::load(s, positions) + self.used).store(positions);
    }

    #[inline(always)]
    fn append(&mut self, code: U32s<S>, len: U32s<S>, writers: &mut [BitWriter]) {
        if (self.used + len).any_above(64) {
            self.flush(writers);
        }
        self.consume(len);
        self.low = self.low | code;
    }

    /// Moves the bits appended to the writers.
    #[inline(always)]
    fn flush(&mut self, writers: &mut [BitWriter]) {
        let (high, low, used) = (to_row(self.high), to_row(self.low), to_row(self.used));
        for (w, writer) in (0..STRIPS).zip(writers) {
            writer.write(u64::from(high[w]) << 32 | u64::from(low[w]), used[w]);
        }
        let zero = self.used.with(0);
        *self = Self { high: zero, low: zero, used: zero };
    }
}

#[inline(always)]
fn to_row<S: Simd>(lanes: U32s<S>) -> Row {
    let mut row = [0; STRIPS];
    lanes.store(&mut row);
    row
}
