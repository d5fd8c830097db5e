use crate::Bits;

/// The steps of sorting and permutation networks. Every operation takes constant time.
pub trait Sort: Bits {
    /// The smaller and the larger of each pair of `LANE`-bit lanes. `LANE` is 32 or 64, and the top
    /// bit of every lane must be clear.
    fn order<const LANE: usize>(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// Moves bit `i` to bit `i ^ distance`, for a public multiple of 32 that is less than a vector.
    fn swap(self, v: Self::V, distance: usize) -> Self::V;
    /// `a` where a 32-bit lane of `mask` is all ones, and `b` where it is zero.
    #[inline(always)]
    fn blend(self, mask: Self::V, a: Self::V, b: Self::V) -> Self::V {
        self.xor_and(b, mask, a ^ b)
    }
}
