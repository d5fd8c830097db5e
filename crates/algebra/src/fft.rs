//! The additive FFT of one polynomial over the whole field, and its transpose. Evaluation stands
//! for the reference's `Code::roots`, and the transpose for `Code::syndrome_polynomial`.
//!
//! [`crate::basis`] has the mathematics. In *field order*, lane `i` belongs to the element whose bits
//! are those of `i` reversed. With k = m − 6, the 64 bits of a word are then the 64 cosets of a
//! subspace of 2^k elements, so every butterfly acts on whole words.
//!
//! *Coefficients* are the first 2^(k+1) lanes of one slice. The upper half carries the factor y_k,
//! which is constant on each coset. Evaluation spreads coefficient `i` over word `i` of the values.
//! A *column* is the same vector of each plane of a slice. With 2^w words in a vector, the low w bits
//! of `i` number the words of a column, and the others number the columns.
//!
//! Every layer pairs whole columns. Each of the first w also interleaves their words, which moves the
//! bit that it dealt with into the word's number, and one that is still to do out of it. The basis is
//! chosen so that the values then end in field order. The first w + 1 layers need only one column of
//! twiddles each, which keeps the table small.

use alloc::{boxed::Box, vec::Vec};

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter, through_memory, transpose_8x8};
use once_cell::race::OnceBox;

use crate::basis::Basis;
use crate::conversion::Conversion;
use crate::field::Field;
use crate::sliced::{Cells, Sliced, cells, set_lanes};

/// Public constants of a field and a size of vector.
struct Tables {
    conversion: Conversion,
    /// The factor of γ_k·y_k, which does the work of the conversion's last round.
    cosets: Buffer<Block>,
    /// A factor with 1 in word 0, and γ_k·y_k(b_(k+l)) in word l + 1.
    slopes: Buffer<Block>,
    /// Factors, each column of which serves some butterflies of one layer.
    twiddles: Vec<Block>,
    /// In the order of evaluation.
    butterflies: Vec<Butterfly>,
}

/// Columns, by the index of their first vector.
struct Butterfly {
    low: u32,
    high: u32,
    twiddles: u32,
    zips: bool,
}

impl Tables {
    fn new<S: Simd>(f: Sliced<S>, field: Field) -> Self {
        let (m, k, w) = (field.m(), field.m() - 6, (S::BYTES / 8).ilog2() as usize);
        // The bits of a column's number. Layer `j` pairs the columns that differ in `paired(j)`.
        let outer = k - w;
        let paired = |j: usize| (j + w * outer - w) % outer;
        // The bit of a lane's number that b_l ends in.
        let lane_bit = |l: usize| match l {
            _ if l < outer => 6 + w + paired(l),
            _ if l < k => 6 + l - outer,
            _ => l - k,
        };
        let basis = Basis::new(field, |l| 1 << (m - 1 - lane_bit(l)));
        // `run` has the bits above `j` that are in the column's number.
        let twiddle = |j: usize, run: usize, lane: usize| {
            let in_words = ((lane / 64) << outer.max(j + 1)) % (1 << k);
            basis.twiddle(j, (lane % 64) << k | in_words | run << (j + 1))
        };
        let start =
            |column, planes| (column / S::PARTS * S::PARTS * planes + column % S::PARTS) as u32;

        let (mut lanes, mut butterflies) = (Vec::new(), Vec::new());
        for j in (0..k).rev() {
            let (distance, zips, first) = (1 << paired(j), j >= outer, lanes.len() / (64 << w));
            for run in 0..1 << outer.saturating_sub(j + 1) {
                lanes.extend((0..64 << w).map(|lane| twiddle(j, run, lane)));
            }
            for column in (0..1 << outer).filter(|column| column & distance == 0) {
                let run = (j + 1..outer).rev().fold(0, |run, l| run << 1 | column >> paired(l) & 1);
                let (low, high) = (start(column, m), start(column + distance, m));
                let twiddles = start(first + run, f.factor_len());
                butterflies.push(Butterfly { low, high, twiddles, zips });
            }
        }
        let factors = lanes.chunks(Block::BITS).flat_map(|lanes| f.factor_of(lanes).to_vec());
        let top = |lane: usize| field.mul(basis.scales[k], twiddle(k, 0, lane));
        let slope = |lane: usize| if lane < 64 { 1 } else { top(1 << (lane / 64 - 1)) };
        Self {
            conversion: Conversion::new(f, field, &basis, k),
            cosets: f.factor_of(&Vec::from_iter((0..Block::BITS).map(top))),
            slopes: f.factor_of(&Vec::from_iter((0..7 * 64).map(slope))),
            twiddles: factors.collect(),
            butterflies,
        }
    }
}

pub(crate) struct Fft<S> {
    f: Sliced<S>,
    tables: &'static Tables,
}

impl<S: Simd> Fft<S> {
    /// For 10 ≤ m ≤ 13.
    pub(crate) fn new(s: S, field: Field) -> Self {
        static TABLES: [OnceBox<Tables>; 16] = [const { OnceBox::new() }; 16];
        let f = Sliced::new(s, field);
        let tables = &TABLES[4 * (f.m - 10) + S::PARTS.ilog2() as usize];
        Self { f, tables: tables.get_or_init(|| Box::new(Tables::new(f, field))) }
    }

