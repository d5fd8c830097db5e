use super::Portable;
use crate::lanes::{Lanes, binary_methods};

/// Four lanes, which compilers map to the 128-bit registers that every 64-bit CPU has.
type Register = [u32; 4];

#[inline(always)]
fn zip(a: Register, b: Register, f: impl Fn(u32, u32) -> u32) -> Register {
    [f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])]
}

impl Lanes for Portable {
    type Register = Register;

    binary_methods! { |self, a, b|
        add32: zip(a, b, u32::wrapping_add),
        sub32: zip(a, b, u32::wrapping_sub),
        mul32: zip(a, b, u32::wrapping_mul),
        max32: zip(a, b, |a, b| (a as i32).max(b as i32) as u32),
        or32: zip(a, b, |a, b| a | b),
        shl32: zip(a, b, u32::unbounded_shl),
        shr32: zip(a, b, u32::unbounded_shr),
        greater32: zip(a, b, |a, b| u32::from(a as i32 > b as i32).wrapping_neg()),
    }

    #[inline(always)]
    fn splat32(self, value: u32) -> Register {
        [value; 4]
    }

    #[inline(always)]
    fn leading_zeros32(self, a: Register) -> Register {
        zip(a, a, |a, _| (127u32 + 31).wrapping_sub((a as i32 as f32).to_bits() >> 23))
    }

    #[inline(always)]
    fn look_up32(self, table: &[u32; 16], index: Register) -> Register {
        zip(index, index, |index, _| table[index as usize % 16])
    }

    #[inline(always)]
    fn select32(self, mask: Register, a: Register, b: Register) -> Register {
        self.or32(zip(mask, a, |mask, a| mask & a), zip(mask, b, |mask, b| !mask & b))
    }

    #[inline(always)]
    fn any32(self, [a, b, c, d]: Register) -> bool {
        a | b | c | d != 0
    }
}
