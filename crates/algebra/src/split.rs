//! Byte-split arithmetic: a vector of field elements times one scalar, in constant time.
//!
//! Multiplying by a fixed scalar is linear over GF(2). With the elements' low and high bytes in
//! separate vectors it is four 8×8 bit matrices: four GFNI instructions for 64 elements, a quarter
//! of the work of a bit-sliced product.

use core::ops::BitXor;
use core::slice::from_mut;

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, through_memory};

use crate::field::{Field, MAX_DEGREE};

/// One element for each byte of a vector: their low bytes, and their high bytes.
#[derive(Clone, Copy)]
pub struct Split<S: Simd>(pub [S::V; 2]);

/// Multiplication by a scalar. Matrix `2 * to + from` takes half `from` to half `to`.
pub type Multiplier<S> = [<S as nieder_simd::Bits>::Matrix; 4];

impl<S: Simd> Split<S> {
    /// Up to a vector of elements, followed by zeros.
    #[inline(always)]
    pub(crate) fn from_elements(s: S, elements: &[u16]) -> Self {
        let (mut low, mut high) = ([0; 64], [0; 64]);
        for (i, element) in elements.iter().take(S::BYTES).enumerate() {
            [low[i], high[i]] = element.to_le_bytes();
        }
        Self([s.load(&low), s.load(&high)])
    }

    /// As many of the first elements as fit.
    #[inline(always)]
    pub(crate) fn to_elements(self, s: S, elements: &mut [u16]) {
        let (mut low, mut high) = ([0; 64], [0; 64]);
        s.store(&mut low, self.0[0]);
        s.store(&mut high, self.0[1]);
        for (i, element) in elements.iter_mut().take(S::BYTES).enumerate() {
            *element = u16::from_le_bytes([low[i], high[i]]);
        }
    }

    #[inline(always)]
    pub(crate) fn first(self, s: S) -> [u8; 2] {
        [s.first_byte(self.0[0]), s.first_byte(self.0[1])]
    }

    /// The elements where `mask` is set, and zeros elsewhere.
    #[inline(always)]
    pub(crate) fn masked(self, mask: S::V) -> Self {
        Self([self.0[0] & mask, self.0[1] & mask])
    }

    #[inline(always)]
    pub(crate) fn times(self, s: S, scalar: &Multiplier<S>) -> Self {
        let (low, high) = (s.operand(self.0[0]), s.operand(self.0[1]));
        Self([
            s.apply(&scalar[0], low) ^ s.apply(&scalar[1], high),
            s.apply(&scalar[2], low) ^ s.apply(&scalar[3], high),
        ])
    }

    /// The same in a field of degree at most `M`. Up to 12, a high byte is only a nibble, which
    /// takes fewer instructions.
    #[inline(always)]
    pub fn times_within<const M: usize>(self, s: S, by: &Multiplier<S>) -> Self {
        if const { M > 12 } {
            return self.times(s, by);
        }
        let (low, high) = (s.operand(self.0[0]), self.0[1]);
        Self([
            s.apply(&by[0], low) ^ s.apply_to_nibbles(&by[1], high),
            s.apply(&by[2], low) ^ s.apply_to_nibbles(&by[3], high),
        ])
    }
}

impl<S: Simd> BitXor for Split<S> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self([self.0[0] ^ other.0[0], self.0[1] ^ other.0[1]])
    }
}

/// The vectors of [`Split`] values, on the heap and wiped when dropped.
pub struct Splits(Buffer<Block>);

impl Splits {
    /// Room for `len` values, all zero.
    #[inline(always)]
    pub fn new<S: Simd>(len: usize) -> Self {
        Self(Buffer::new((2 * len).div_ceil(S::PARTS)))
    }

    /// The values.
    #[inline(always)]
    pub fn view<S: Simd>(&mut self, s: S) -> &mut [[S::V; 2]] {
        s.vectors_mut(&mut self.0).as_chunks_mut().0
    }
}

/// A [`Multiplier`] in aligned memory, where vectors can change it.
#[derive(Clone, Copy)]
pub struct Scalar<S>(S, [Block; 4]);

impl<S: Simd> Scalar<S> {
    const VECTORS: usize = size_of::<Multiplier<S>>().div_ceil(S::BYTES);

    /// Multiplies by zero.
    #[inline(always)]
    pub fn zero(s: S) -> Self {
        Self(s, [Block::ZERO; 4])
    }

    /// The matrices.
    #[inline(always)]
    pub fn multiplier(&self) -> &Multiplier<S> {
        &bytemuck::cast_slice(&self.1)[0]
    }

    /// The second half of [`Scalars::set`].
    #[inline(always)]
    pub(crate) fn finish(&mut self, sum: &Block) {
        if is_compact::<S>() {
            self.1[0] = *sum;
        } else {
            prepare(self.0, &mut self.1, sum);
        }
        through_memory(self);
    }

    /// Becomes `other` if `mask` is all ones.
    #[inline(always)]
    pub(crate) fn replace_if(&mut self, other: &Self, mask: S::V) {
        let (own, other) = (self.0.vectors_mut(&mut self.1), other.0.vectors(&other.1));
        for i in 0..Self::VECTORS {
            own[i] = self.0.blend(mask, other[i], own[i]);
        }
        through_memory(own);
    }
}

