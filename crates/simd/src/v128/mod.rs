//! 128-bit vectors: SSE4 on x86-64, NEON on AArch64 and simd128 on WebAssembly.
//!
//! The traits are implemented once, over the functions of the module `cpu`. That is a file for each
//! instruction set, and `sse4.rs` says what the less obvious functions do.
#![cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
#![allow(unsafe_code)]
#![cfg_attr(target_arch = "wasm32", allow(unused_unsafe))]

/// Defines functions that each take the token and then call intrinsics.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(super) fn $name(_: super::V128, $($argument: $type),*) -> $result {
            // SAFETY: the token proves that the CPU has the instructions, and they work on registers.
            unsafe { $body }
        }
    )*};
}

#[cfg_attr(target_arch = "x86_64", path = "sse4.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(target_arch = "wasm32", path = "simd128.rs")]
mod cpu;
mod lanes;
mod sort;

use bytemuck::cast;

use self::cpu::{R, and, or, xor};
use crate::token::V128;
use crate::vector::NIBBLE_PICKS;
use crate::{Bits, Block};

vector_type!(R, and, or, xor);

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;

impl V128 {
    #[inline(always)]
    fn words(self, words: [u64; 2]) -> Vector {
        Vector(cast(words))
    }

    /// The table is a register, so no address depends on the indices.
    #[inline(always)]
    fn shuffle(self, table: Vector, indices: Vector) -> Vector {
        Vector(cpu::shuffle(self, table.0, indices.0))
    }

    /// All ones in each byte of `v` that has the one bit of that byte of `own`.
    #[inline(always)]
    fn has_bits(self, v: Vector, own: Vector) -> Vector {
        Vector(cpu::equal8(self, (v & own).0, own.0))
    }
}

impl Bits for V128 {
    type V = Vector;
    /// The images of the 16 low nibbles, then those of the 16 high nibbles.
    type Matrix = [[u64; 2]; 2];
    /// The low nibbles and the high nibbles.
    type Operand = [Vector; 2];

    const BYTES: usize = 16;

    memory_methods!();

    #[inline(always)]
    fn splat8(self, byte: u8) -> Vector {
        Vector(cpu::splat8(self, byte))
    }

    #[inline(always)]
    fn splat64(self, word: u64) -> Vector {
        Vector(cpu::splat64(self, word))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn xor_and(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        Vector(cpu::in_order(self, (sum ^ (a & b)).0))
    }

    #[inline(always)]
    fn shl64(self, v: Vector, count: u32) -> Vector {
        Vector(cpu::shl64(self, v.0, count))
    }

    #[inline(always)]
    fn shr64(self, v: Vector, count: u32) -> Vector {
        Vector(cpu::shr64(self, v.0, count))
    }

    #[inline(always)]
    fn zip64(self, a: Vector, b: Vector) -> [Vector; 2] {
        [Vector(cpu::lows64(self, a.0, b.0)), Vector(cpu::highs64(self, a.0, b.0))]
    }

    #[inline(always)]
    fn unzip64(self, low: Vector, high: Vector) -> [Vector; 2] {
        self.zip64(low, high)
    }

    #[inline(always)]
    fn parities64(self, v: Vector) -> u8 {
        let [low, high]: [u64; 2] = cast(v.0);
        (low.count_ones() & 1 | (high.count_ones() & 1) << 1) as u8
    }

    #[inline(always)]
    fn masks64(self, bits: u8) -> Vector {
        self.has_bits(self.splat8(bits), self.words([EVERY_BYTE, 2 * EVERY_BYTE]))
    }

    #[inline(always)]
    fn first_byte(self, v: Vector) -> u8 {
        cast::<_, [u32; 4]>(v.0)[0] as u8
    }

    #[inline(always)]
    fn shift_bytes_down(self, v: Vector) -> Vector {
        self.shuffle(v, self.words([0x0807_0605_0403_0201, 0x800f_0e0d_0c0b_0a09]))
    }

    #[inline(always)]
    fn bit_of_bytes(self, v: Vector, bit: u32) -> u64 {
        cpu::top_bits(self, self.shl64(v, 7 - bit).0).into()
    }

    #[inline(always)]
    fn zero_bytes(self, v: Vector) -> u64 {
        cpu::top_bits(self, cpu::equal8(self, v.0, self.zero().0)).into()
    }

    #[inline(always)]
    fn clear_where_zero(self, flags: Vector, v: Vector) -> Vector {
        Vector(cpu::min8(self, flags.0, v.0))
    }

    #[inline(always)]
    fn masks8(self, bits: u64) -> Vector {
        let spread = self.shuffle(self.splat64(bits), self.words([0, EVERY_BYTE]));
        self.has_bits(spread, self.splat64(0x8040_2010_0804_0201))
    }

    #[inline(always)]
    fn matrix(self, columns: u64) -> Self::Matrix {
        let (columns, mut low, mut high) = (self.splat64(columns), self.zero(), self.zero());
        for pick in &NIBBLE_PICKS {
            low = low ^ self.shuffle(columns, self.load(pick));
            high = high ^ self.shuffle(columns, self.load(&pick[16..]));
        }
        [cast(low.0), cast(high.0)]
    }

    #[inline(always)]
    fn operand(self, v: Vector) -> [Vector; 2] {
        let nibble = self.splat8(0x0f);
        [v & nibble, self.shr64(v, 4) & nibble]
    }

    #[inline(always)]
    fn apply(self, matrix: &Self::Matrix, [low, high]: [Vector; 2]) -> Vector {
        self.apply_to_nibbles(matrix, low) ^ self.shuffle(self.words(matrix[1]), high)
    }

    #[inline(always)]
    fn apply_to_nibbles(self, matrix: &Self::Matrix, v: Vector) -> Vector {
        self.shuffle(self.words(matrix[0]), v)
    }
}
