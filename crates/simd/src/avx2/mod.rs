//! AVX2 with BMI2: Intel since Haswell, AMD since Excavator.
#![cfg(target_arch = "x86_64")]
#![allow(unsafe_code)]

mod lanes;
mod sort;

use core::arch::x86_64::*;

use crate::token::Avx2;
use crate::vector::NIBBLE_PICKS;
use crate::{Bits, Block};

vector_type!(__m256i, _mm256_and_si256, _mm256_or_si256, _mm256_xor_si256);

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;

/// Keeps a long sum in the order in which it is written. Left alone, the compiler regroups the terms
/// of a field product and loads them early, and with 16 registers a third of its code is spills.
#[inline]
#[target_feature(enable = "avx2")]
fn in_order(mut v: __m256i) -> __m256i {
    // SAFETY: the assembly is a comment; it leaves the register and memory as they are.
    unsafe { core::arch::asm!("/* {} */", inout(ymm_reg) v, options(nostack, preserves_flags)) };
    v
}

impl Avx2 {
    /// Looks each nibble up in a table of 16 bytes. The table is a register, so no address
    /// depends on the nibbles.
    #[inline(always)]
    fn look_up(self, table: [u64; 2], nibbles: Vector) -> Vector {
        Vector(intrinsics!(self, {
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytemuck::cast(table)), nibbles.0)
        }))
    }

    /// The low halves of `a` and `b`, then their high halves.
    #[inline(always)]
    fn zip128(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        intrinsics!(self, {
            [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)]
        })
    }
}

impl Bits for Avx2 {
    type V = Vector;
    /// The images of the 16 low nibbles, then those of the 16 high nibbles.
    type Matrix = [[u64; 2]; 2];
    /// The low nibbles and the high nibbles.
    type Operand = [Vector; 2];

    const BYTES: usize = 32;

    memory_methods!();

    #[inline(always)]
    fn splat8(self, byte: u8) -> Vector {
        Vector(intrinsics!(self, _mm256_set1_epi8(byte as i8)))
    }

    #[inline(always)]
    fn splat64(self, word: u64) -> Vector {
        Vector(intrinsics!(self, _mm256_set1_epi64x(word as i64)))
    }

    #[inline(always)]
    fn xor_and(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        Vector(intrinsics!(self, in_order((sum ^ (a & b)).0)))
    }

    #[inline(always)]
    fn shl64(self, v: Vector, count: u32) -> Vector {
        Vector(intrinsics!(self, _mm256_sllv_epi64(v.0, self.splat64(count.into()).0)))
    }

    #[inline(always)]
    fn shr64(self, v: Vector, count: u32) -> Vector {
        Vector(intrinsics!(self, _mm256_srlv_epi64(v.0, self.splat64(count.into()).0)))
    }

    #[inline(always)]
    fn zip64(self, a: Vector, b: Vector) -> [Vector; 2] {
        let [low, high] = intrinsics!(self, {
            // Left alone, the compiler makes four `vpermq` of this, which are slow on AMD.
            let even = in_order(_mm256_unpacklo_epi64(a.0, b.0));
            self.zip128(even, in_order(_mm256_unpackhi_epi64(a.0, b.0)))
        });
        [Vector(low), Vector(high)]
    }

    #[inline(always)]
    fn unzip64(self, low: Vector, high: Vector) -> [Vector; 2] {
        let [a, b] = self.zip128(low.0, high.0);
        intrinsics!(
            self,
            [Vector(_mm256_unpacklo_epi64(a, b)), Vector(_mm256_unpackhi_epi64(a, b))]
        )
    }

    #[inline(always)]
    fn parities64(self, v: Vector) -> u8 {
        let nibbles = (v ^ self.shr64(v, 4)) & self.splat64(0x0f * EVERY_BYTE);
        let of_bytes = self.look_up([0x0100_0001_0001_0100, 0x0001_0100_0100_0001], nibbles);
        intrinsics!(self, {
            let sums = _mm256_sad_epu8(of_bytes.0, self.zero().0);
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_slli_epi64::<63>(sums))) as u8
        })
    }

    #[inline(always)]
    fn masks64(self, bits: u8) -> Vector {
        let own = Vector(bytemuck::cast([1u64, 2, 4, 8]));
        Vector(intrinsics!(self, _mm256_cmpeq_epi64((self.splat64(bits.into()) & own).0, own.0)))
    }

    #[inline(always)]
    fn first_byte(self, v: Vector) -> u8 {
        intrinsics!(self, _mm256_cvtsi256_si32(v.0)) as u8
    }

    #[inline(always)]
    fn shift_bytes_down(self, v: Vector) -> Vector {
        let [_, high] = self.zip128(v.0, self.zero().0);
        Vector(intrinsics!(self, _mm256_alignr_epi8::<1>(high, v.0)))
    }

    #[inline(always)]
    fn bit_of_bytes(self, v: Vector, bit: u32) -> u64 {
        u64::from(intrinsics!(self, _mm256_movemask_epi8(self.shl64(v, 7 - bit).0)) as u32)
    }

    #[inline(always)]
    fn zero_bytes(self, v: Vector) -> u64 {
        self.bit_of_bytes(Vector(intrinsics!(self, _mm256_cmpeq_epi8(v.0, self.zero().0))), 7)
    }

    #[inline(always)]
    fn clear_where_zero(self, flags: Vector, v: Vector) -> Vector {
        Vector(intrinsics!(self, _mm256_min_epu8(flags.0, v.0)))
    }

    #[inline(always)]
    fn masks8(self, bits: u64) -> Vector {
        let source = bytemuck::cast([0, EVERY_BYTE, 2 * EVERY_BYTE, 3 * EVERY_BYTE]);
        let own = self.splat64(0x8040_2010_0804_0201);
        Vector(intrinsics!(self, {
            let spread = Vector(_mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), source));
            _mm256_cmpeq_epi8((spread & own).0, own.0)
        }))
    }

    #[inline(always)]
    fn matrix(self, columns: u64) -> Self::Matrix {
        let mut tables = self.zero();
        for pick in &NIBBLE_PICKS {
            tables = tables ^ self.look_up([columns; 2], self.load(pick));
        }
        bytemuck::cast(tables.0)
    }

    #[inline(always)]
    fn operand(self, v: Vector) -> [Vector; 2] {
        let nibble = self.splat64(0x0f * EVERY_BYTE);
        [v & nibble, self.shr64(v, 4) & nibble]
    }

    #[inline(always)]
    fn apply(self, matrix: &Self::Matrix, [low, high]: [Vector; 2]) -> Vector {
        self.look_up(matrix[0], low) ^ self.look_up(matrix[1], high)
    }

    #[inline(always)]
    fn apply_to_nibbles(self, matrix: &Self::Matrix, v: Vector) -> Vector {
        self.look_up(matrix[0], v)
    }
}
