//! Bit-sliced arithmetic: 512 field elements at once, in constant time.
//!
//! A *slice* is m blocks. Block `j`, a *plane*, holds the coefficient of z^j of every element, and
//! the same bit of each plane makes up one *lane*.

use nieder_secret::{Buffer, ct};
use nieder_simd::{Block, Simd};

use crate::field::Field;

/// Calls `$f.$kernel::<M>(…)` in a function of its own, with the field's degree as a constant.
///
/// That lets a product stay in registers. The KEM has the degrees 12 and 13, and a paper key any.
macro_rules! with_degree {
    ($f:ident.$kernel:ident $arguments:tt) => {
        with_degree!($f, $f.$kernel $arguments, 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
    };
    ($f:ident, $owner:ident.$kernel:ident $arguments:tt, $($m:literal)*) => {
        match $f.m {
            $($m => nieder_simd::enter!($f.s, $owner.$kernel::<$m> $arguments),)*
            _ => unreachable!("the field has no other degree"),
        }
    };
}

/// `for $i in (0..$m).rev()`, unrolled, so that shifting an array is a mere renaming of registers.
macro_rules! for_planes_downward {
    ($i:ident < $m:ident, $body:block) => {
        for_planes_downward!($i < $m, $body, 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0)
    };
    ($i:ident < $m:ident, $body:block, $($value:literal)*) => {$(
        // A constant condition spares the optimiser the copies that do not run.
        if const { $value < $m } {
            #[allow(non_upper_case_globals)]
            const $i: usize = $value;
            $body
        }
    )*};
}

/// [`factor::times`], with both closures inlined.
macro_rules! times {
    ($s:ident, $factor:expr, |$i:ident| $get:expr, |$j:ident, $v:ident| $put:expr) => {
        $crate::sliced::times::<S, M>(
            $s,
            $factor,
            #[inline(always)]
            |$i| $get,
            #[inline(always)]
            |$j, $v| $put,
        )
    };
}

mod factor;
mod packing;
mod powers;

pub(crate) use factor::{Cells, cells, times};
pub use packing::{planes_to_bytes, set_lanes};

/// Arithmetic on slices.
#[derive(Clone, Copy)]
pub struct Sliced<S> {
    /// The back end.
    pub s: S,
    /// The degree of the field, and so the planes in a slice.
    pub m: usize,
    /// How many of a plane's vectors take part in products.
    parts: usize,
}

impl<S: Simd> Sliced<S> {
    /// For the elements of `field`.
    #[inline(always)]
    pub fn new(s: S, field: Field) -> Self {
        Self { s, m: field.m(), parts: S::PARTS }
    }

    /// The same, where only the first `lanes` lanes of a product matter.
    #[inline(always)]
    pub(crate) fn narrowed(self, lanes: usize) -> Self {
        Self { parts: lanes.div_ceil(8 * S::BYTES), ..self }
    }

    /// `count` slices of zeros, one after another.
    #[inline(always)]
    pub fn zeros(self, count: usize) -> Buffer<Block> {
        Buffer::new(count * self.m)
    }

    /// The first N slices of `slices`, and the rest.
    #[inline(always)]
    pub fn split<const N: usize>(self, slices: &mut [Block]) -> ([&mut [Block]; N], &mut [Block]) {
        let (front, rest) = slices.split_at_mut(N * self.m);
        let mut front = front.chunks_exact_mut(self.m);
        (core::array::from_fn(|_| front.next().unwrap_or_default()), rest)
    }

    /// Where slice `index` lies among several.
    #[inline(always)]
    pub fn at(self, index: usize) -> core::ops::Range<usize> {
        index * self.m..(index + 1) * self.m
    }

    // Loops over planes go through the back end's vectors. Given plain blocks, the compiler
    // vectorises across them instead, with gathers and scatters.

    /// `sum += term`.
    #[inline(always)]
    pub fn add(self, sum: &mut [Block], term: &[Block]) {
        for (sum, &term) in self.s.vectors_mut(sum).iter_mut().zip(self.s.vectors(term)) {
            *sum = *sum ^ term;
        }
    }

    /// `sum += term`, in the given lanes only.
    #[inline(always)]
    pub fn add_lanes(self, sum: &mut [Block], term: &[Block], lanes: &Block) {
        self.update_lanes(
            sum,
            term,
            lanes,
            #[inline(always)]
            |sum, term, lanes| sum ^ (term & lanes),
        );
    }

    /// `out = term`, in the given lanes only.
    #[inline(always)]
    pub fn replace_lanes(self, out: &mut [Block], term: &[Block], lanes: &Block) {
        self.update_lanes(
            out,
            term,
            lanes,
            #[inline(always)]
            |old, term, lanes| old ^ ((old ^ term) & lanes),
        );
    }

    /// `out = term` in the given lanes, and zero in the others.
    #[inline(always)]
    pub fn keep_lanes(self, out: &mut [Block], term: &[Block], lanes: &Block) {
        self.update_lanes(
            out,
            term,
            lanes,
            #[inline(always)]
            |_, term, lanes| term & lanes,
        );
    }

    #[inline(always)]
    fn update_lanes(
        self,
        out: &mut [Block],
        term: &[Block],
        lanes: &Block,
        update: impl Fn(S::V, S::V, S::V) -> S::V,
    ) {
        let (s, lanes) = (self.s, self.s.vectors(core::slice::from_ref(lanes)));
        let planes = s.vectors_mut(out).chunks_exact_mut(S::PARTS);
        for (out, term) in planes.zip(s.vectors(term).chunks_exact(S::PARTS)) {
            for part in 0..S::PARTS {
                out[part] = update(out[part], term[part], lanes[part]);
            }
        }
    }

    /// The lanes in which any of the planes has a one.
    #[inline(always)]
    pub fn nonzero(self, planes: &[Block]) -> Block {
        let mut any = [Block::ZERO];
        for plane in self.s.vectors(planes).chunks_exact(S::PARTS) {
            for (any, &v) in self.s.vectors_mut(&mut any).iter_mut().zip(plane) {
                *any = *any | v;
            }
        }
        any[0]
    }

    /// Adds `element` to every lane.
    #[inline(always)]
    pub fn add_element(self, out: &mut [Block], element: u16) {
        for (j, plane) in self.s.vectors_mut(out).chunks_exact_mut(S::PARTS).enumerate() {
            let bit = self.s.splat64(ct::mask((element >> j).into()));
            for v in plane {
                *v = *v ^ bit;
            }
        }
    }
}
