//! The systematic form (I | T) of a Goppa code's parity-check matrix, in constant time: the
//! reference's `MatGen` (§7.2).
//!
//! The matrix is stored in *bands* of eight rows, a byte for each column, so that adding any
//! combination of one band's rows to another band is one 8×8 matrix applied to each byte. Gauss–
//! Jordan elimination clears 32 columns at a time ([`panel`]). It first runs on the square part
//! alone, since most attempts at a key fail there, and then repeats the recorded steps on the rest,
//! a part at a time. So the whole matrix is never in memory.
//!
//! Up to 31 rows and columns of an identity matrix come first, to make the height a multiple of 32.

mod panel;
mod pivots;

use alloc::vec::Vec;
use core::{ops::Range, slice::from_ref};

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, dispatch, enter};
pub use pivots::{IDENTITY_PIVOTS, swap_columns};

use crate::field::Field;
use crate::sliced::{Sliced, planes_to_bytes};
use panel::{PANEL, Prepared, Step};

/// The specification's `MatGen`: reduces the parity-check matrix of the code with this support
/// and the Goppa polynomial x^t + `g`, and gives `take` the columns of T from left to right.
///
/// It returns the column selection c, which is secret: bit `i` tells whether column mt − 32 + `i`
/// has a pivot. If there is no systematic form, it returns `None` and never calls `take`.
///
/// With `semi`, the last 32 pivots may lie anywhere in 64 columns. Those columns are then swapped
/// into place, in `support` too.
///
/// # Panics
/// Unless mt < n, and with `semi` also 32 ≤ mt ≤ n − 32.
pub fn systematic(
    field: Field,
    g: &[u16],
    support: &mut [u16],
    semi: bool,
    take: &mut dyn FnMut(&Systematic),
) -> Option<u64> {
    let (rows, n) = (field.m() * g.len(), support.len());
    assert!(rows < n && (!semi || (PANEL..=n.saturating_sub(PANEL)).contains(&rows)));
    let height = rows.next_multiple_of(PANEL);
    let mut matrix = Systematic { rows, n, height, tiles: 0..0, blocks: Buffer::new(0) };
    dispatch!(|s| matrix.reduce(Sliced::new(s, field), g, support, semi, take))
}

/// Some neighbouring columns of a parity-check matrix in systematic form.
pub struct Systematic {
    rows: usize,
    n: usize,
    /// The rows, with those of the padding.
    height: usize,
    /// The tiles that are at hand and hold a column of the matrix.
    tiles: Range<usize>,
    /// A *tile* is one block of 64 columns for each band, and a *strip* is eight tiles.
    blocks: Buffer<Block>,
}

impl Systematic {
    /// Those of its columns that belong to T, by their numbers in (I | T).
    pub fn columns(&self) -> Range<usize> {
        let [start, end] = [self.tiles.start, self.tiles.end]
            .map(|tile| (64 * tile).saturating_sub(self.padding()).clamp(self.rows, self.n));
        start..end
    }

    /// Writes its share of T as Classic McEliece's public key: row by row, each in ⌈(n − mt) / 8⌉
    /// bytes, least significant bit first.
    ///
    /// # Panics
    /// Unless `out` has exactly that length.
    pub fn write_rows(&self, out: &mut [u8]) {
        let (row_bytes, columns) = ((self.n - self.rows).div_ceil(8), self.columns());
        assert_eq!(out.len(), self.rows * row_bytes);
        let (start, len) = (columns.start + self.padding(), columns.len().div_ceil(8));
        let tiles: Vec<_> = (start / 64..self.tiles.end).map(|i| self.tile(i)).collect();
        let mut lines = Buffer::<u8>::new(8 * 8 * tiles.len());
        dispatch!(|s| {
            for band in 0..self.height / 8 {
                band_to_lines(s, &mut lines, &tiles, band);
                for row in (8 * band).max(self.padding())..8 * band + 8 {
                    let to = (row - self.padding()) * row_bytes + (start - self.height) / 8;
                    let from = row % 8 * 8 * tiles.len() + start % 64 / 8;
                    out[to..][..len].copy_from_slice(&lines[from..][..len]);
                }
            }
        })
    }

    /// Column `index` of (I | T) as `(bits, count)` pieces, the first row most significant.
    pub fn column(&self, index: usize) -> impl Iterator<Item = (u64, u32)> {
        let (index, padding) = (index + self.padding(), self.padding());
        self.tile(index / 64).as_chunks::<4>().0.iter().enumerate().map(move |(i, bands)| {
            let bits = u32::from_le_bytes(core::array::from_fn(|j| bands[j].bytes()[index % 64]));
            // The padding's rows are zero in these columns.
            (bits.reverse_bits().into(), if i == 0 { 32 - padding as u32 } else { 32 })
        })
    }

    fn padding(&self) -> usize {
        self.height - self.rows
    }

    fn tile(&self, index: usize) -> &[Block] {
        let (index, bands) = (index - self.tiles.start, self.height / 8);
        &self.blocks[index * bands..][..bands]
    }

    fn tile_mut(&mut self, index: usize) -> &mut [Block] {
        let (index, bands) = (index - self.tiles.start, self.height / 8);
        &mut self.blocks[index * bands..][..bands]
    }

