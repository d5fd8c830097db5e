//! From words, which a decoder gives, to rows, which vector lanes want.
//!
//! Row j holds position j of every word: `rows[j][w]` = `words[w * t + j]`.

use alloc::vec;
use alloc::vec::Vec;

use crate::STRIPS;

pub(crate) type Row = [u32; STRIPS];

/// Rows move this many at a time, so that one 64-bit load serves four positions.
const GROUP: usize = 4;

/// Room for the words of a round, and for the last group to spill over.
pub(crate) fn new_words(t: usize) -> Vec<u16> {
    vec![0; STRIPS * t + GROUP]
}

/// Fills the first `count` lanes of `rows`, and returns whether every lane holds a valid word.
/// `words` is as long as [`new_words`] makes it.
#[inline(always)]
pub(crate) fn from_words(words: &[u16], count: usize, n: u32, rows: &mut [Row]) -> bool {
    let t = rows.len();
    for (group, rows) in rows.chunks_mut(GROUP).enumerate() {
        let mut packed = [0u64; STRIPS];
        for (w, packed) in packed.iter_mut().enumerate().take(count) {
            let positions = &words[w * t + GROUP * group..][..GROUP];
            *packed = (0..GROUP).fold(0, |packed, i| packed | u64::from(positions[i]) << (16 * i));
        }
        for (i, row) in rows.iter_mut().enumerate() {
            for w in 0..STRIPS {
                // Spare lanes get the word 0, 1, 2, …
                let position = (packed[w] >> (16 * i)) as u32 & 0xffff;
                row[w] =
                    if (w as u32) < count as u32 { position } else { (GROUP * group + i) as u32 };
            }
        }
    }
    let (mut faults, mut above) = (0, &[n; STRIPS]);
    for row in rows.iter().rev() {
        faults = row.iter().zip(above).fold(faults, |faults, (a, b)| faults | u32::from(a >= b));
        above = row;
    }
    faults == 0
}
