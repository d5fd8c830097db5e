//! The reference's `Encode` (§7.3): the syndrome (I | T) e of an error vector.
//!
//! Every byte of the public key is read once, where it lies, so the speed is that of the cache
//! that holds it.

use nieder_simd::{Block, Simd, dispatch};

use crate::params::{Code, padding_mask};

/// The bytes in a row of the widest matrix.
const MAX_ROW_LEN: usize = 816;
/// The rows in an eighth of the tallest, rounded up to whole vectors of bytes.
const MAX_HEIGHT: usize = 256;

/// `error` has a zero byte after its n bits. The caller wipes the stack.
pub(crate) fn encode(code: &Code, matrix: &[u8], error: &[u8], out: &mut [u8]) {
    dispatch!(|s| {
        // The k bits of e that meet T.
        let mut right = [Block::ZERO; MAX_ROW_LEN.div_ceil(size_of::<Block>())];
        let right = &mut bytemuck::cast_slice_mut(&mut right)[..code.row_len()];
        let (bytes, shift) = (&error[code.rows() / 8..], code.rows() % 8);
        for (out, (&low, &high)) in right.iter_mut().zip(bytes.iter().zip(&bytes[1..])) {
            *out = (u16::from_le_bytes([low, high]) >> shift) as u8;
        }
        multiply(s, code, matrix, right, out);
    });
    for (out, left) in out.iter_mut().zip(error) {
        *out ^= left;
    }
    out[out.len() - 1] &= !padding_mask(code.rows());
}

/// Takes a row from each eighth of the matrix at a time. The eight rows share their loads of
/// `right`, and each eighth is one ascending stream for the prefetcher.
#[inline(always)]
fn multiply<S: Simd>(s: S, code: &Code, matrix: &[u8], right: &[u8], out: &mut [u8]) {
    let (row_len, height) = (right.len(), code.rows().div_ceil(8));
    // The last eighth may overlap the one before it, and then gives the same bits again.
    let first_row = |j: usize| (j * height).min(code.rows() - height);
    let eighth = |j: usize| &matrix[first_row(j) * row_len..][..height * row_len];
    let eighths =
        [eighth(0), eighth(1), eighth(2), eighth(3), eighth(4), eighth(5), eighth(6), eighth(7)];
    // The last load ends with the row, and leaves out the bytes that the one before it has.
    let end = row_len - S::BYTES;
    let tail = s.load(&right[end..]) & s.masks8(!0 << (end.next_multiple_of(S::BYTES) - end));
    let right = &right[..end.next_multiple_of(S::BYTES)];

    // Bit `j` of byte `i` is the result for row `i` of eighth `j`.
    let mut results = [0; MAX_HEIGHT];
    for (i, result) in results[..height].iter_mut().enumerate() {
        let (mut sums, start) = ([s.zero(); 8], i * row_len);
        for (k, e) in right.chunks_exact(S::BYTES).enumerate() {
            add_column(s, &mut sums, &eighths, start + k * S::BYTES, s.load(e));
        }
        add_column(s, &mut sums, &eighths, start + end, tail);
        *result = parities(s, sums);
    }

    let mut words = [0u64; MAX_HEIGHT / 8 + 1];
    for (k, results) in results.chunks_exact(S::BYTES).enumerate().take(height.div_ceil(S::BYTES)) {
        for j in 0..8 {
            let (bits, row) =
                (s.bit_of_bytes(s.load(results), j as u32), first_row(j) + k * S::BYTES);
            words[row / 64] |= bits << (row % 64);
            words[row / 64 + 1] |= bits >> 1 >> (63 - row % 64);
        }
    }
    let words = words.map(u64::to_le_bytes);
    out.copy_from_slice(&words.as_flattened()[..out.len()]);
}

#[inline(always)]
fn add_column<S: Simd>(s: S, sums: &mut [S::V; 8], eighths: &[&[u8]; 8], at: usize, e: S::V) {
    for j in 0..8 {
        sums[j] = s.xor_and(sums[j], s.load(&eighths[j][at..at + S::BYTES]), e);
    }
}

/// Bit `j` is the parity of vector `j`.
#[inline(always)]
fn parities<S: Simd>(s: S, mut sums: [S::V; 8]) -> u8 {
    let words = S::BYTES / 8;
    // Each round halves both the number of vectors and the words that a sum is spread over.
    for round in 0..words.ilog2() {
        for j in 0..4 >> round {
            let [even, odd] = s.unzip64(sums[2 * j], sums[2 * j + 1]);
            sums[j] = even ^ odd;
        }
    }
    let mut byte = 0;
    for (j, &sum) in sums[..8 / words].iter().enumerate() {
        byte |= s.parities64(sum) << (j * words);
    }
    byte
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use nieder_reference::bits::{from_bytes_lsb, to_bytes_lsb};
    use nieder_reference::{classic::Encode, matrix::Matrix};
    use nieder_simd::Backend;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::ParameterSet;
    use crate::array::Array;

    #[test]
    fn is_the_matrix_product_at_any_alignment() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let plain = |set: &ParameterSet| !set.is_semi_systematic() && !set.has_confirmation();
        for set in ParameterSet::ALL.iter().copied().filter(plain) {
            let (code, len) = (set.code(), set.public_key_len());
            let (mut matrix, mut error) = (vec![0; len], vec![0; code.error_len() + 1]);
            rng.fill_bytes(&mut matrix);
            rng.fill_bytes(&mut error[..code.error_len()]);
            let entries = from_bytes_lsb(&matrix);
            let entry = |i, j| entries[8 * code.row_len() * i + j];
            let key = Matrix::from_fn(code.rows(), code.k(), entry);
            let expected = to_bytes_lsb(&Encode(&from_bytes_lsb(&error)[..code.n], &key));
            let mut memory = Array::new(len + 64);
            for offset in [0, 1, 16, 63] {
                let placed = &mut memory.bytes_mut()[offset..][..len];
                placed.copy_from_slice(&matrix);
                for backend in Backend::in_turn() {
                    let mut syndrome = vec![0xff; code.syndrome_len()];
                    encode(code, placed, &error, &mut syndrome);
                    assert_eq!(syndrome, expected, "{set} {backend:?} {offset}");
                }
            }
        }
    }
}
