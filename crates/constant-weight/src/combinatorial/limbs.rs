//! `W` long numbers side by side: `numbers[k][w]` is limb k of number w, least significant first.

/// Runs a block with the common values of a width as constants, so that its loops over limbs unroll
/// into carry chains. At three of the paper's sizes, that makes encrypting a file a quarter faster.
macro_rules! with_width {
    ($width:ident = $value:expr, $body:block) => {
        with_width!($width = $value, $body, 1 2 3 4 5)
    };
    ($width:ident = $value:expr, $body:block, $($common:literal)*) => {
        match $value {
            $($common => { let $width: usize = $common; $body })*
            $width => $body,
        }
    };
}

pub(super) use with_width;

#[inline(always)]
pub(super) fn is_below<const W: usize>(numbers: &[[u64; W]], w: usize, other: &[u64]) -> bool {
    let pairs = numbers.iter().zip(other);
    pairs.fold(false, |borrow, (limbs, &limb)| limbs[w].borrowing_sub(limb, borrow).1)
}

#[inline(always)]
pub(super) fn add<const W: usize>(
    numbers: &mut [[u64; W]],
    w: usize,
    other: impl Iterator<Item = u64>,
) {
    let mut carry = false;
    for (limbs, limb) in numbers.iter_mut().zip(other) {
        (limbs[w], carry) = limbs[w].carrying_add(limb, carry);
    }
}

/// Returns whether the number went below zero.
#[inline(always)]
pub(super) fn subtract<const W: usize>(
    numbers: &mut [[u64; W]],
    w: usize,
    other: impl Iterator<Item = u64>,
) -> bool {
    let mut borrow = false;
    for (limbs, limb) in numbers.iter_mut().zip(other) {
        (limbs[w], borrow) = limbs[w].borrowing_sub(limb, borrow);
    }
    borrow
}

/// The bits in a [`head`], which leaves room for a factor of 2^17.
const HEAD_BITS: u32 = 46;

/// The highest [`HEAD_BITS`] bits of number `w`, and how many bits lie below them.
#[inline(always)]
pub(super) fn head<const W: usize>(numbers: &[[u64; W]], w: usize) -> (u64, u32) {
    let mut top = numbers.len() - 1;
    while top > 0 && numbers[top][w] == 0 {
        top -= 1;
    }
    let shift = (64 * top as u32 + 64 - numbers[top][w].leading_zeros()).saturating_sub(HEAD_BITS);
    (shifted(numbers, w, shift), shift)
}

/// The low limb of number `w` after a shift downwards.
#[inline(always)]
pub(super) fn shifted<const W: usize>(numbers: &[[u64; W]], w: usize, shift: u32) -> u64 {
    let k = shift as usize / 64;
    let above = numbers.get(k + 1).map_or(0, |limbs| limbs[w]);
    ((u128::from(above) << 64 | u128::from(numbers[k][w])) >> (shift % 64)) as u64
}
