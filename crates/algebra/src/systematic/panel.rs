//! One step of blocked Gauss–Jordan elimination.
//!
//! The *panel* is 32 columns, and the *pivot rows* are the 32 with the same numbers. A step
//!
//! 1. adds later rows to the pivot rows, to make them invertible within the panel;
//! 2. multiplies them by that inverse;
//! 3. adds them to every other row, as that row's panel entries say.
//!
//! Finding the step reads the panel alone. Applying it is three products of bit matrices.

use bytemuck::Zeroable;
use nieder_secret::{Buffer, ct};
use nieder_simd::{Block, Simd, enter};

use crate::sliced::planes_to_bytes;
use crate::split::{combine, sharing};

pub(super) const PANEL: usize = 32;

/// The bands that a step is applied to at a time, so that their prepared matrices stay in the
/// first-level cache from one part of a block to the next. It makes the largest keys 4% faster.
const RUN: usize = 104;

/// The three matrices of a step, in 8×8 pieces: as columns in a `u64`, or prepared for a back end.
pub(super) struct Step<M: Copy + Zeroable = u64> {
    first_band: usize,
    /// For each band from the first pivot band on, what it adds to each pivot band.
    select: Buffer<[M; 4]>,
    /// For each pivot band, its share in each pivot band.
    inverse: Buffer<[M; 4]>,
    /// For each band, what each pivot band adds to it.
    factors: Buffer<[M; 4]>,
}

pub(super) struct Prepared<S: Simd>(S, Step<S::Matrix>);

impl Step {
    /// The step for the panel that starts at column `first`, which lies in `tile`, or `None` if
    /// one of its columns has no pivot. It overwrites `room`.
    pub(super) fn new<S: Simd>(
        room: &mut Prepared<S>,
        tile: &[Block],
        first: usize,
    ) -> Option<Self> {
        let Prepared(s, room) = room;
        let s = *s;
        enter!(s, {
            let (first_band, offset) = (first / 8, first % 64);
            let select = select_rows(s, &tile[first_band..], offset)?;

            let mut pivot_rows = Buffer::<Block>::new(4);
            prepare(s, &mut room.select, &select);
            pivot_rows.copy_from_slice(&combine(s, &room.select, &tile[first_band..]));

            let mut factors = Buffer::<[u64; 4]>::new(tile.len());
            for (factors, band) in factors.iter_mut().zip(tile) {
                *factors = core::array::from_fn(|j| band.word(offset / 8 + j));
            }
            Some(Self { first_band, select, inverse: invert(&pivot_rows, offset), factors })
        })
    }
}

impl<S: Simd> Prepared<S> {
    /// Room for any step of a matrix with so many bands.
    pub(super) fn new(s: S, bands: usize) -> Self {
        let [select, inverse, factors] = [bands, 4, bands].map(Buffer::new);
        Self(s, Step { first_band: 0, select, inverse, factors })
    }

    #[inline(always)]
    pub(super) fn set(&mut self, step: &Step) {
        let Self(s, own) = self;
        own.first_band = step.first_band;
        prepare(*s, &mut own.select, &step.select);
        prepare(*s, &mut own.inverse, &step.inverse);
        prepare(*s, &mut own.factors, &step.factors);
    }

    #[inline(always)]
    pub(super) fn apply(&self, tile: &mut [Block]) {
        let Self(s, step) = self;
        let (s, pivot_bands) = (*s, step.first_band..step.first_band + 4);
        let selected = combine(s, &step.select, &tile[step.first_band..]);
        let reduced = combine(s, &step.inverse, &selected);
        // Four operands fit the registers: one vector of each pivot band, or two of half of them.
        let pair = sharing::<S>();
        for (bands, factors) in tile.chunks_mut(RUN).zip(step.factors.chunks(RUN)) {
            for round in 0..S::PARTS {
                let (part, first) = (round / pair * pair, round % pair * 2);
                let mut operands = [s.operand(s.zero()); 4];
                for (i, operand) in operands.iter_mut().enumerate() {
                    *operand = s.operand(s.vectors(&reduced[first + i / pair..])[part + i % pair]);
                }
                for (band, factors) in s.vectors_mut(bands).chunks_exact_mut(S::PARTS).zip(factors)
                {
                    let mut sums = [band[part], band[part + pair - 1]];
                    for (i, &operand) in operands.iter().enumerate() {
                        sums[i % pair] =
                            sums[i % pair] ^ s.apply(&factors[first + i / pair], operand);
                    }
                    band[part..][..pair].copy_from_slice(&sums[..pair]);
                }
            }
        }
        tile[pivot_bands].copy_from_slice(&reduced);
    }
}

