//! Public keys and their encoding.

use alloc::{vec, vec::Vec};
use core::fmt;

use nieder_bits::{BitReader, BitWriter};
use nieder_simd::Backend;

use crate::error::check_packed;
use crate::syndrome::Columns;
use crate::systematic::Systematic;
use crate::{Error, Params};

/// The parity-check matrix H = (I | T) of a Goppa code.
#[derive(Clone)]
pub struct PublicKey {
    params: Params,
    pub(crate) columns: Columns,
}

impl PublicKey {
    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(params: Params, bytes: &[u8]) -> Result<Self, Error> {
        let (expected, bits) = (params.public_key_bytes(), params.syndrome_bits());
        if bytes.len() != expected {
            return Err(Error::Length { expected, found: bytes.len() });
        }
        bytes.chunks_exact(bits.div_ceil(8)).try_for_each(|column| check_packed(column, bits))?;
        Ok(Self::new(Backend::current(), params, bytes))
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

    pub(crate) fn from_matrix(backend: Backend, params: Params, matrix: &Systematic) -> Self {
        let bits = params.syndrome_bits();
        let mut writer = BitWriter::after(Vec::with_capacity(params.public_key_bytes()));
        for index in bits..params.n() {
            matrix.column(index).for_each(|(piece, count)| writer.write(piece, count));
            writer.write(0, (bits.next_multiple_of(8) - bits) as u32);
        }
        Self::new(backend, params, &writer.finish())
    }

    fn new(backend: Backend, params: Params, encoded: &[u8]) -> Self {
        Self { params, columns: Columns::new(backend, params, encoded) }
    }

    /// H·v, for a vector of n bits.
    pub(crate) fn multiply(&self, vector: &[u8]) -> Vec<u8> {
        let bits = self.params.syndrome_bits();
        let mut sum = vec![0; bits.div_ceil(8)];
        let mut vector = BitReader::new(vector);
        for i in 0..bits {
            sum[i / 8] |= u8::from(vector.read_bit()) << (7 - i % 8);
        }
        for column in self.columns.of_t(self.params).filter(|_| vector.read_bit()) {
            sum.iter_mut().zip(column).for_each(|(sum, byte)| *sum ^= byte);
        }
        sum
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicKey").field("params", &self.params).finish_non_exhaustive()
    }
}
