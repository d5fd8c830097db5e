//! SSE4.2: Intel since Nehalem, AMD since Bulldozer and Jaguar.

use core::arch::x86_64::*;
pub(super) use core::arch::x86_64::{
    __m128i as R, _mm_and_si128 as and, _mm_or_si128 as or, _mm_xor_si128 as xor,
};

operations! {
    fn splat8(byte: u8) -> R = _mm_set1_epi8(byte as i8);
    fn splat64(word: u64) -> R = _mm_set1_epi64x(word as i64);
    /// `v`. The empty assembly keeps a long sum in order, which 16 registers need, as in `avx2`.
    fn in_order(v: R) -> R = {
        let mut v = v;
        core::arch::asm!("/* {} */", inout(xmm_reg) v, options(nostack, preserves_flags));
        v
    };
    /// `a` where a 32-bit lane of the mask is all ones, and `b` where it is zero.
    fn select(mask: R, a: R, b: R) -> R = _mm_blendv_epi8(b, a, mask);
    /// Whether any 32-bit lane of the mask is all ones.
    fn any(mask: R) -> bool = _mm_movemask_epi8(mask) != 0;

    /// The byte of `table` at each index below 16, and zero for the index 128.
    fn shuffle(table: R, indices: R) -> R = _mm_shuffle_epi8(table, indices);
    /// Bit `i` is the top bit of byte `i`.
    fn top_bits(v: R) -> u16 = _mm_movemask_epi8(v) as u16;
    fn equal8(a: R, b: R) -> R = _mm_cmpeq_epi8(a, b);
    /// Bytes are unsigned, and wider lanes are signed.
    fn min8(a: R, b: R) -> R = _mm_min_epu8(a, b);

    fn add32(a: R, b: R) -> R = _mm_add_epi32(a, b);
    fn sub32(a: R, b: R) -> R = _mm_sub_epi32(a, b);
    fn mul32(a: R, b: R) -> R = _mm_mullo_epi32(a, b);
    fn min32(a: R, b: R) -> R = _mm_min_epi32(a, b);
    fn max32(a: R, b: R) -> R = _mm_max_epi32(a, b);
    fn greater32(a: R, b: R) -> R = _mm_cmpgt_epi32(a, b);
    /// A number below 2^24 is an exact `f32`, whose exponent gives the count.
    fn leading_zeros32(a: R) -> R = {
        let exponent = _mm_srli_epi32::<23>(_mm_castps_si128(_mm_cvtepi32_ps(a)));
        _mm_sub_epi32(_mm_set1_epi32(127 + 31), exponent)
    };
    /// SSE has no shift with a count for each lane. This multiplies by the `f32` with that exponent.
    fn shl32(a: R, count: R) -> R = {
        let float = _mm_add_epi32(_mm_slli_epi32::<23>(count), _mm_set1_epi32(127 << 23));
        let short = _mm_cmpeq_epi32(_mm_srli_epi32::<5>(count), _mm_setzero_si128());
        _mm_mullo_epi32(a, and(_mm_cvttps_epi32(_mm_castsi128_ps(float)), short))
    };
    /// This shifts the whole register by each of the four counts, and keeps one lane of each.
    fn shr32(a: R, count: R) -> R = {
        let even = and(count, _mm_set1_epi64x(u32::MAX.into()));
        let odd = _mm_srli_epi64::<32>(count);
        let low = _mm_blend_epi16::<0x0c>(_mm_srl_epi32(a, even), _mm_srl_epi32(a, odd));
        let (even, odd) = (_mm_srli_si128::<8>(even), _mm_srli_si128::<8>(odd));
        let high = _mm_blend_epi16::<0xc0>(_mm_srl_epi32(a, even), _mm_srl_epi32(a, odd));
        _mm_blend_epi16::<0xf0>(low, high)
    };

    fn greater64(a: R, b: R) -> R = _mm_cmpgt_epi64(a, b);
    fn shl64(v: R, count: u32) -> R = _mm_sll_epi64(v, _mm_cvtsi32_si128(count as i32));
    fn shr64(v: R, count: u32) -> R = _mm_srl_epi64(v, _mm_cvtsi32_si128(count as i32));
    /// The low halves of `a` and `b`.
    fn lows64(a: R, b: R) -> R = _mm_unpacklo_epi64(a, b);
    fn highs64(a: R, b: R) -> R = _mm_unpackhi_epi64(a, b);
}
