//! The systematic form (I | T) of a Goppa code's parity-check matrix, in constant time: the
//! reference's `MatGen` (§7.2).
//!
//! The matrix is stored in *bands* of eight rows, a byte for each column, so that adding any
//! combination of one band's rows to another band is one 8×8 matrix applied to each byte. Gauss–
//! Jordan elimination clears 32 columns at a time ([`panel`]). It first runs on the square part
//! alone, since most attempts at a key fail there, and then repeats the recorded steps on the rest.
//!
//! Up to 31 rows and columns of an identity matrix come first, to make the height a multiple of 32.

mod panel;
mod pivots;

use alloc::vec::Vec;
use core::ops::Range;

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, dispatch, enter};
pub use pivots::{IDENTITY_PIVOTS, swap_columns};

use crate::field::Field;
use crate::sliced::{Sliced, planes_to_bytes};
use panel::{PANEL, Step};

/// The specification's `MatGen`: reduces the parity-check matrix of the code with this support
/// and the Goppa polynomial x^t + `g`, or returns `None` if it has no systematic form.
///
/// With `semi`, the last 32 pivots may lie anywhere in 64 columns. Those columns are then swapped
/// into place, in `support` too.
///
/// # Panics
/// Unless mt < n, and with `semi` also 32 ≤ mt ≤ n − 32.
pub fn systematic(field: Field, g: &[u16], support: &mut [u16], semi: bool) -> Option<Systematic> {
    let (rows, n) = (field.m() * g.len(), support.len());
    assert!(rows < n && (!semi || (PANEL..=n.saturating_sub(PANEL)).contains(&rows)));
    let height = rows.next_multiple_of(PANEL);
    let mut matrix = Systematic { rows, n, height, pivots: IDENTITY_PIVOTS, strips: Vec::new() };
    dispatch!(|s| matrix.reduce(Sliced::new(s, field), g, support, semi))?;
    Some(matrix)
}

/// A parity-check matrix in systematic form.
pub struct Systematic {
    rows: usize,
    n: usize,
    /// The rows, with those of the padding.
    height: usize,
    pivots: u64,
    /// 512 columns each, as eight *tiles*. A tile is one block of 64 columns for each band.
    strips: Vec<Buffer<Block>>,
}