#[inline(always)]
fn prepare<S: Simd>(s: S, prepared: &mut [[S::Matrix; 4]], pieces: &[[u64; 4]]) {
    for (matrix, &columns) in prepared.as_flattened_mut().iter_mut().zip(pieces.as_flattened()) {
        *matrix = s.matrix(columns);
    }
}

/// Eliminates within the panel, to learn which row, if any, each pivot row must have added to it.
/// `bands` starts at the pivot rows, and the panel at their byte `offset`.
#[inline(always)]
fn select_rows<S: Simd>(s: S, bands: &[Block], offset: usize) -> Option<Buffer<[u64; 4]>> {
    // Rows 64w.. of column c are word c of `columns[w]`. Plane c of `sums` has the rows that
    // pivot row c sums, 512 at a time.
    let mut columns = Buffer::<[Block; 4]>::new(bands.len().div_ceil(8));
    let mut sums = Buffer::<[Block; PANEL]>::new(columns.len().div_ceil(8));
    for (i, band) in bands.iter().enumerate() {
        let words = bytemuck::cast_slice_mut::<_, [u8; 8]>(&mut columns[i / 8]);
        for (word, &byte) in words.iter_mut().zip(&band.bytes()[offset..][..PANEL]) {
            word[i % 8] = byte;
        }
    }

    let mut all_found = !0;
    for j in 0..PANEL {
        // The first row from `j` on with a one in column `j`, and its sum with row `j`.
        let (mut found, mut entries) = (0, [Block::ZERO; 4]);
        let entries = s.vectors_mut(&mut entries);
        for (w, words) in columns.iter().enumerate() {
            let candidates = words[j / 8].word(j % 8) & if w == 0 { !0 << j } else { !0 };
            let pick = candidates & candidates.wrapping_neg() & !found;
            found |= ct::nonzero(candidates);
            let rows = pick | u64::from(w == 0) << j;
            sums[w / 8][j].set_word(w % 8, rows);
            add_rows(s, entries, s.vectors(words), rows);
        }
        all_found &= found;

        // Row `j` becomes the pivot, and is added to the later rows with a one in column `j`. It
        // is never read again, so only those change.
        for v in entries.iter_mut() {
            *v = s.masks64(s.parities64(*v));
        }
        for words in columns.iter_mut() {
            let targets = words[j / 8].word(j % 8);
            add_rows(s, s.vectors_mut(words), entries, targets);
        }
    }
    // Public: the specification restarts from a new seed, and this matrix is never used.
    if ct::declassify(all_found) == 0 {
        return None;
    }

    let mut select = Buffer::<[u64; 4]>::new(bands.len());
    for (group, pieces) in select.chunks_mut(S::BYTES / 8).enumerate() {
        for (j, planes) in sums[group / (8 * S::PARTS)].as_chunks::<8>().0.iter().enumerate() {
            let mut words = Block::ZERO;
            s.store(words.bytes_mut(), planes_to_bytes(s, planes, group % (8 * S::PARTS)));
            pieces.iter_mut().enumerate().for_each(|(i, pieces)| pieces[j] = words.word(i));
        }
    }
    Some(select)
}

/// Adds the bits `rows` of each word.
#[inline(always)]
fn add_rows<S: Simd>(s: S, sums: &mut [S::V], words: &[S::V], rows: u64) {
    for (sum, &words) in sums.iter_mut().zip(words) {
        *sum = *sum ^ (words & s.splat64(rows));
    }
}

/// Inverts the 32×32 matrix at byte `offset` of four bands, by column operations. Its leading
/// minors are nonzero by the choice of rows, so it needs no search for pivots.
#[inline(always)]
fn invert(bands: &[Block], offset: usize) -> Buffer<[u64; 4]> {
    // The low half of a word is a column of the matrix, the high half one of the identity.
    let mut columns = Buffer::<u64>::new(PANEL);
    for (c, column) in columns.iter_mut().enumerate() {
        let bytes = core::array::from_fn(|j| bands[j].bytes()[offset + c]);
        *column = u64::from(u32::from_le_bytes(bytes)) | 1 << (PANEL + c);
    }
    for j in 0..PANEL {
        let pivot = columns[j];
        for column in columns.iter_mut() {
            *column ^= pivot & ct::mask(*column >> j);
        }
        columns[j] = pivot;
    }
    let mut inverse = Buffer::<[u64; 4]>::new(4);
    for (pieces, columns) in inverse.iter_mut().zip(columns.as_chunks::<8>().0) {
        for (j, piece) in pieces.iter_mut().enumerate() {
            *piece = u64::from_le_bytes(columns.map(|column| (column >> (PANEL + 8 * j)) as u8));
        }
    }
    inverse
}
