//! The chain of [`Carrier`]s in the prefix-free code, in 64-bit words.
//!
//! Every block has a carrier of its own, but its constants are nearly those of the one before. So
//! they follow by counting, and a block takes one division.

use crate::wire::{Sink, Source};
use crate::word::ceil_log2;
use crate::{Carrier, Error, Result};

pub(crate) const MIN_HALF: u32 = 4;
/// Keeps the constants within `u64`. Blocks would outgrow it after 2^62 bits.
pub(crate) const MAX_HALF: u32 = 62;

/// k for the block that starts after `seen` bits.
pub(crate) fn half_width(seen: u64) -> u32 {
    (ceil_log2(&u128::from(seen.max(1))) as u32).clamp(MIN_HALF, MAX_HALF)
}

/// Two halves of `half` bits, `a` first.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) a: u64,
    pub(crate) b: u64,
    pub(crate) half: u32,
}

impl Block {
    pub(crate) fn is_eof(self) -> bool {
        self.b >> self.half != 0
    }

    /// Hands on the bits, with their number.
    #[inline(always)]
    pub(crate) fn emit(self, output: &mut impl FnMut(u64, u32) -> Result<()>) -> Result<()> {
        if self.half <= 32 {
            return output(self.a << self.half | self.b, 2 * self.half);
        }
        output(self.a, self.half)?;
        output(self.b, self.half)
    }
}

/// The carrier of the block that starts after `seen` bits: its Y, C, S and M.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) seen: u64,
    pub(crate) half: u32,
    y_range: u64,
    shared_range: u64,
    spill_range: u64,
    memory_bits: u32,
    /// 2^M − C·Y, which is below Y.
    slack: i64,
    /// C·S − X, which is below C.
    excess: i64,
}

impl Link {
    pub(crate) fn first() -> Self {
        Self::new(0, 1)
    }

    #[cold]
    fn new(seen: u64, y_range: u64) -> Self {
        let (half, y) = (half_width(seen), u128::from(y_range));
        let x_range = ((1 << half) + 1) << half;
        let carrier = Carrier::new(x_range, y).expect("MAX_HALF keeps the ranges small");
        let (memory_bits, spill_range) = (carrier.memory_bits() as u32, *carrier.spill_range());
        let (shared_range, slack) = ((1 << memory_bits) / y, (1 << memory_bits) % y);
        let (slack, excess) = (slack as i64, (shared_range * spill_range - x_range) as i64);
        let (shared_range, spill_range) = (shared_range as u64, spill_range as u64);
        Self { seen, half, y_range, shared_range, spill_range, memory_bits, slack, excess }
    }

    /// Moves on to the next block, whose Y is this one's S.
    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.seen += 2 * u64::from(self.half);
        let growth = self.spill_range.wrapping_sub(self.y_range);
        let keeps_m = self.spill_range <= 1 << (self.memory_bits - self.half);
        // The last test keeps the remainders from overflowing.
        if self.seen > 1 << self.half || !keeps_m || growth > 2 || self.half > 58 {
            return *self = Self::new(self.seen, self.spill_range);
        }
        self.y_range = self.spill_range;
        self.slack -= (growth * self.shared_range) as i64;
        while self.slack < 0 {
            self.shared_range -= 1;
            self.slack += self.y_range as i64;
            self.excess -= self.spill_range as i64;
        }
        while self.excess < 0 {
            self.spill_range += 1;
            self.excess += self.shared_range as i64;
        }
    }

    /// The bits that the spill of the block before takes by itself.
    pub(crate) fn carried_bits(&self) -> u32 {
        self.memory_bits - self.half
    }

    /// Writes the memory bits of a block that carries `y`, and returns its spill.
    #[inline(always)]
    pub(crate) fn write(&self, Block { a, b, half }: Block, y: u64, sink: &mut Sink<'_>) -> u64 {
        if half < 32 && self.memory_bits <= 64 {
            let x = b << half | a;
            sink.write(x % self.shared_range * self.y_range + y, self.memory_bits);
            return x / self.shared_range;
        }
        let (spill, shared) = div_rem(u128::from(b) << half | u128::from(a), self.shared_range);
        let memory = u128::from(shared) * u128::from(self.y_range) + u128::from(y);
        sink.write((memory >> half) as u64, self.carried_bits());
        sink.write(memory as u64 & ((1 << half) - 1), half);
        spill
    }

    /// Reads the memory bits, and returns x mod C and y.
    #[inline(always)]
    pub(crate) fn read(&self, source: &mut Source<'_>) -> Result<(u64, u64)> {
        if self.memory_bits <= 64 {
            let memory = source.read(self.memory_bits)?;
            return Ok((memory / self.y_range, memory % self.y_range));
        }
        let high = u128::from(source.read(self.memory_bits - 64)?);
        Ok(div_rem(high << 64 | u128::from(source.read(64)?), self.y_range))
    }

    #[inline(always)]
    pub(crate) fn block(&self, shared: u64, spill: u64) -> Result<Block> {
        let x = u128::from(spill) * u128::from(self.shared_range) + u128::from(shared);
        let (half, b) = (self.half % 64, x >> (self.half % 64));
        if shared >= self.shared_range || b > (1u64 << half).into() {
            return Err(Error::Damaged("a block is out of range"));
        }
        Ok(Block { a: x as u64 & ((1 << half) - 1), b: b as u64, half })
    }
}

/// The quotient must fit.
#[inline(always)]
fn div_rem(number: u128, divisor: u64) -> (u64, u64) {
    let quotient = (number / u128::from(divisor)) as u64;
    (quotient, (number as u64).wrapping_sub(quotient.wrapping_mul(divisor)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Form;

    /// No message in a test is long enough for the wide blocks.
    #[test]
    fn every_width_agrees_with_the_carrier() {
        for (k, below) in (5..=MAX_HALF).flat_map(|k| [(k, 1 << (k - 2)), (k, 9), (k, 0)]) {
            let mut link = Link::new((1 << k) - (1 << (k - 2)).min(4000), (1 << k) - below);
            for i in 1..100u64 {
                let (half, y, mut code) = (link.half, link.y_range - 1, Vec::new());
                let (a, b) =
                    (i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - half), (1 << half) / i);
                let carrier =
                    Carrier::new(((1u128 << half) + 1) << half, link.y_range.into()).unwrap();
                let expected =
                    carrier.encode(u128::from(b) << half | u128::from(a), y.into()).unwrap();
                let mut sink = Sink::new(Form::Binary.outlet(&mut code));
                let spill = link.write(Block { a, b, half }, y, &mut sink);
                assert_eq!(sink.finish().unwrap(), carrier.memory_bits());
                assert_eq!(
                    (crate::word::load(&code, 0, carrier.memory_bits()), spill.into()),
                    expected
                );
                let (shared, carried) =
                    link.read(&mut Source::new(Form::Binary.inlet(&code[..]))).unwrap();
                let block = link.block(shared, spill).unwrap();
                assert_eq!((block.a, block.b, carried), (a, b, y));
                link.advance();
                assert_eq!(u128::from(link.y_range), *carrier.spill_range());
            }
        }
    }
}
