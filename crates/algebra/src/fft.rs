//! The additive FFT of one polynomial over the whole field, and its transpose. Evaluation stands
//! for the reference's `Code::roots`, and the transpose for `Code::syndrome_polynomial`.
//!
//! [`crate::basis`] has the mathematics. In *field order*, lane `i` belongs to the element whose bits
//! are those of `i` reversed. With k = m − 6, the 64 bits of a word are then the 64 cosets of a
//! subspace of 2^k elements, so every butterfly acts on whole words.
//!
//! *Coefficients* are the first 2^(k+1) lanes of one slice. The upper half carries the factor y_k,
//! which is constant on each coset. Evaluation spreads coefficient `i` over word `i` of the values,
//! so the low three bits of `i` number the words of a slice, and the others number the slices.
//!
//! Every layer pairs whole slices. After each of the first three, a [`zip`] moves the bit that the
//! layer dealt with into the word's number, and one that is still to do out of it. The basis is
//! chosen so that the values then end in field order. The first four layers need only one slice of
//! twiddles each, which keeps the table in the first-level cache.

use alloc::{boxed::Box, vec::Vec};

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};
use once_cell::race::OnceBox;

use crate::basis::Basis;
use crate::conversion::Conversion;
use crate::field::Field;
use crate::sliced::Sliced;

/// Public constants of a field.
struct Tables {
    conversion: Conversion,
    /// The factor of y_k.
    cosets: Buffer<Block>,
    /// In the order of evaluation.
    groups: Vec<Group>,
}

/// The butterflies of one layer that have the same twiddles.
struct Group {
    twiddles: Buffer<Block>,
    /// The lower slice of each pair.
    lows: Vec<usize>,
    /// How many slices further on the other one is.
    distance: usize,
    zips: bool,
}

impl Tables {
    fn new<S: Simd>(f: Sliced<S>, field: Field) -> Self {
        let (m, k) = (field.m(), field.m() - 6);
        // The bits of a slice's number. Layer `j` pairs the slices that differ in `paired(j)`.
        let outer = k - 3;
        let paired = |j: usize| (j + 3 * outer - 3) % outer;
        // The bit of a lane's number that b_l ends in.
        let lane_bit = |l: usize| match l {
            _ if l < outer => 9 + paired(l),
            _ if l < k => 6 + l - outer,
            _ => l - k,
        };
        let basis = Basis::new(field, |l| 1 << (m - 1 - lane_bit(l)));
        // `run` has the bits above `j` that are in the slice's number.
        let twiddles = |j: usize, run: usize| {
            let in_words = |lane: usize| ((lane / 64) << outer.max(j + 1)) % (1 << k);
            let point = |lane: usize| (lane % 64) << k | in_words(lane) | run << (j + 1);
            let lanes = (0..Block::BITS).map(|lane| basis.twiddle(j, point(lane)));
            f.factor_of(&lanes.collect::<Vec<_>>())
        };

        let mut groups = Vec::new();
        for j in (0..k).rev() {
            let distance = 1 << paired(j);
            let run_of = |slice: usize| {
                (j + 1..outer).rev().fold(0, |run, l| run << 1 | slice >> paired(l) & 1)
            };
            for run in 0..1 << outer.saturating_sub(j + 1) {
                let lows = (0..1 << outer).filter(|&i| i & distance == 0 && run_of(i) == run);
                let (twiddles, lows) = (twiddles(j, run), lows.collect());
                groups.push(Group { twiddles, lows, distance, zips: j >= outer });
            }
        }
        Self { conversion: Conversion::new(f, field, &basis, k), cosets: twiddles(k, 0), groups }
    }
}

pub(crate) struct Fft<S> {
    f: Sliced<S>,
    tables: &'static Tables,
}

impl<S: Simd> Fft<S> {
    /// For 10 ≤ m ≤ 13.
    pub(crate) fn new(s: S, field: Field) -> Self {
        static TABLES: [OnceBox<Tables>; 4] = [const { OnceBox::new() }; 4];
        let f = Sliced::new(s, field);
        Self { f, tables: TABLES[f.m - 10].get_or_init(|| Box::new(Tables::new(f, field))) }
    }

