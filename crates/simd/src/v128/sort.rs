use super::{V128, Vector, cpu};
use crate::{Bits, Sort};

impl Sort for V128 {
    #[inline(always)]
    fn order<const LANE: usize>(self, a: Vector, b: Vector) -> [Vector; 2] {
        if LANE == 32 {
            [Vector(cpu::min32(self, a.0, b.0)), Vector(cpu::max32(self, a.0, b.0))]
        } else {
            let change = (a ^ b) & Vector(cpu::greater64(self, a.0, b.0));
            [a ^ change, b ^ change]
        }
    }

    #[inline(always)]
    fn swap(self, v: Vector, distance: usize) -> Vector {
        let places = self.words([0x0706_0504_0302_0100, 0x0f0e_0d0c_0b0a_0908]);
        self.shuffle(v, places ^ self.splat8((distance / 8) as u8))
    }

    #[inline(always)]
    fn blend(self, mask: Vector, a: Vector, b: Vector) -> Vector {
        Vector(cpu::select(self, mask.0, a.0, b.0))
    }
}
