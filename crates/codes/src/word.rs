//! The two kinds of number that the constructions compute with, and their place in a bit string.

use std::fmt::Debug;
use std::ops::Shl;

use nieder_bits::{BitReader, overwrite};
use num_bigint::BigUint;
use num_integer::Integer;

pub(crate) use sealed::Arithmetic;

/// A number that a [`Carrier`](crate::Carrier) computes with: `u128` or [`BigUint`].
///
/// It only names those two. What its private supertrait offers may change in any release.
pub trait Word: Arithmetic {}

impl Word for u128 {}
impl Word for BigUint {}

mod sealed {
    use super::*;

    pub trait Arithmetic: Clone + Debug + Integer + From<u64> + Shl<u64, Output = Self> {
        /// The size of the largest value.
        const MAX_BITS: u64;

        fn bit_len(&self) -> u64;

        /// Digit `index` in base 2^64, from the least significant.
        fn limb(&self, index: u64) -> u64;

        fn read(reader: &mut BitReader<'_>, count: u64) -> Self;
    }
}

impl Arithmetic for u128 {
    const MAX_BITS: u64 = 128;

    fn bit_len(&self) -> u64 {
        (128 - self.leading_zeros()).into()
    }

    fn limb(&self, index: u64) -> u64 {
        (self >> (64 * index)) as u64
    }

    fn read(reader: &mut BitReader<'_>, count: u64) -> Self {
        limbs(count).fold(0, |high, (_, width)| high << 64 | u128::from(reader.read(width)))
    }
}

impl Arithmetic for BigUint {
    const MAX_BITS: u64 = u64::MAX;

    fn bit_len(&self) -> u64 {
        self.bits()
    }

    fn limb(&self, index: u64) -> u64 {
        self.iter_u64_digits().nth(index as usize).unwrap_or(0)
    }

    fn read(reader: &mut BitReader<'_>, count: u64) -> Self {
        if count <= 64 {
            return reader.read(count as u32).into();
        }
        let bytes: Vec<u8> =
            limbs(count).flat_map(|(_, width)| reader.read(width).to_be_bytes()).collect();
        Self::from_bytes_be(&bytes)
    }
}

/// The index and width of each limb of a `count`-bit field, most significant first.
pub(crate) fn limbs(count: u64) -> impl Iterator<Item = (u64, u32)> {
    (0..count.div_ceil(64)).rev().map(move |index| (index, (count - 64 * index).min(64) as u32))
}

/// ⌈log2 `range`⌉, the bits that hold any number below `range` ≥ 1.
pub(crate) fn ceil_log2<W: Word>(range: &W) -> u64 {
    (range.clone() - W::one()).bit_len()
}

/// The `count` bits at `position`.
pub(crate) fn load<W: Word>(bytes: &[u8], position: u64, count: u64) -> W {
    W::read(&mut BitReader::at(bytes, position), count)
}

/// Replaces the `count` bits at `position`.
pub(crate) fn store<W: Word>(bytes: &mut [u8], mut position: u64, value: &W, count: u64) {
    for (index, width) in limbs(count) {
        overwrite(bytes, position, value.limb(index), width);
        position += u64::from(width);
    }
}
