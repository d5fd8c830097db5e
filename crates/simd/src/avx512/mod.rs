//! AVX-512 with GFNI and VBMI: Intel since Ice Lake, AMD since Zen 4.
#![cfg(target_arch = "x86_64")]
#![allow(unsafe_code)]

mod lanes;
mod sort;

use core::arch::x86_64::*;

use crate::token::Avx512;
use crate::{Bits, Block};

vector_type!(__m512i, _mm512_and_si512, _mm512_or_si512, _mm512_xor_si512);

impl Avx512 {
    /// Lanes 0 to 7 are those of `a`, and 8 to 15 those of `b`.
    #[inline(always)]
    fn pick64(self, a: Vector, b: Vector, lanes: [u64; 8]) -> Vector {
        Vector(intrinsics!(self, _mm512_permutex2var_epi64(a.0, bytemuck::cast(lanes), b.0)))
    }
}

impl Bits for Avx512 {
    type V = Vector;
    /// The rows, last first, as `gf2p8affineqb` takes them.
    type Matrix = u64;
    type Operand = Vector;

    const BYTES: usize = 64;

    memory_methods!();

    #[inline(always)]
    fn splat8(self, byte: u8) -> Vector {
        Vector(intrinsics!(self, _mm512_set1_epi8(byte as i8)))
    }

    #[inline(always)]
    fn splat64(self, word: u64) -> Vector {
        Vector(intrinsics!(self, _mm512_set1_epi64(word as i64)))
    }

    #[inline(always)]
    fn xor_and(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        Vector(intrinsics!(self, _mm512_ternarylogic_epi64::<0x78>(sum.0, a.0, b.0)))
    }

    #[inline(always)]
    fn shl64(self, v: Vector, count: u32) -> Vector {
        Vector(intrinsics!(self, _mm512_sllv_epi64(v.0, self.splat64(count.into()).0)))
    }

    #[inline(always)]
    fn shr64(self, v: Vector, count: u32) -> Vector {
        Vector(intrinsics!(self, _mm512_srlv_epi64(v.0, self.splat64(count.into()).0)))
    }

    #[inline(always)]
    fn zip64(self, a: Vector, b: Vector) -> [Vector; 2] {
        [
            self.pick64(a, b, [0, 8, 1, 9, 2, 10, 3, 11]),
            self.pick64(a, b, [4, 12, 5, 13, 6, 14, 7, 15]),
        ]
    }

    #[inline(always)]
    fn unzip64(self, low: Vector, high: Vector) -> [Vector; 2] {
        [
            self.pick64(low, high, [0, 2, 4, 6, 8, 10, 12, 14]),
            self.pick64(low, high, [1, 3, 5, 7, 9, 11, 13, 15]),
        ]
    }

    #[inline(always)]
    fn parities64(self, v: Vector) -> u8 {
        intrinsics!(self, _mm512_test_epi64_mask(_mm512_popcnt_epi64(v.0), self.splat64(1).0))
    }

    #[inline(always)]
    fn masks64(self, bits: u8) -> Vector {
        Vector(intrinsics!(self, _mm512_movm_epi64(bits)))
    }

    #[inline(always)]
    fn first_byte(self, v: Vector) -> u8 {
        intrinsics!(self, _mm512_cvtsi512_si32(v.0)) as u8
    }

    #[inline(always)]
    fn shift_bytes_down(self, v: Vector) -> Vector {
        Vector(intrinsics!(self, {
            _mm512_alignr_epi8::<1>(_mm512_alignr_epi64::<2>(self.zero().0, v.0), v.0)
        }))
    }

    #[inline(always)]
    fn bit_of_bytes(self, v: Vector, bit: u32) -> u64 {
        intrinsics!(self, _mm512_test_epi8_mask(v.0, _mm512_set1_epi8(1 << bit)))
    }

    #[inline(always)]
    fn zero_bytes(self, v: Vector) -> u64 {
        intrinsics!(self, _mm512_testn_epi8_mask(v.0, v.0))
    }

    #[inline(always)]
    fn clear_where_zero(self, flags: Vector, v: Vector) -> Vector {
        Vector(intrinsics!(self, _mm512_min_epu8(flags.0, v.0)))
    }

    #[inline(always)]
    fn masks8(self, bits: u64) -> Vector {
        Vector(intrinsics!(self, _mm512_movm_epi8(bits)))
    }

    #[inline(always)]
    fn matrix(self, columns: u64) -> u64 {
        // Applied to the unit vectors, last first, the instruction transposes its matrix.
        intrinsics!(self, {
            let units = _mm_cvtsi64_si128(0x0102_0408_1020_4080);
            let reversed = _mm_cvtsi64_si128(columns.swap_bytes() as i64);
            _mm_cvtsi128_si64(_mm_gf2p8affine_epi64_epi8::<0>(units, reversed)) as u64
        })
    }

    #[inline(always)]
    fn operand(self, v: Vector) -> Vector {
        v
    }

    #[inline(always)]
    fn apply(self, matrix: &u64, v: Vector) -> Vector {
        Vector(intrinsics!(self, _mm512_gf2p8affine_epi64_epi8::<0>(v.0, self.splat64(*matrix).0)))
    }
}
