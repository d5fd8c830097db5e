use bytemuck::cast;

use super::V128;
use super::cpu::{self, R};
use crate::Bits;
use crate::lanes::{Lanes, binary_methods};

impl Lanes for V128 {
    type Register = R;

    binary_methods! { |self, a, b|
        add32: cpu::add32(self, a, b),
        sub32: cpu::sub32(self, a, b),
        mul32: cpu::mul32(self, a, b),
        max32: cpu::max32(self, a, b),
        or32: (super::Vector(a) | super::Vector(b)).0,
        shl32: cpu::shl32(self, a, b),
        shr32: cpu::shr32(self, a, b),
        greater32: cpu::greater32(self, a, b),
    }

    #[inline(always)]
    fn splat32(self, value: u32) -> R {
        self.splat64(u64::from(value) << 32 | u64::from(value)).0
    }

    #[inline(always)]
    fn leading_zeros32(self, a: R) -> R {
        cpu::leading_zeros32(self, a)
    }

    #[inline(always)]
    fn look_up32(self, table: &[u32; 16], index: R) -> R {
        let [a, b, c, d]: [u32; 4] = cast(index);
        let entry = |index: u32| table[index as usize % 16];
        cast([entry(a), entry(b), entry(c), entry(d)])
    }

    #[inline(always)]
    fn select32(self, mask: R, a: R, b: R) -> R {
        cpu::select(self, mask, a, b)
    }

    #[inline(always)]
    fn any32(self, mask: R) -> bool {
        cpu::any(self, mask)
    }
}
