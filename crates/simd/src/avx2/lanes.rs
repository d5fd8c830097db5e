use core::arch::x86_64::*;

use super::Avx2;
use crate::lanes::{Lanes, binary_methods};

impl Lanes for Avx2 {
    type Register = __m256i;

    binary_methods! { |self, a, b|
        add32: intrinsics!(self, _mm256_add_epi32(a, b)),
        sub32: intrinsics!(self, _mm256_sub_epi32(a, b)),
        mul32: intrinsics!(self, _mm256_mullo_epi32(a, b)),
        max32: intrinsics!(self, _mm256_max_epi32(a, b)),
        or32: intrinsics!(self, _mm256_or_si256(a, b)),
        shl32: intrinsics!(self, _mm256_sllv_epi32(a, b)),
        shr32: intrinsics!(self, _mm256_srlv_epi32(a, b)),
        greater32: intrinsics!(self, _mm256_cmpgt_epi32(a, b)),
    }

    #[inline(always)]
    fn splat32(self, value: u32) -> __m256i {
        intrinsics!(self, _mm256_set1_epi32(value as i32))
    }

    /// AVX2 cannot count leading zeros, but a number below 2^24 is an exact `f32`, whose exponent
    /// gives the count.
    #[inline(always)]
    fn leading_zeros32(self, a: __m256i) -> __m256i {
        let float = intrinsics!(self, _mm256_castps_si256(_mm256_cvtepi32_ps(a)));
        self.sub32(self.splat32(127 + 31), self.shr32(float, self.splat32(23)))
    }

    #[inline(always)]
    fn look_up32(self, table: &[u32; 16], index: __m256i) -> __m256i {
        let [low, high] = bytemuck::cast(*table);
        let low = intrinsics!(self, _mm256_permutevar8x32_epi32(low, index));
        let high = intrinsics!(self, _mm256_permutevar8x32_epi32(high, index));
        self.select32(self.greater32(index, self.splat32(7)), high, low)
    }

    #[inline(always)]
    fn select32(self, mask: __m256i, a: __m256i, b: __m256i) -> __m256i {
        intrinsics!(self, _mm256_blendv_epi8(b, a, mask))
    }

    #[inline(always)]
    fn any32(self, mask: __m256i) -> bool {
        intrinsics!(self, _mm256_movemask_epi8(mask)) != 0
    }
}