impl Systematic {
    /// The specification's column selection c: bit `i` tells whether column mt − 32 + `i` has a
    /// pivot. It is secret.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// Writes T as Classic McEliece's public key: row by row, each in ⌈(n − mt) / 8⌉ bytes, least
    /// significant bit first.
    ///
    /// # Panics
    /// Unless `out` has exactly that length.
    pub fn write_rows(&self, out: &mut [u8]) {
        let row_bytes = (self.n - self.rows).div_ceil(8);
        assert_eq!(out.len(), self.rows * row_bytes);
        let tiles: Vec<_> =
            (self.height / 64..8 * self.strips.len()).map(|i| self.tile(i)).collect();
        let mut lines = Buffer::<u8>::new(8 * 8 * tiles.len());
        let mut rows = out.chunks_exact_mut(row_bytes);
        dispatch!(|s| {
            for band in 0..self.height / 8 {
                band_to_lines(s, &mut lines, &tiles, band);
                let lines = lines.chunks_exact(8 * tiles.len());
                for (line, row) in
                    lines.skip(self.padding().saturating_sub(8 * band)).zip(&mut rows)
                {
                    row.copy_from_slice(&line[self.height % 64 / 8..][..row_bytes]);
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
        &self.strips[index / 8][index % 8 * self.height / 8..][..self.height / 8]
    }

    fn tile_mut(&mut self, index: usize) -> &mut [Block] {
        &mut self.strips[index / 8][index % 8 * self.height / 8..][..self.height / 8]
    }

    fn reduce<S: Simd>(
        &mut self,
        f: Sliced<S>,
        g: &[u16],
        support: &mut [u16],
        semi: bool,
    ) -> Option<()> {
        let width = self.padding() + self.n;
        let square_strips = (self.height + PANEL).min(width).div_ceil(Block::BITS);
        let (square_tiles, all_tiles) = (8 * square_strips, width.div_ceil(64));

        self.generate(f, g, support, 0..square_strips);
        let mut steps = Vec::with_capacity(self.height / PANEL);
        for first in (0..self.height).step_by(PANEL) {
            if semi && first + PANEL == self.height {
                self.pivots = self.select_columns()?;
                swap_columns(self.pivots, &mut support[self.rows - PANEL..]);
            }
            let step = Step::new(f.s, self.tile(first / 64), first)?;
            self.apply(f.s, &step, first / 64..square_tiles.min(all_tiles));
            steps.push(step);
        }

        self.generate(f, g, support, square_strips..all_tiles.div_ceil(8));
        for step in &steps {
            self.apply(f.s, step, square_tiles..all_tiles);
        }
        Some(())
    }

    fn apply<S: Simd>(&mut self, s: S, step: &Step, tiles: Range<usize>) {
        enter!(s, {
            let step = step.prepare(s);
            for index in tiles {
                step.apply(self.tile_mut(index));
            }
        })
    }

    /// Appends strips of the matrix whose column `i` is α_i^j / g(α_i) for each j < t.
    fn generate<S: Simd>(
        &mut self,
        f: Sliced<S>,
        g: &[u16],
        support: &[u16],
        strips: Range<usize>,
    ) {
        let padding = self.padding();
        let mut lines = Buffer::<Block>::new(self.height);
        let mut elements = Buffer::new(Block::BITS);
        let mut scratch = f.zeros(3);
        let ([alpha, value, present], _) = f.split(&mut scratch);
        enter!(
            f.s,
            for strip in strips {
                let position = |lane: usize| (strip * Block::BITS + lane).wrapping_sub(padding);
                for (lane, element) in elements.iter_mut().enumerate() {
                    *element = support.get(position(lane)).copied().unwrap_or(0);
                }
                f.pack(alpha, &elements);
                for (lane, element) in elements.iter_mut().enumerate() {
                    *element = (position(lane) < support.len()).into();
                }
                f.pack(present, &elements);

                value.fill(Block::ZERO);
                f.add_element(value, 1);
                for &coefficient in g.iter().rev() {
                    f.scale(value, alpha);
                    f.add_element(value, coefficient);
                }
                // Zero inverts to zero, which clears the columns outside the support.
                f.scale(value, present);

                let (identity, powers) = lines.split_at_mut(padding);
                for (i, line) in identity.iter_mut().enumerate() {
                    line.set_word(0, u64::from(strip == 0) << i);
                }
                f.invert(&mut powers[f.at(0)], value, present);
                for j in 1..g.len() {
                    let (lower, rest) = powers.split_at_mut(j * f.m);
                    f.mul(rest, &lower[f.at(j - 1)], alpha);
                }
                self.strips.push(lines_to_strip(f.s, &lines));
            }
        )
    }
}

#[inline(always)]
fn lines_to_strip<S: Simd>(s: S, lines: &[Block]) -> Buffer<Block> {
    let mut strip = Buffer::new(lines.len());
    for (index, tile) in strip.chunks_exact_mut(lines.len() / 8).enumerate() {
        for (band, lines) in
            s.vectors_mut(tile).chunks_exact_mut(S::PARTS).zip(lines.as_chunks::<8>().0)
        {
            for (part, v) in band.iter_mut().enumerate() {
                *v = planes_to_bytes(s, lines, index * S::PARTS + part);
            }
        }
    }
    strip
}

/// Writes the eight rows of a band, each as eight bytes for each tile.
#[inline(always)]
fn band_to_lines<S: Simd>(s: S, lines: &mut [u8], tiles: &[&[Block]], band: usize) {
    for (bit, line) in lines.chunks_exact_mut(8 * tiles.len()).enumerate() {
        for (bytes, tile) in line.as_chunks_mut::<8>().0.iter_mut().zip(tiles) {
            let mut word = 0;
            for (part, &v) in s.vectors(&tile[band..=band]).iter().enumerate() {
                word |= s.bit_of_bytes(v, bit as u32) << (part * S::BYTES);
            }
            *bytes = word.to_le_bytes();
        }
    }
}
