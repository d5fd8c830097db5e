use core::ops::{BitAnd, BitOr, BitXor};

use bytemuck::{Pod, Zeroable};

use crate::Block;
use crate::token::Token;

/// Linear algebra over GF(2) on one vector register. Every operation takes constant time.
pub trait Bits: Token {
    /// One register.
    type V: Copy
        + Send
        + Sync
        + BitXor<Output = Self::V>
        + BitAnd<Output = Self::V>
        + BitOr<Output = Self::V>;
    /// An 8×8 bit matrix, ready for [`apply`](Self::apply). It is a whole number of `u64`, and
    /// linear: the XOR of two prepared matrices is their prepared sum.
    type Matrix: Pod + Zeroable + Send + Sync;
    /// A vector, ready to have several matrices applied to it.
    type Operand: Copy;

    /// The bytes in a vector: 8, 16, 32 or 64.
    const BYTES: usize;
    /// The vectors in a [`Block`].
    const PARTS: usize = 64 / Self::BYTES;

    /// Blocks as [`PARTS`](Self::PARTS) vectors each.
    fn vectors(self, blocks: &[Block]) -> &[Self::V];
    /// Blocks as [`PARTS`](Self::PARTS) vectors each.
    fn vectors_mut(self, blocks: &mut [Block]) -> &mut [Self::V];
    /// The first [`BYTES`](Self::BYTES) bytes, at any alignment.
    fn load(self, bytes: &[u8]) -> Self::V;
    /// The same, but where `N` is less than a vector it reads only `N` bytes, and the rest are zero.
    #[inline(always)]
    fn load_at_most<const N: usize>(self, bytes: &[u8]) -> Self::V {
        if N >= Self::BYTES {
            return self.load(bytes);
        }
        let mut padded = [0; 64];
        padded[..N].copy_from_slice(&bytes[..N]);
        self.load(&padded)
    }
    /// Overwrites the first [`BYTES`](Self::BYTES) bytes, at any alignment.
    fn store(self, bytes: &mut [u8], v: Self::V);

    /// `word` in every 64-bit lane.
    fn splat64(self, word: u64) -> Self::V;
    /// `byte` in every byte.
    fn splat8(self, byte: u8) -> Self::V;
    /// No bit set.
    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat64(0)
    }
    /// `sum ^ (a & b)`.
    #[inline(always)]
    fn xor_and(self, sum: Self::V, a: Self::V, b: Self::V) -> Self::V {
        sum ^ (a & b)
    }
    /// Each 64-bit lane shifted up by a public `count` < 64.
    fn shl64(self, v: Self::V, count: u32) -> Self::V;
    /// Each 64-bit lane shifted down by a public `count` < 64.
    fn shr64(self, v: Self::V, count: u32) -> Self::V;
    /// The 64-bit lanes `a0 b0 a1 b1 …`, in two vectors.
    fn zip64(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// The inverse of [`zip64`](Self::zip64).
    fn unzip64(self, low: Self::V, high: Self::V) -> [Self::V; 2];
    /// Bit `i` is the parity of 64-bit lane `i`.
    fn parities64(self, v: Self::V) -> u8;
    /// 64-bit lane `i` is all ones where bit `i` is set.
    fn masks64(self, bits: u8) -> Self::V;

    /// Byte 0.
    fn first_byte(self, v: Self::V) -> u8;
    /// Drops byte 0, moves the others down, and puts zero on top.
    fn shift_bytes_down(self, v: Self::V) -> Self::V;
    /// Bit `i` is bit `bit` of byte `i`.
    fn bit_of_bytes(self, v: Self::V, bit: u32) -> u64;
    /// Bit `i` tells whether byte `i` is zero.
    fn zero_bytes(self, v: Self::V) -> u64;
    /// `flags`, whose bytes are 0 or 1, with zero wherever `v` has a zero byte.
    fn clear_where_zero(self, flags: Self::V, v: Self::V) -> Self::V;
    /// Byte `i` is all ones where bit `i` is set.
    fn masks8(self, bits: u64) -> Self::V;

    /// The matrix whose column `j`, the image of bit `j`, is byte `j` of `columns`.
    fn matrix(self, columns: u64) -> Self::Matrix;
    /// Does the part of [`apply`](Self::apply) that needs no matrix.
    fn operand(self, v: Self::V) -> Self::Operand;
    /// Multiplies each byte by the matrix.
    fn apply(self, matrix: &Self::Matrix, operand: Self::Operand) -> Self::V;
    /// [`apply`](Self::apply), for bytes below 16.
    #[inline(always)]
    fn apply_to_nibbles(self, matrix: &Self::Matrix, v: Self::V) -> Self::V {
        self.apply(matrix, self.operand(v))
    }
}

/// Exchanges bit `i` of byte `j` with bit `j` of byte `i`.
#[inline(always)]
pub fn transpose_8x8(mut x: u64) -> u64 {
    for (shift, mask) in [(7, 0x00aa_00aa_00aa_00aa), (14, 0xcccc_0000_cccc), (28, 0xf0f0_f0f0)] {
        let moved = (x ^ x >> shift) & mask;
        x ^= moved ^ moved << shift;
    }
    x
}