    /// The values of a polynomial of degree at most 2^k. `scratch` is two slices or more.
    pub(crate) fn evaluate(&self, values: &mut [Block], polynomial: &[u16], scratch: &mut [Block]) {
        let (f, s) = (self.f, self.f.s);
        let ([coefficients, top], _) = f.split(scratch);
        f.pack(coefficients, polynomial);
        self.tables.conversion.apply(f, coefficients);
        for (index, slice) in values.chunks_exact_mut(f.m).enumerate() {
            enter!(s, broadcast(s, slice, coefficients, index));
        }
        if polynomial.len() > 1 << (f.m - 6) {
            enter!(s, broadcast(s, top, coefficients, 1 << (f.m - 9)));
            f.mul_add_by(values, &self.tables.cosets, top);
        }
        with_degree!(f, self.layers(values), 10 11 12 13)
    }

    /// The transpose of evaluation. Lane `i` < 2^(k+1) of the first slice of `scratch` becomes the
    /// sum of all values, each times the i-th power of its element. `values` is used up.
    pub(crate) fn power_sums(&self, scratch: &mut [Block], values: &mut [Block]) {
        let (f, s, half) = (self.f, self.f.s, 1 << (self.f.m - 9));
        let ([sums, parts], _) = f.split(scratch);
        with_degree!(f, self.layers_transposed(values), 10 11 12 13);
        // A word gives its sum to the lower half, and its sum weighted by y_k to the upper one. As y_k
        // is linear in a bit's number, that takes only one product for each bit of the number.
        for (group, slices) in values.chunks(8 * f.m).enumerate() {
            enter!(s, partial_sums(f, parts, slices));
            f.scale_by(parts, &self.tables.slopes);
            for (sum, parts) in sums.iter_mut().zip(&*parts) {
                // Otherwise the compiler vectorises across the planes, with gathers.
                let parts = through_memory(parts);
                let weighted = (1..7).fold(0, |sum, l| sum ^ parts.word(l));
                for (at, word) in [(8 * group, parts.word(0)), (half + 8 * group, weighted)] {
                    sum.bytes_mut()[at..][..8].copy_from_slice(&transpose_8x8(word).to_le_bytes());
                }
            }
        }
        self.tables.conversion.apply_transposed(f, sums);
    }

    /// Each butterfly is `a += twiddles·b`, then `b += a`.
    #[inline(always)]
    fn layers<const M: usize>(&self, values: &mut [Block]) {
        let (s, values) = (self.f.s, cells(self.f.s, values));
        for butterfly in &self.tables.butterflies {
            let (a, b, twiddles) = self.operands::<M>(butterfly, values);
            let (at, zips) = (|j: usize| j * S::PARTS, butterfly.zips);
            times!(s, twiddles, |j| b[at(j)].get(), |j, v| {
                let sum = a[at(j)].get() ^ v;
                let pair = [sum, b[at(j)].get() ^ sum];
                let [low, high] = if zips { s.zip64(pair[0], pair[1]) } else { pair };
                a[at(j)].set(low);
                b[at(j)].set(high);
            });
        }
    }

    /// Each butterfly is `a += b`, then `b += twiddles·a`.
    #[inline(always)]
    fn layers_transposed<const M: usize>(&self, values: &mut [Block]) {
        let (s, values) = (self.f.s, cells(self.f.s, values));
        for butterfly in self.tables.butterflies.iter().rev() {
            let (a, b, twiddles) = self.operands::<M>(butterfly, values);
            let (at, zips) = (|j: usize| j * S::PARTS, butterfly.zips);
            times!(
                s,
                twiddles,
                |j| {
                    let [mut low, mut high] = [a[at(j)].get(), b[at(j)].get()];
                    if zips {
                        [low, high] = s.unzip64(low, high);
                        b[at(j)].set(high);
                    }
                    a[at(j)].set(low ^ high);
                    low ^ high
                },
                |j, v| b[at(j)].set(b[at(j)].get() ^ v)
            );
        }
    }

    /// The columns of a butterfly, in which plane `j` is vector `j * PARTS`.
    #[inline(always)]
    fn operands<'a, const M: usize>(
        &self,
        butterfly: &Butterfly,
        values: Cells<'a, S>,
    ) -> (Cells<'a, S>, Cells<'a, S>, &'static [S::V]) {
        let column = |start: u32| &values[start as usize..][..=(M - 1) * S::PARTS];
        let twiddles = &self.f.s.vectors(&self.tables.twiddles)[butterfly.twiddles as usize..];
        (column(butterfly.low), column(butterfly.high), twiddles)
    }
}

/// For word `w` of each of up to eight slices `i`, lane `8 * w + i` of `sums` gets the sum of its
/// elements. The same lane of word l + 1 gets the sum of those whose number has bit l.
#[inline(always)]
fn partial_sums<S: Simd>(f: Sliced<S>, sums: &mut [Block], slices: &[Block]) {
    // Bit `x` of byte `y` counts for the sums in 1 + 2x + 16y. The matrix does not know `y`.
    let (s, of_byte) = (f.s, f.s.splat64(0x7f6f_5f4f_3f2f_1f0f));
    let of_bit = s.matrix(0x7f7d_7b79_7775_7371);
    for (j, sums) in sums.iter_mut().enumerate() {
        for part in 0..S::PARTS {
            let mut bytes = s.zero();
            for slice in slices.chunks_exact(f.m).rev() {
                let mut v = s.apply(&of_bit, s.operand(s.vectors(&slice[j..])[part])) & of_byte;
                for distance in [32, 16, 8] {
                    v = v ^ s.shr64(v, distance);
                }
                bytes = s.shl64(bytes, 8) ^ (v & s.splat64(0xff));
            }
            for l in 0..7 {
                set_lanes::<S>(sums, l * S::PARTS + part, s.bit_of_bytes(bytes, l as u32));
            }
        }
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
