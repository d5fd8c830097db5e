//! Arithmetic coding as a range coder: a 64-bit interval, written in big-endian 32-bit words.
//!
//! Between symbols the interval is at least 2^32 wide.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::mtf::Shares;

/// The probability of a decision is a fraction of 2^16, from 1 to 2^16 − 1.
pub(crate) const PROBABILITY_BITS: u32 = 16;

const NARROW: u64 = 1 << 32;

/// One direction of the coder. The model is written once against this, so that its two sides
/// cannot drift apart. The encoder writes and returns the value that it is given; the decoder
/// ignores that and returns what it reads.
pub(crate) trait Coder {
    /// Codes a decision that is true with probability `p`.
    fn decision(&mut self, p: u32, bit: bool) -> bool;

    /// Codes one of several symbols.
    fn choice(&mut self, shares: &Shares, symbol: u8) -> u8;
}

pub(crate) struct Encoder<'a> {
    low: u64,
    width: u64,
    out: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Appends to `out`.
    pub(crate) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { low: 0, width: u64::MAX, out }
    }

    pub(crate) fn output_len(&self) -> usize {
        self.out.len()
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, width: u64) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(offset);
        self.width = width;
        if carry {
            // The interval never leaves the first one, so this stops within our own words.
            for byte in self.out.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        if width < NARROW {
            self.out.extend(((self.low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.width <<= 32;
        }
    }

    /// Writes the first multiple of 2^32 in the interval, without its zero word.
    pub(crate) fn finish(mut self) {
        self.narrow(NARROW - 1, 1);
    }
}

impl Coder for Encoder<'_> {
    #[inline(always)]
    fn decision(&mut self, p: u32, bit: bool) -> bool {
        let split = (self.width >> PROBABILITY_BITS) * u64::from(p);
        let (offset, width) = select_unpredictable(bit, (0, split), (split, self.width - split));
        self.narrow(offset, width);
        bit
    }

    #[inline(always)]
    fn choice(&mut self, shares: &Shares, symbol: u8) -> u8 {
        let unit = self.width / u64::from(shares.total());
        let Range { start, end } = shares.of(symbol);
        self.narrow(unit * u64::from(start), unit * u64::from(end - start));
        symbol
    }
}

pub(crate) struct Decoder<'a> {
    /// The code's distance from the low end of the interval.
    value: u64,
    width: u64,
    words: &'a [[u8; 4]],
    /// Words past the end read as zero, and a whole code needs just one of those.
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(words: &'a [[u8; 4]]) -> Self {
        let mut decoder = Self { value: 0, width: u64::MAX, words, position: 0 };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    #[inline(always)]
    fn shift_in(&mut self) {
        let word = self.words.get(self.position).map_or(0, |word| u32::from_be_bytes(*word));
        self.value = self.value << 32 | u64::from(word);
        self.position += 1;
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, width: u64) {
        self.value -= offset;
        self.width = width;
        if width < NARROW {
            self.shift_in();
            self.width <<= 32;
        }
    }

    pub(crate) fn overran(&self) -> bool {
        self.position > self.words.len() + 1
    }

    /// Whether the input ends here, and as the encoder would have ended it.
    pub(crate) fn finished(&self) -> bool {
        self.position == self.words.len() + 1 && self.value < NARROW
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn decision(&mut self, p: u32, _: bool) -> bool {
        let split = (self.width >> PROBABILITY_BITS) * u64::from(p);
        let bit = self.value < split;
        let (offset, width) = if bit { (0, split) } else { (split, self.width - split) };
        self.narrow(offset, width);
        bit
    }

    #[inline(always)]
    fn choice(&mut self, shares: &Shares, _: u8) -> u8 {
        let total = u64::from(shares.total());
        let unit = self.width / total;
        // Only a damaged code points past the total.
        let (symbol, Range { start, end }) = shares.at((self.value / unit).min(total - 1) as u32);
        self.narrow(unit * u64::from(start), unit * u64::from(end - start));
        symbol
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn decisions_return_and_cost_their_information() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for count in 0..1000 {
            // Extreme probabilities, wrong half the time, give the long carries.
            let mut decision =
                || ([1, 65535, rng.random_range(1..65536)][rng.random_range(0..3)], rng.random());
            let decisions: Vec<(u32, bool)> = (0..count).map(|_| decision()).collect();

            let mut code = vec![0xff];
            let mut encoder = Encoder::new(&mut code);
            let mut bits = 0.0;
            for &(p, bit) in &decisions {
                encoder.decision(p, bit);
                bits += 16.0 - f64::from(if bit { p } else { 65536 - p }).log2();
            }
            encoder.finish();
            assert_eq!(code[0], 0xff, "a carry left the code");
            assert!(8.0 * (code.len() - 1) as f64 <= bits + 33.0);

            let mut decoder = Decoder::new(code[1..].as_chunks().0);
            assert!(decisions.iter().all(|&(p, bit)| decoder.decision(p, false) == bit));
            assert!(decoder.finished());
        }
    }
}
