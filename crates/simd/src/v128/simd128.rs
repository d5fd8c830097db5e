//! WebAssembly's simd128. A module cannot detect it, so it needs `-C target-feature=+simd128`.

use core::arch::wasm32::*;
pub(super) use core::arch::wasm32::{v128 as R, v128_and as and, v128_or as or, v128_xor as xor};

operations! {
    fn splat8(byte: u8) -> R = u8x16_splat(byte);
    fn splat64(word: u64) -> R = u64x2_splat(word);
    fn select(mask: R, a: R, b: R) -> R = v128_bitselect(a, b, mask);
    fn any(mask: R) -> bool = v128_any_true(mask);

    fn shuffle(table: R, indices: R) -> R = u8x16_swizzle(table, indices);
    fn top_bits(v: R) -> u16 = u8x16_bitmask(v);
    fn equal8(a: R, b: R) -> R = u8x16_eq(a, b);
    fn min8(a: R, b: R) -> R = u8x16_min(a, b);

    fn add32(a: R, b: R) -> R = i32x4_add(a, b);
    fn sub32(a: R, b: R) -> R = i32x4_sub(a, b);
    fn mul32(a: R, b: R) -> R = i32x4_mul(a, b);
    fn min32(a: R, b: R) -> R = i32x4_min(a, b);
    fn max32(a: R, b: R) -> R = i32x4_max(a, b);
    fn greater32(a: R, b: R) -> R = i32x4_gt(a, b);
    fn leading_zeros32(a: R) -> R =
        i32x4_sub(i32x4_splat(127 + 31), u32x4_shr(f32x4_convert_i32x4(a), 23));
    fn shl32(a: R, count: R) -> R = lane_by_lane(a, count, u32::unbounded_shl);
    fn shr32(a: R, count: R) -> R = lane_by_lane(a, count, u32::unbounded_shr);

    fn greater64(a: R, b: R) -> R = i64x2_gt(a, b);
    fn shl64(v: R, count: u32) -> R = u64x2_shl(v, count);
    fn shr64(v: R, count: u32) -> R = u64x2_shr(v, count);
    fn lows64(a: R, b: R) -> R = u64x2_shuffle::<0, 2>(a, b);
    fn highs64(a: R, b: R) -> R = u64x2_shuffle::<1, 3>(a, b);
}

/// WebAssembly has no shift with a count for each lane.
#[inline(always)]
fn lane_by_lane(a: R, b: R, f: impl Fn(u32, u32) -> u32) -> R {
    let [a, b]: [[u32; 4]; 2] = bytemuck::cast([a, b]);
    u32x4(f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3]))
}
