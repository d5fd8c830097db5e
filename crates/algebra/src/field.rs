//! GF(2^m), one element at a time: the reference's `Field`.

use nieder_secret::ct;

/// The field polynomial for each m, as bits. Those for 12 and 13 are Classic McEliece's. Keys
/// depend on all of them, so none may change.
pub(crate) const MODULI: [u32; 17] = [
    0, 0, 0, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11b, 0x203, 0x409, 0x805, 0x1009, 0x201b, 0x4021,
    0x8003, 0x1002b,
];

/// The largest m.
pub(crate) const MAX_DEGREE: usize = 16;

/// GF(2^m) in constant time. Bit `i` of an element is the coefficient of z^i.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    m: usize,
}

impl Field {
    /// # Panics
    /// Unless 3 ≤ m ≤ 16.
    pub const fn new(m: usize) -> Self {
        assert!(3 <= m && m <= MAX_DEGREE);
        Self { m }
    }

    /// The degree over GF(2).
    pub const fn m(self) -> usize {
        self.m
    }

    /// The number of elements.
    pub const fn size(self) -> usize {
        1 << self.m
    }

    /// a·z.
    #[inline(always)]
    pub fn times_z(self, a: u16) -> u16 {
        let a = u64::from(a);
        (a << 1 ^ ct::mask(a >> (self.m - 1)) & u64::from(MODULI[self.m])) as u16
    }

    /// a·b.
    pub fn mul(self, a: u16, b: u16) -> u16 {
        (0..self.m).rev().fold(0, |sum, i| self.times_z(sum) ^ a & ct::mask((b >> i).into()) as u16)
    }

    /// 1/a, and 0 for 0: the power 2^m − 2.
    pub fn invert(self, a: u16) -> u16 {
        let ones = (2..self.m).fold(a, |power, _| self.mul(self.mul(power, power), a));
        self.mul(ones, ones)
    }
}
