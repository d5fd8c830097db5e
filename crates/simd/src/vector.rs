//! What the back ends with vector registers share.
#![allow(unused_macros, dead_code, reason = "some targets have only `portable`")]

/// Defines `Vector`, a register that can exist only once its back end has been detected.
macro_rules! vector_type {
    ($register:ty, $and:ident, $or:ident, $xor:ident) => {
        /// One register. Only the methods of the token make one, so it proves what the token does.
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct Vector($register);

        vector_type!(@operator BitAnd bitand $and);
        vector_type!(@operator BitOr bitor $or);
        vector_type!(@operator BitXor bitxor $xor);
    };
    (@operator $operator:ident $method:ident $intrinsic:ident) => {
        impl core::ops::$operator for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: a `Vector` exists only on a CPU with its back end's instructions.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}

/// Calls intrinsics that touch no memory, given a token.
macro_rules! intrinsics {
    ($token:expr, $body:expr) => {{
        let _: Self = $token;
        // SAFETY: the token proves that the CPU has the instructions, and they work on registers.
        unsafe { $body }
    }};
}

/// The methods of `Bits` that differ between these back ends only by the register's size.
macro_rules! memory_methods {
    () => {
        #[inline(always)]
        fn vectors(self, blocks: &[Block]) -> &[Vector] {
            // SAFETY: a block is exactly `PARTS` vectors and aligned for them, and any bits are a
            // valid vector once `self` exists.
            unsafe {
                core::slice::from_raw_parts(blocks.as_ptr().cast(), blocks.len() * Self::PARTS)
            }
        }

        #[inline(always)]
        fn vectors_mut(self, blocks: &mut [Block]) -> &mut [Vector] {
            let len = blocks.len() * Self::PARTS;
            // SAFETY: as in `vectors`; any bits are a valid block too, and the borrow is unique.
            unsafe { core::slice::from_raw_parts_mut(blocks.as_mut_ptr().cast(), len) }
        }

        #[inline(always)]
        fn load(self, bytes: &[u8]) -> Vector {
            Vector(bytemuck::pod_read_unaligned(&bytes[..Self::BYTES]))
        }

        #[inline(always)]
        fn store(self, bytes: &mut [u8], v: Vector) {
            bytes[..Self::BYTES].copy_from_slice(bytemuck::bytes_of(&v.0));
        }
    };
}

/// Four byte shuffles of a matrix's columns, whose sum is the images of the 16 low nibbles and then
/// those of the 16 high ones.
///
/// Byte `v` of pick `j` is the index of column `j` of its nibble where `v` has bit `j`. Otherwise its
/// top bit is set, which makes the shuffle give zero.
pub(crate) const NIBBLE_PICKS: [[u8; 32]; 4] = {
    let mut picks = [[0x80; 32]; 4];
    let mut i = 0;
    while i < 4 * 32 {
        let (j, v) = (i / 32, i % 32);
        if v >> j & 1 == 1 {
            picks[j][v] = (v / 16 * 4 + j) as u8;
        }
        i += 1;
    }
    picks
};
