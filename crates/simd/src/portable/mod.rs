//! Plain 64-bit integers, for every CPU.

mod lanes;
mod sort;

use nieder_secret::ct;

use crate::token::Portable;
use crate::{Bits, Block};

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;

/// Widens the lowest bit of each byte to the whole byte.
#[inline(always)]
fn widen(bits: u64) -> u64 {
    let bits = ct::opaque(bits & EVERY_BYTE);
    (bits << 8).wrapping_sub(bits)
}

/// A vector is eight bytes in memory order, so that it can alias a [`Block`]. `u64::from_le` gives
/// the number that they spell.
impl Bits for Portable {
    type V = u64;
    /// Each column, in every byte.
    type Matrix = [u64; 8];
    /// Each bit of the bytes, as byte masks.
    type Operand = [u64; 8];

    const BYTES: usize = 8;

    #[inline(always)]
    fn vectors(self, blocks: &[Block]) -> &[u64] {
        bytemuck::cast_slice(blocks)
    }

    #[inline(always)]
    fn vectors_mut(self, blocks: &mut [Block]) -> &mut [u64] {
        bytemuck::cast_slice_mut(blocks)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> u64 {
        bytemuck::pod_read_unaligned(&bytes[..8])
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8], v: u64) {
        bytes[..8].copy_from_slice(&v.to_ne_bytes());
    }

    #[inline(always)]
    fn splat8(self, byte: u8) -> u64 {
        u64::from(byte).wrapping_mul(EVERY_BYTE)
    }

    #[inline(always)]
    fn splat64(self, word: u64) -> u64 {
        word.to_le()
    }

    #[inline(always)]
    fn shl64(self, v: u64, count: u32) -> u64 {
        (u64::from_le(v) << count).to_le()
    }

    #[inline(always)]
    fn shr64(self, v: u64, count: u32) -> u64 {
        (u64::from_le(v) >> count).to_le()
    }

    #[inline(always)]
    fn zip64(self, a: u64, b: u64) -> [u64; 2] {
        [a, b]
    }

    #[inline(always)]
    fn unzip64(self, low: u64, high: u64) -> [u64; 2] {
        [low, high]
    }

    #[inline(always)]
    fn parities64(self, v: u64) -> u8 {
        (v.count_ones() & 1) as u8
    }

    #[inline(always)]
    fn masks64(self, bits: u8) -> u64 {
        ct::mask(bits.into())
    }

    #[inline(always)]
    fn first_byte(self, v: u64) -> u8 {
        u64::from_le(v) as u8
    }

    #[inline(always)]
    fn shift_bytes_down(self, v: u64) -> u64 {
        self.shr64(v, 8)
    }

    #[inline(always)]
    fn bit_of_bytes(self, v: u64, bit: u32) -> u64 {
        // The product moves bit 8i to bit 56 + i, and no two of its terms meet.
        (u64::from_le(v) >> bit & EVERY_BYTE).wrapping_mul(0x0102_0408_1020_4080) >> 56
    }

    #[inline(always)]
    fn zero_bytes(self, v: u64) -> u64 {
        let low = 0x7f * EVERY_BYTE;
        self.bit_of_bytes(!((v & low).wrapping_add(low) | v), 7)
    }

    #[inline(always)]
    fn clear_where_zero(self, flags: u64, v: u64) -> u64 {
        let low = 0x7f * EVERY_BYTE;
        flags & ((v & low).wrapping_add(low) | v) >> 7
    }

    #[inline(always)]
    fn masks8(self, bits: u64) -> u64 {
        let own = (bits & 0xff).wrapping_mul(EVERY_BYTE) & 0x8040_2010_0804_0201;
        widen(own.wrapping_add(0x7f * EVERY_BYTE) >> 7).to_le()
    }

    #[inline(always)]
    fn matrix(self, columns: u64) -> [u64; 8] {
        columns.to_le_bytes().map(|column| u64::from(column).wrapping_mul(EVERY_BYTE))
    }

    // These two are written out, because the tests' build does not unroll loops.
    #[inline(always)]
    fn operand(self, v: u64) -> [u64; 8] {
        let mask = |bit: u32| widen(v >> bit);
        [mask(0), mask(1), mask(2), mask(3), mask(4), mask(5), mask(6), mask(7)]
    }

    #[inline(always)]
    fn apply(self, matrix: &[u64; 8], operand: [u64; 8]) -> u64 {
        let term = |bit: usize| matrix[bit] & operand[bit];
        term(0) ^ term(1) ^ term(2) ^ term(3) ^ term(4) ^ term(5) ^ term(6) ^ term(7)
    }
}