    fn reduce<S: Simd>(
        &mut self,
        f: Sliced<S>,
        g: &[u16],
        support: &mut [u16],
        semi: bool,
        take: &mut dyn FnMut(&Self),
    ) -> Option<u64> {
        let all_strips = (self.padding() + self.n).div_ceil(Block::BITS);
        let square_strips = (self.height + PANEL).div_ceil(Block::BITS).min(all_strips);
        // About as many strips as the second-level cache holds, which is larger beside wider vectors.
        // With fewer than three, preparing each step again would cost more than the cache gains.
        let count = (192 * S::BYTES / self.height).max(3);
        self.blocks = Buffer::new(count.max(square_strips).min(all_strips) * self.height);

        self.generate(f, g, support, 0..square_strips);
        let (mut steps, mut pivots) = (Vec::with_capacity(self.height / PANEL), IDENTITY_PIVOTS);
        // Without `semi` the attempt will probably fail, so the tiles beyond the square part wait.
        let end = if semi { self.tiles.end } else { self.height.div_ceil(64) };
        let mut room = Prepared::new(f.s, self.height / 8);
        for first in (0..self.height).step_by(PANEL) {
            if semi && first + PANEL == self.height {
                pivots = self.select_columns()?;
                swap_columns(pivots, &mut support[self.rows - PANEL..]);
            }
            let step = Step::new(&mut room, self.tile(first / 64), first)?;
            self.apply(f.s, &mut room, from_ref(&step), first / 64..end);
            steps.push(step);
        }
        self.apply(f.s, &mut room, &steps, end..self.tiles.end);
        take(self);

        for first in (square_strips..all_strips).step_by(count) {
            self.generate(f, g, support, first..all_strips.min(first + count));
            self.apply(f.s, &mut room, &steps, self.tiles.clone());
            take(self);
        }
        Some(pivots)
    }

    fn apply<S: Simd>(
        &mut self,
        s: S,
        room: &mut Prepared<S>,
        steps: &[Step],
        tiles: Range<usize>,
    ) {
        for step in steps.iter().filter(|_| !tiles.is_empty()) {
            enter!(s, {
                room.set(step);
                for index in tiles.clone() {
                    room.apply(self.tile_mut(index));
                }
            })
        }
    }

    /// Becomes these strips of the matrix whose column `i` is α_i^j / g(α_i) for each j < t.
    fn generate<S: Simd>(
        &mut self,
        f: Sliced<S>,
        g: &[u16],
        support: &[u16],
        strips: Range<usize>,
    ) {
        let padding = self.padding();
        self.tiles = 8 * strips.start..(8 * strips.end).min((padding + self.n).div_ceil(64));
        let mut lines = Buffer::<Block>::new(self.height);
        let mut elements = Buffer::new(Block::BITS);
        let mut scratch = Buffer::new(2 * (f.m + f.factor_len()));
        let ([value, packed], factors) = f.split(&mut scratch);
        let (alpha, spare) = factors.split_at_mut(f.factor_len());
        enter!(
            f.s,
            for (strip, blocks) in strips.zip(self.blocks.chunks_exact_mut(self.height)) {
                let position = |lane: usize| (strip * Block::BITS + lane).wrapping_sub(padding);
                for (lane, element) in elements.iter_mut().enumerate() {
                    *element = support.get(position(lane)).copied().unwrap_or(0);
                }
                f.pack(packed, &elements);
                f.expand(alpha, packed);
                for (lane, element) in elements.iter_mut().enumerate() {
                    *element = (position(lane) < support.len()).into();
                }
                f.pack(packed, &elements);

                value.fill(Block::ZERO);
                f.add_element(value, 1);
                for &coefficient in g.iter().rev() {
                    f.scale_by(value, alpha);
                    f.add_element(value, coefficient);
                }
                // Zero inverts to zero, which clears the columns outside the support.
                value.iter_mut().for_each(|plane| *plane &= packed[0]);

                let (identity, powers) = lines.split_at_mut(padding);
                for (i, line) in identity.iter_mut().enumerate() {
                    line.set_word(0, u64::from(strip == 0) << i);
                }
                f.invert(&mut powers[f.at(0)], value, spare);
                for j in 1..g.len() {
                    let (lower, rest) = powers.split_at_mut(j * f.m);
                    f.mul_by(rest, alpha, &lower[f.at(j - 1)]);
                }
                lines_to_strip(f.s, blocks, &lines);
            }
        )
    }
}

#[inline(always)]
fn lines_to_strip<S: Simd>(s: S, strip: &mut [Block], lines: &[Block]) {
    for (index, tile) in strip.chunks_exact_mut(lines.len() / 8).enumerate() {
        for (band, lines) in
            s.vectors_mut(tile).chunks_exact_mut(S::PARTS).zip(lines.as_chunks::<8>().0)
        {
            for (part, v) in band.iter_mut().enumerate() {
                *v = planes_to_bytes(s, lines, index * S::PARTS + part);
            }
        }
    }
}

/// Writes the eight rows of a band, each as eight bytes for each tile.
#[inline(always)]
fn band_to_lines<S: Simd>(s: S, lines: &mut [u8], tiles: &[&[Block]], band: usize) {
    let lines = lines.as_chunks_mut::<8>().0;
    for (index, tile) in tiles.iter().enumerate() {
        let vectors = s.vectors(&tile[band..=band]);
        for bit in 0..8 {
            let mut word = 0;
            for (part, &v) in vectors.iter().enumerate() {
                word |= s.bit_of_bytes(v, bit as u32) << (part * S::BYTES);
            }
            lines[bit * tiles.len() + index] = word.to_le_bytes();
        }
    }
}