    /// The values of a polynomial of degree at most 2^k. `scratch` is two slices.
    pub(crate) fn evaluate(&self, values: &mut [Block], polynomial: &[u16], scratch: &mut [Block]) {
        let (f, s) = (self.f, self.f.s);
        let (coefficients, top) = scratch.split_at_mut(f.m);
        f.pack(coefficients, polynomial);
        self.tables.conversion.apply(f, coefficients);
        enter!(s, {
            let count = 1 << (f.m - 9);
            for index in 0..count {
                broadcast(s, &mut values[f.at(index)], coefficients, index);
            }
            broadcast(s, top, coefficients, count);
            f.mul_add_by(values, &self.tables.cosets, top);

            for group in &self.tables.groups {
                for &low in &group.lows {
                    let (a, b) = self.pair(values, low, group.distance);
                    f.butterfly(a, b, &group.twiddles);
                    if group.zips {
                        zip(s, a, b);
                    }
                }
            }
        })
    }

    /// The transpose of evaluation. Lane `i` of the first slice of `scratch` becomes the sum of all
    /// values, each times the i-th power of its element. Only the first `count` lanes are made, and
    /// `values` is used up.
    pub(crate) fn power_sums(&self, scratch: &mut [Block], values: &mut [Block], count: usize) {
        let (f, s) = (self.f, self.f.s);
        let sums = &mut scratch[..f.m];
        enter!(s, {
            for group in self.tables.groups.iter().rev() {
                for &low in &group.lows {
                    let (a, b) = self.pair(values, low, group.distance);
                    if group.zips {
                        unzip(s, a, b);
                    }
                    f.butterfly_transposed(a, b, &group.twiddles);
                }
            }

            sums.fill(Block::ZERO);
            let half = 1 << (f.m - 9);
            for index in 0..count.div_ceil(8) {
                let slice = &mut values[f.at(index & (half - 1))];
                if index >= half {
                    f.scale_by(slice, &self.tables.cosets);
                }
                for (sum, plane) in sums.iter_mut().zip(s.vectors(slice).chunks_exact(S::PARTS)) {
                    let mut parities = 0;
                    for (part, &v) in plane.iter().enumerate() {
                        parities |= s.parities64(v) << (part * S::BYTES / 8);
                    }
                    sum.bytes_mut()[index] = parities;
                }
            }
        });
        self.tables.conversion.apply_transposed(f, sums);
    }

    #[inline(always)]
    fn pair<'a>(
        &self,
        values: &'a mut [Block],
        low: usize,
        distance: usize,
    ) -> (&'a mut [Block], &'a mut [Block]) {
        let m = self.f.m;
        let (a, b) = values[low * m..].split_at_mut(distance * m);
        (&mut a[..m], &mut b[..m])
    }
}

/// Fills word `i` of `slice` with coefficient `8 * index + i`.
#[inline(always)]
fn broadcast<S: Simd>(s: S, slice: &mut [Block], coefficients: &[Block], index: usize) {
    for (plane, bits) in s.vectors_mut(slice).chunks_exact_mut(S::PARTS).zip(coefficients) {
        for (part, v) in plane.iter_mut().enumerate() {
            *v = s.masks64(bits.bytes()[index] >> (part * S::BYTES / 8));
        }
    }
}

/// Plane by plane, interleaves the words of `a` with those of `b`: the first eight go to `a`, and the
/// others to `b`.
#[inline(always)]
fn zip<S: Simd>(s: S, a: &mut [Block], b: &mut [Block]) {
    let planes = s.vectors_mut(a).chunks_exact_mut(S::PARTS);
    for (a, b) in planes.zip(s.vectors_mut(b).chunks_exact_mut(S::PARTS)) {
        let mut zipped = [s.zero(); 16];
        for part in 0..S::PARTS {
            [zipped[2 * part], zipped[2 * part + 1]] = s.zip64(a[part], b[part]);
        }
        for part in 0..S::PARTS {
            (a[part], b[part]) = (zipped[part], zipped[S::PARTS + part]);
        }
    }
}

/// The inverse of [`zip`].
#[inline(always)]
fn unzip<S: Simd>(s: S, a: &mut [Block], b: &mut [Block]) {
    let planes = s.vectors_mut(a).chunks_exact_mut(S::PARTS);
    for (a, b) in planes.zip(s.vectors_mut(b).chunks_exact_mut(S::PARTS)) {
        let mut zipped = [s.zero(); 16];
        for part in 0..S::PARTS {
            (zipped[part], zipped[S::PARTS + part]) = (a[part], b[part]);
        }
        for part in 0..S::PARTS {
            [a[part], b[part]] = s.unzip64(zipped[2 * part], zipped[2 * part + 1]);
        }
    }
}
