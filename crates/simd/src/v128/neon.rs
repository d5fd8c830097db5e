//! NEON, which every 64-bit ARM processor has.

use core::arch::aarch64::*;
pub(super) use core::arch::aarch64::{
    uint32x4_t as R, vandq_u32 as and, veorq_u32 as xor, vorrq_u32 as or,
};

use bytemuck::cast;

operations! {
    fn splat8(byte: u8) -> R = cast(vdupq_n_u8(byte));
    fn splat64(word: u64) -> R = cast(vdupq_n_u64(word));
    fn select(mask: R, a: R, b: R) -> R = vbslq_u32(mask, a, b);
    fn any(mask: R) -> bool = vmaxvq_u32(mask) != 0;

    fn shuffle(table: R, indices: R) -> R = cast(vqtbl1q_u8(cast(table), cast(indices)));
    /// Gives each byte's top bit a weight of its own, and sums each half.
    fn top_bits(v: R) -> u16 = {
        let bits = vandq_u8(vcltzq_s8(cast(v)), cast(vdupq_n_u64(0x8040_2010_0804_0201)));
        u16::from_le_bytes([vaddv_u8(vget_low_u8(bits)), vaddv_u8(vget_high_u8(bits))])
    };
    fn equal8(a: R, b: R) -> R = cast(vceqq_u8(cast(a), cast(b)));
    fn min8(a: R, b: R) -> R = cast(vminq_u8(cast(a), cast(b)));

    fn add32(a: R, b: R) -> R = vaddq_u32(a, b);
    fn sub32(a: R, b: R) -> R = vsubq_u32(a, b);
    fn mul32(a: R, b: R) -> R = vmulq_u32(a, b);
    fn min32(a: R, b: R) -> R = cast(vminq_s32(cast(a), cast(b)));
    fn max32(a: R, b: R) -> R = cast(vmaxq_s32(cast(a), cast(b)));
    fn greater32(a: R, b: R) -> R = vcgtq_s32(cast(a), cast(b));
    fn leading_zeros32(a: R) -> R = vclzq_u32(a);
    /// The instruction reads only the low byte of a count, and shifts down if that is negative.
    fn shl32(a: R, count: R) -> R = vshlq_u32(a, cast(vminq_u32(count, vdupq_n_u32(32))));
    fn shr32(a: R, count: R) -> R = vshlq_u32(a, vnegq_s32(cast(vminq_u32(count, vdupq_n_u32(32)))));

    fn greater64(a: R, b: R) -> R = cast(vcgtq_s64(cast(a), cast(b)));
    fn shl64(v: R, count: u32) -> R = cast(vshlq_u64(cast(v), vdupq_n_s64(count.into())));
    fn shr64(v: R, count: u32) -> R = cast(vshlq_u64(cast(v), vdupq_n_s64(-i64::from(count))));
    fn lows64(a: R, b: R) -> R = cast(vzip1q_u64(cast(a), cast(b)));
    fn highs64(a: R, b: R) -> R = cast(vzip2q_u64(cast(a), cast(b)));
}
