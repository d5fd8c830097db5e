//! Wiped, aligned memory that is read as bytes, as numbers or as vectors.
//!
//! Numbers are little-endian on every platform, so bit `i` of the memory means the same in each
//! view. We call `i` the bit's *address*: 32-bit lane `j` has the addresses `32 j..32 j + 32`.

use core::ops::{Deref, DerefMut};

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd};

pub(crate) struct Array(Buffer<Block>);

impl Array {
    /// At least `len` zero bytes: a whole number of blocks.
    pub(crate) fn new(len: usize) -> Self {
        Self(Buffer::new(len.div_ceil(size_of::<Block>())))
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }

    /// The numbers of `N` bytes each.
    #[inline(always)]
    pub(crate) fn lanes<const N: usize>(&self) -> &[[u8; N]] {
        self.bytes().as_chunks().0
    }

    /// The numbers of `N` bytes each.
    #[inline(always)]
    pub(crate) fn lanes_mut<const N: usize>(&mut self) -> &mut [[u8; N]] {
        self.bytes_mut().as_chunks_mut().0
    }
}

impl Deref for Array {
    type Target = [Block];

    #[inline(always)]
    fn deref(&self) -> &[Block] {
        &self.0
    }
}

impl DerefMut for Array {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Block] {
        &mut self.0
    }
}

/// The address bits that select within one vector. The higher ones number the vectors.
pub(crate) const fn inner_bits<S: Simd>() -> usize {
    (8 * S::BYTES).ilog2() as usize
}

/// The mask of those bits of vector `index` whose address has `bit` set.
#[inline(always)]
pub(crate) fn address_mask<S: Simd>(s: S, bit: usize, index: usize) -> S::V {
    static MASKS: [[u8; 64]; 9] = {
        let mut masks = [[0; 64]; 9];
        let mut i = 0;
        while i < 9 * 512 {
            let (bit, address) = (i / 512, i % 512);
            masks[bit][address / 8] |= ((address >> bit & 1) << (address % 8)) as u8;
            i += 1;
        }
        masks
    };
    match bit.checked_sub(inner_bits::<S>()) {
        Some(outer) => s.splat64((index as u64 >> outer & 1).wrapping_neg()),
        None => s.load(&MASKS[bit]),
    }
}

/// `value` in every 32-bit lane.
#[inline(always)]
pub(crate) fn splat32<S: Simd>(s: S, value: u32) -> S::V {
    s.splat64(u64::from(value) << 32 | u64::from(value))
}