/// Makes any [`Scalar`], as a sum of powers of z.
pub struct Scalars {
    /// The four matrices of each power, in 32 bytes: as columns, or prepared if that is no longer.
    powers: [Block; 16],
    m: usize,
}

const fn is_compact<S: Simd>() -> bool {
    size_of::<S::Matrix>() == 8
}

impl Scalars {
    /// For the elements of `field`.
    #[inline(always)]
    pub fn new<S: Simd>(s: S, field: Field) -> Self {
        // Column i of the multiplier of z^j is z^(i + j).
        let (mut low, mut high, mut power) = ([0; 32], [0; 32], 1u16);
        for (low, high) in low.iter_mut().zip(&mut high) {
            [*low, *high] = power.to_le_bytes();
            power = field.times_z(power);
        }
        let mut powers = [Block::ZERO; 16];
        for (j, power) in powers.iter_mut().enumerate() {
            power.bytes_mut()[..16].copy_from_slice(&low[j..][..16]);
            power.bytes_mut()[16..32].copy_from_slice(&high[j..][..16]);
            if is_compact::<S>() {
                let columns = *power;
                prepare(s, from_mut(power), &columns);
            }
        }
        Self { powers, m: field.m() }
    }

    /// Makes `scalar` multiply by `value`.
    #[inline(always)]
    pub fn set<S: Simd>(&self, scalar: &mut Scalar<S>, value: u16) {
        let (s, mut sum) = (scalar.0, Block::ZERO);
        self.select(s, &mut sum, [s.splat8(value as u8), s.splat8((value >> 8) as u8)], self.m);
        scalar.finish(&sum);
    }

    /// The first half of [`set`](Self::set): sums the powers in a value of at most `m` bits, whose
    /// bytes each fill a vector. Two sums side by side end sooner than one.
    #[inline(always)]
    pub(crate) fn select<S: Simd>(&self, s: S, sum: &mut Block, [low, high]: [S::V; 2], m: usize) {
        let nibble = s.splat8(0x0f);
        let nibbles = [low, s.shr64(low, 4), high, s.shr64(high, 4)];
        let (parts, mut terms) = (32usize.div_ceil(S::BYTES), [[s.zero(); 4]; 2]);
        for_planes_downward!(j < MAX_DEGREE, {
            if j < m {
                let mask = spread(s, nibbles[j / 4] & nibble, j % 4);
                let powers = s.vectors(&self.powers[j..]);
                for (term, &power) in terms[j % 2][..parts].iter_mut().zip(powers) {
                    *term = *term ^ (power & mask);
                }
            }
        });
        for (part, sum) in s.vectors_mut(from_mut(sum))[..parts].iter_mut().enumerate() {
            *sum = terms[0][part] ^ terms[1][part];
        }
        if !is_compact::<S>() {
            // From memory, a load broadcasts for free.
            through_memory(sum);
        }
    }
}

/// All ones in each byte of `nibbles`, which is below 16, that has `bit`.
#[inline(always)]
pub(crate) fn spread<S: Simd>(s: S, nibbles: S::V, bit: usize) -> S::V {
    s.apply_to_nibbles(&s.matrix(0xff << (8 * bit)), nibbles)
}

/// Writes the four matrices whose columns are the first 32 bytes of `columns`.
#[inline(always)]
fn prepare<S: Simd>(s: S, matrices: &mut [Block], columns: &Block) {
    let matrices = bytemuck::cast_slice_mut::<_, S::Matrix>(matrices);
    for (i, matrix) in matrices[..4].iter_mut().enumerate() {
        *matrix = s.matrix(columns.word(i));
    }
}

/// The vectors that share each load of a matrix. A block may have only one, and the operands of two
/// plain words would not fit the registers.
pub(crate) const fn sharing<S: Simd>() -> usize {
    if matches!(S::PARTS, 2 | 4) { 2 } else { 1 }
}

/// Four sums of matrices times blocks: output `j` is Σ `matrices[i][j]` · `sources[i]`. This is the
/// inner loop of a product of bit matrices.
#[inline(always)]
pub fn combine<S: Simd>(s: S, matrices: &[[S::Matrix; 4]], sources: &[Block]) -> [Block; 4] {
    let (mut out, pair) = ([Block::ZERO; 4], sharing::<S>());
    for part in (0..S::PARTS).step_by(pair) {
        let mut sums = [[s.zero(); 2]; 4];
        for (matrices, source) in matrices.iter().zip(s.vectors(sources).chunks_exact(S::PARTS)) {
            let source = [s.operand(source[part]), s.operand(source[part + pair - 1])];
            for j in 0..4 {
                for i in 0..pair {
                    sums[j][i] = sums[j][i] ^ s.apply(&matrices[j], source[i]);
                }
            }
        }
        for (out, sums) in s.vectors_mut(&mut out).chunks_exact_mut(S::PARTS).zip(&sums) {
            out[part..][..pair].copy_from_slice(&sums[..pair]);
        }
    }
    out
}
