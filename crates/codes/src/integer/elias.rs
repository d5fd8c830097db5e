//! Elias γ and δ.

use num_bigint::BigUint;

use super::{Limits, Model};
use crate::wire::{Sink, Source};
use crate::{Error, Result};

pub(super) struct Gamma;

impl Model for Gamma {
    fn write(&mut self, sink: &mut Sink<'_>, value: &BigUint, _: &Limits) -> Result<()> {
        sink.write_word(value, 2 * value.bits() - 1);
        Ok(())
    }

    fn read(&mut self, source: &mut Source<'_>, limits: &Limits) -> Result<BigUint> {
        let bits = read_gamma_size(source, limits.integer_bits)?;
        source.read_word(bits.ok_or(Error::IntegerTooLarge(limits.integer_bits))?)
    }
}

pub(super) struct Delta;

impl Model for Delta {
    fn write(&mut self, sink: &mut Sink<'_>, value: &BigUint, _: &Limits) -> Result<()> {
        write_delta(sink, value);
        Ok(())
    }

    fn read(&mut self, source: &mut Source<'_>, limits: &Limits) -> Result<BigUint> {
        read_delta(source, limits.integer_bits)?.ok_or(Error::IntegerTooLarge(limits.integer_bits))
    }
}

/// Takes the zeros of a γ codeword and returns the size of its integer, unless that is past `max`.
fn read_gamma_size(source: &mut Source<'_>, max: u64) -> Result<Option<u64>> {
    let mut size = 1;
    loop {
        let (bits, count) = source.peek()?;
        let zeros = u64::from(bits.leading_zeros().min(count));
        size += zeros;
        if size > max {
            return Ok(None);
        }
        if count == 0 {
            return Err(Error::CutOff);
        }
        source.skip(zeros)?;
        if bits != 0 {
            return Ok(Some(size));
        }
    }
}

pub(crate) fn write_delta(sink: &mut Sink<'_>, value: &BigUint) {
    let size = value.bits();
    sink.write_word(&u128::from(size), u64::from(2 * size.ilog2() + 1));
    let mut tail = value.clone();
    tail.set_bit(size - 1, false);
    sink.write_word(&tail, size - 1);
}

/// Takes a δ codeword, unless its integer has more than `max_bits`.
pub(crate) fn read_delta(source: &mut Source<'_>, max_bits: u64) -> Result<Option<BigUint>> {
    let Some(size_bits) = read_gamma_size(source, 64)? else { return Ok(None) };
    let size = source.read(size_bits as u32)?;
    if size > max_bits {
        return Ok(None);
    }
    let mut value: BigUint = source.read_word(size - 1)?;
    value.set_bit(size - 1, true);
    Ok(Some(value))
}

/// Takes the δ codeword of a count, unless that is past `max`.
pub(crate) fn read_count(source: &mut Source<'_>, max: u64) -> Result<Option<u64>> {
    let Some(size_bits) = read_gamma_size(source, 64)? else { return Ok(None) };
    let size @ ..=64 = source.read(size_bits as u32)? else { return Ok(None) };
    Ok(Some(1 << (size - 1) | source.read(size as u32 - 1)?).filter(|&count| count <= max))
}
