//! Public keys, their encoding, and Niederreiter encryption.

use alloc::{vec, vec::Vec};
use core::fmt;

use nieder_bits::BitReader;

use crate::columns::{Columns, Row};
use crate::error::check_packed;
use crate::{Error, Params};

/// The parity-check matrix H = (I | T) of a Goppa code.
#[derive(Clone)]
pub struct PublicKey {
    params: Params,
    columns: Columns,
}

impl PublicKey {
    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// If the length is wrong, or a padding bit is set.
    pub fn from_bytes(params: Params, bytes: &[u8]) -> Result<Self, Error> {
        let (expected, bits) = (params.public_key_bytes(), params.syndrome_bits());
        if bytes.len() != expected {
            return Err(Error::Length { expected, found: bytes.len() });
        }
        bytes.chunks_exact(bits.div_ceil(8)).try_for_each(|column| check_packed(column, bits))?;
        Ok(Self::new(params, bytes))
    }

    /// The n − mt columns of T, each as mt bits from the top row down, completed to a byte with
    /// zeros.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.params.public_key_bytes());
        self.columns.of_t(self.params).for_each(|column| bytes.extend_from_slice(column));
        bytes
    }

    /// The size of the code.
    pub fn params(&self) -> Params {
        self.params
    }

    /// Textbook Niederreiter encryption of one word: its syndrome, as mt bits.
    ///
    /// # Errors
    /// Unless the word is t ascending positions below n.
    pub fn syndrome(&self, word: &[u32]) -> Result<Vec<u8>, Error> {
        let (n, t) = (self.params.n(), self.params.t());
        if word.len() != t || !word.is_sorted_by(|a, b| a < b) || word[t - 1] as usize >= n {
            return Err(Error::Word);
        }
        Ok(self.columns.sum_of(word))
    }

    /// Appends the syndromes of many words, t positions each, with no padding between them. The
    /// order and distinctness of a word's positions are not checked.
    ///
    /// # Errors
    /// If the last word is not whole, or a position is not below n.
    pub fn syndromes(&self, words: &[u32], out: &mut Vec<u8>) -> Result<(), Error> {
        let (n, t) = (self.params().n(), self.params().t());
        if !words.len().is_multiple_of(t) || words.iter().any(|&p| p as usize >= n) {
            return Err(Error::Word);
        }
        let mut rows: Vec<Row> = vec![[0; _]; t];
        // A full row of syndromes ends on a byte.
        for words in words.chunks(rows.as_flattened().len()) {
            for (lane, word) in words.chunks_exact(t).enumerate() {
                rows.iter_mut().zip(word).for_each(|(row, &position)| row[lane] = position);
            }
            self.push_syndromes(&rows, words.len() / t, 0, out);
        }
        Ok(())
    }

    /// Appends the syndromes of `count` words to the `before` that end `out`. Row j holds position
    /// j of each word, and those positions must be below n.
    #[doc(hidden)]
    pub fn push_syndromes(&self, rows: &[Row], count: usize, before: usize, out: &mut Vec<u8>) {
        self.columns.push_sums(rows, count, before, out);
    }

    pub(crate) fn new(params: Params, encoded: &[u8]) -> Self {
        Self { params, columns: Columns::new(params, encoded) }
    }

    /// H·v, for a vector of n bits.
    pub(crate) fn multiply(&self, vector: &[u8]) -> Vec<u8> {
        let mut vector = BitReader::new(vector);
        let ones = (0..self.params.n() as u32).filter(|_| vector.read_bit());
        self.columns.sum_of(&Vec::from_iter(ones))
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicKey").field("params", &self.params).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use nieder_bits::BitWriter;
    use nieder_simd::Backend;
    use rand::{Rng, SeedableRng, seq::index::sample};

    use super::*;

    #[test]
    fn syndromes_of_every_length_are_sums_of_columns() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (m, t) in (2..=256).flat_map(|t| [(15, t), (16, t)]) {
            let (bits, n) = (m * t, m * t + 70);
            let (params, len) = (Params::new(m, n, t).unwrap(), bits.div_ceil(8));
            let mut encoded = vec![0; params.public_key_bytes()];
            rng.fill_bytes(&mut encoded);
            encoded.chunks_mut(len).for_each(|column| column[len - 1] &= 0xff << (8 * len - bits));
            let key = PublicKey::from_bytes(params, &encoded).unwrap();

            let (mut words, mut expected) = (Vec::new(), BitWriter::after(Vec::new()));
            // Nine words reach every offset in a byte. Each has the table's last column.
            for _ in 0..9 {
                let mut vector = vec![0; n.div_ceil(8)];
                for position in sample(&mut rng, n - 1, t - 1).into_iter().chain([n - 1]) {
                    words.push(position as u32);
                    vector[position / 8] |= 0x80 >> (position % 8);
                }
                let product = key.multiply(&vector);
                let mut product = BitReader::new(&product);
                (0..bits).for_each(|_| expected.write(product.read(1), 1));
            }
            let expected = expected.finish();
            for backend in Backend::in_turn() {
                let mut found = Vec::new();
                key.syndromes(&words, &mut found).unwrap();
                assert!(found == expected, "{backend:?}, m = {m}, t = {t}");
            }
        }
    }
}
