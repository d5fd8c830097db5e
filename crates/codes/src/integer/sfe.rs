//! δ-SFE: adaptive Shannon–Fano–Elias codes, with Elias δ for integers not yet transmitted (NYT).
//!
//! The alphabet is NYT, where there is one, then the integers in order of first appearance. A
//! symbol's SFE codeword is a prefix of the midpoint F of its interval, and truncation leaves the
//! shortest prefix that no other midpoint has. Midpoints are sorted, so only the two neighbours
//! matter: a codeword costs one prefix sum, and the code as a whole is never built.

use indexmap::IndexSet;
use num_bigint::BigUint;

use super::elias::{read_delta, write_delta};
use super::weights::Weights;
use super::{Limits, Model, Scheme};
use crate::wire::{Sink, Source};
use crate::{Error, Result};

const NYT: usize = 0;

pub(super) struct Sfe {
    /// How a new integer is announced.
    scheme: Scheme,
    weights: Weights,
    known: IndexSet<BigUint>,
    known_bits: u64,
}

/// The first `len` bits of `midpoint`.
struct Codeword {
    midpoint: u64,
    len: u32,
}

impl Sfe {
    pub(super) fn new(scheme: Scheme) -> Self {
        let mut weights = Weights::default();
        if scheme != Scheme::DeltaSfeFlagged {
            weights.push();
        }
        Self { scheme, weights, known: IndexSet::new(), known_bits: 0 }
    }

    /// The symbol of the first known integer.
    fn first_symbol(&self) -> usize {
        usize::from(self.scheme != Scheme::DeltaSfeFlagged)
    }

    fn codeword(&self, symbol: usize) -> Codeword {
        // 64 fraction bits tell all midpoints apart while the total is below 2^63.
        let midpoint = |start: u64, weight: u64| {
            ((u128::from(2 * start + weight) << 63) / u128::from(self.weights.total())) as u64
        };
        let start = self.weights.sum_before(symbol);
        let weight = self.weights.get(symbol).expect("the symbol is in the alphabet");
        let own = midpoint(start, weight);
        let before = self.weights.get(symbol.wrapping_sub(1)).map(|w| midpoint(start - w, w));
        let after = self.weights.get(symbol + 1).map(|w| midpoint(start + weight, w));
        let apart = |other: Option<u64>| other.map_or(0, |other| (own ^ other).leading_zeros() + 1);
        Codeword { midpoint: own, len: apart(before).max(apart(after)) }
    }

    fn write_symbol(&self, sink: &mut Sink<'_>, symbol: usize) {
        let Codeword { midpoint, len } = self.codeword(symbol);
        sink.write(midpoint.unbounded_shr(64 - len), len);
    }

    fn read_symbol(&self, source: &mut Source<'_>) -> Result<usize> {
        const UNUSED: Error = Error::Damaged("no integer has this codeword");
        if self.weights.total() == 0 {
            return Err(UNUSED);
        }
        // No other midpoint starts with a symbol's codeword, so its own is the nearest one on one
        // side of the input, read as a fraction.
        let (bits, count) = source.peek()?;
        let near =
            self.weights.find(((u128::from(bits) * u128::from(self.weights.total())) >> 64) as u64);
        for symbol in [near, near + 1, near.wrapping_sub(1)] {
            if self.weights.get(symbol).is_some() {
                let Codeword { midpoint, len } = self.codeword(symbol);
                if (bits ^ midpoint).leading_zeros() >= len.min(count) {
                    return source.skip(len.into()).map(|()| symbol);
                }
            }
        }
        Err(UNUSED)
    }

    fn check_room(&self, value: &BigUint, limits: &Limits) -> Result<()> {
        let Limits { distinct_values: values, distinct_bits: bits, .. } = *limits;
        if self.known.len() >= values || self.known_bits + value.bits() > bits {
            return Err(Error::AlphabetTooLarge { values, bits });
        }
        Ok(())
    }

    fn learn(&mut self, value: &BigUint) -> Result<()> {
        if !self.known.insert(value.clone()) {
            return Err(Error::Damaged("a known integer is announced as new"));
        }
        self.known_bits += value.bits();
        self.weights.push();
        if self.scheme == Scheme::DeltaSfeIncrement {
            self.weights.increment(NYT);
        }
        Ok(())
    }
}

impl Model for Sfe {
    fn write(&mut self, sink: &mut Sink<'_>, value: &BigUint, limits: &Limits) -> Result<()> {
        let flagged = self.scheme == Scheme::DeltaSfeFlagged;
        if let Some(index) = self.known.get_index_of(value) {
            let symbol = self.first_symbol() + index;
            if flagged {
                sink.write(1, 1);
            }
            self.write_symbol(sink, symbol);
            self.weights.increment(symbol);
            return Ok(());
        }
        self.check_room(value, limits)?;
        if flagged {
            write_delta(sink, &(value + 1u8));
        } else {
            self.write_symbol(sink, NYT);
            write_delta(sink, value);
        }
        self.learn(value)
    }

    fn read(&mut self, source: &mut Source<'_>, limits: &Limits) -> Result<BigUint> {
        let flagged = self.scheme == Scheme::DeltaSfeFlagged;
        let known = if !flagged {
            Some(self.read_symbol(source)?).filter(|&symbol| symbol != NYT)
        } else if source.peek()?.0 >> 63 == 1 {
            source.skip(1)?;
            Some(self.read_symbol(source)?)
        } else {
            None
        };
        if let Some(symbol) = known {
            self.weights.increment(symbol);
            return Ok(self.known[symbol - self.first_symbol()].clone());
        }
        let value = read_delta(source, limits.integer_bits.saturating_add(1))?
            .ok_or(Error::IntegerTooLarge(limits.integer_bits))?
            - u8::from(flagged);
        limits.check_size(value.bits())?;
        self.check_room(&value, limits)?;
        self.learn(&value)?;
        Ok(value)
    }
}
