use core::arch::x86_64::*;

use super::Avx512;
use crate::lanes::{Lanes, binary_methods};

/// Masks pass between methods as vectors. Once inlined, they stay in the mask registers.
impl Lanes for Avx512 {
    type Register = __m512i;

    binary_methods! { |self, a, b|
        add32: intrinsics!(self, _mm512_add_epi32(a, b)),
        sub32: intrinsics!(self, _mm512_sub_epi32(a, b)),
        mul32: intrinsics!(self, _mm512_mullo_epi32(a, b)),
        max32: intrinsics!(self, _mm512_max_epi32(a, b)),
        or32: intrinsics!(self, _mm512_or_si512(a, b)),
        shl32: intrinsics!(self, _mm512_sllv_epi32(a, b)),
        shr32: intrinsics!(self, _mm512_srlv_epi32(a, b)),
        greater32: intrinsics!(self, _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(a, b))),
    }

    #[inline(always)]
    fn splat32(self, value: u32) -> __m512i {
        intrinsics!(self, _mm512_set1_epi32(value as i32))
    }

    #[inline(always)]
    fn leading_zeros32(self, a: __m512i) -> __m512i {
        intrinsics!(self, _mm512_lzcnt_epi32(a))
    }

    #[inline(always)]
    fn look_up32(self, table: &[u32; 16], index: __m512i) -> __m512i {
        intrinsics!(self, _mm512_permutexvar_epi32(index, bytemuck::cast(*table)))
    }

    #[inline(always)]
    fn select32(self, mask: __m512i, a: __m512i, b: __m512i) -> __m512i {
        intrinsics!(self, _mm512_mask_blend_epi32(_mm512_movepi32_mask(mask), b, a))
    }

    #[inline(always)]
    fn any32(self, mask: __m512i) -> bool {
        intrinsics!(self, _mm512_movepi32_mask(mask)) != 0
    }
}
