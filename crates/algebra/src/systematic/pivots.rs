//! The column selection of the (32, 64)-semi-systematic form.

use nieder_secret::{Buffer, ct};

use super::{Systematic, panel::PANEL};

/// The column selection of a matrix that is systematic as it stands.
pub const IDENTITY_PIVOTS: u64 = (1 << PANEL) - 1;

/// Applies a column selection to the 64 values from position mt − 32 on, in constant time: for
/// each `i` < 32 in turn, value `i` is swapped with the one at the `i`-th set bit of `pivots`.
///
/// # Panics
/// If there are fewer than 64 values.
pub fn swap_columns(pivots: u64, values: &mut [u16]) {
    for_each_swap(pivots, |i, j, mask| {
        let difference = (values[i] ^ values[j]) & mask as u16;
        values[i] ^= difference;
        values[j] ^= difference;
    });
}

/// Visits every pair that could be swapped, with a mask that says whether it is.
#[inline(always)]
fn for_each_swap(mut pivots: u64, mut swap: impl FnMut(usize, usize, u64)) {
    for i in 0..PANEL {
        let pivot = pivots & pivots.wrapping_neg();
        pivots ^= pivot;
        for j in i + 1..=i + PANEL {
            swap(i, j, ct::mask(pivot >> j));
        }
    }
}

impl Systematic {
    /// With all but the last 32 rows reduced, finds those rows' pivots among 64 columns and swaps
    /// them into the last panel.
    pub(super) fn select_columns(&mut self) -> Option<u64> {
        let (first, bands) = (self.height - PANEL, self.height / 8);
        let mut columns = Buffer::<u8>::new(64 * bands);
        for (c, column) in (first..).zip(columns.chunks_exact_mut(bands)) {
            for (byte, band) in column.iter_mut().zip(self.tile(c / 64)) {
                *byte = band.bytes()[c % 64];
            }
        }

        let mut rows = Buffer::<u64>::new(PANEL);
        for (c, column) in columns.chunks_exact(bands).enumerate() {
            for (r, row) in (first..).zip(rows.iter_mut()) {
                *row |= u64::from(column[r / 8] >> (r % 8) & 1) << c;
            }
        }
        let pivots = echelon_pivots(&mut rows)?;

        for_each_swap(pivots, |i, j, mask| {
            let (left, right) = columns.split_at_mut(j * bands);
            for (a, b) in left[i * bands..][..bands].iter_mut().zip(right) {
                let difference = (*a ^ *b) & mask as u8;
                *a ^= difference;
                *b ^= difference;
            }
        });
        for (c, column) in (first..).zip(columns.chunks_exact(bands)) {
            for (&byte, band) in column.iter().zip(self.tile_mut(c / 64)) {
                band.bytes_mut()[c % 64] = byte;
            }
        }
        Some(pivots)
    }
}

/// The pivot columns of the rows' echelon form, if they are independent.
fn echelon_pivots(rows: &mut [u64]) -> Option<u64> {
    let (mut pivots, mut independent) = (0, !0);
    for i in 0..rows.len() {
        let occupied = rows[i..].iter().fold(0, |any, row| any | row);
        let pivot = occupied & occupied.wrapping_neg();
        pivots |= pivot;
        independent &= ct::nonzero(pivot);
        for j in i + 1..rows.len() {
            rows[i] ^= rows[j] & !ct::nonzero(rows[i] & pivot);
        }
        for j in i + 1..rows.len() {
            rows[j] ^= rows[i] & ct::nonzero(rows[j] & pivot);
        }
    }
    // Public: the specification restarts from a new seed, and this matrix is never used.
    (ct::declassify(independent) != 0).then_some(pivots)
}
