//! Moving elements into and out of slices.

use nieder_simd::{Block, Simd, enter};

use super::Sliced;
use crate::field::MAX_DEGREE;
use crate::split::Split;

impl<S: Simd> Sliced<S> {
    /// Puts up to 512 elements into the first lanes of `out`, and zeros into the others.
    pub fn pack(self, out: &mut [Block], elements: &[u16]) {
        let s = self.s;
        enter!(s, {
            out.fill(Block::ZERO);
            for (group, elements) in elements.chunks(S::BYTES).enumerate() {
                let halves = Split::from_elements(s, elements).0;
                for_planes_downward!(j < MAX_DEGREE, {
                    if let Some(plane) = out.get_mut(j) {
                        set_lanes::<S>(plane, group, s.bit_of_bytes(halves[j / 8], j as u32 % 8));
                    }
                });
            }
        })
    }

    /// The elements in the first lanes of `slice`.
    pub fn unpack(self, elements: &mut [u16], slice: &[Block]) {
        let s = self.s;
        enter!(s, {
            for (group, elements) in elements.chunks_mut(S::BYTES).enumerate() {
                Split::from_planes(s, slice, group).to_elements(s, elements);
            }
        })
    }
}

impl<S: Simd> Split<S> {
    /// One group of lanes of a slice.
    #[inline(always)]
    fn from_planes(s: S, slice: &[Block], group: usize) -> Self {
        let (low, high) = slice.split_at(slice.len().min(8));
        Self([planes_to_bytes(s, low, group), planes_to_bytes(s, high, group)])
    }
}

/// A plane's lanes in groups of one for each byte of a vector: the bits of group `group`.
#[inline(always)]
fn lanes<S: Simd>(plane: &Block, group: usize) -> u64 {
    let mut bytes = [0; 8];
    bytes[..S::BYTES / 8].copy_from_slice(&plane.bytes()[group * S::BYTES / 8..][..S::BYTES / 8]);
    u64::from_le_bytes(bytes)
}

/// Replaces what `lanes` reads.
#[inline(always)]
pub fn set_lanes<S: Simd>(plane: &mut Block, group: usize, bits: u64) {
    plane.bytes_mut()[group * S::BYTES / 8..][..S::BYTES / 8]
        .copy_from_slice(&bits.to_le_bytes()[..S::BYTES / 8]);
}

/// Byte `i` gets lane `i` of the group from each of up to eight planes.
#[inline(always)]
pub fn planes_to_bytes<S: Simd>(s: S, planes: &[Block], group: usize) -> S::V {
    let mut bytes = s.zero();
    for (bit, plane) in planes.iter().take(8).enumerate() {
        let own = s.splat64(0x0101_0101_0101_0101 << bit);
        bytes = s.xor_and(bytes, s.masks8(lanes::<S>(plane, group)), own);
    }
    bytes
}
