//! Secret keys, and Niederreiter decryption.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use nieder_bits::BitReader;
use nieder_secret::Buffer;
use once_cell::race::OnceBox;

use crate::batch::BatchDecoder;
use crate::error::check_packed;
use crate::logs::Logs;
use crate::{Error, Params, patterson};

/// A Goppa polynomial and a support. It is wiped when dropped; to store it, keep its seed.
pub struct SecretKey {
    params: Params,
    logs: Logs,
    g: Buffer<u16>,
    support: Buffer<u16>,
    batch: OnceBox<BatchDecoder>,
}

impl SecretKey {
    pub(crate) fn new(params: Params, logs: Logs, g: Buffer<u16>, support: Buffer<u16>) -> Self {
        Self { params, logs, g, support, batch: OnceBox::new() }
    }

    /// The size of the code.
    pub fn params(&self) -> Params {
        self.params
    }

    /// Textbook Niederreiter decryption: the word with this syndrome, by Patterson's algorithm.
    ///
    /// # Errors
    /// If it is not mt bits completed with zeros, or no word has it.
    pub fn decode(&self, syndrome: &[u8]) -> Result<Vec<u32>, Error> {
        check_packed(syndrome, self.params.syndrome_bits())?;
        // H begins with the identity, so a syndrome followed by zeros is a vector that has it.
        self.locate_errors(syndrome, self.params.syndrome_bits())
    }

    /// The word that turns a vector, of which the first `len` bits are given, into a codeword.
    pub(crate) fn locate_errors(&self, received: &[u8], len: usize) -> Result<Vec<u32>, Error> {
        let mut received = BitReader::new(received);
        let ones = (0..len).filter(|_| received.read_bit());
        patterson::decode(&self.logs, &self.g, &self.support, ones)
            .ok_or(Error::Undecodable { index: 0 })
    }

    /// Decodes `count` syndromes, packed as [`PublicKey::syndromes`](crate::PublicKey::syndromes)
    /// packs them, and appends their words.
    ///
    /// This works on 512 syndromes at a time, and is at its fastest on thousands.
    ///
    /// # Errors
    /// As [`decode`](Self::decode), for the first bad syndrome. Then `words` is as it was.
    pub fn decode_batch(
        &self,
        syndromes: &[u8],
        count: usize,
        words: &mut Vec<u32>,
    ) -> Result<(), Error> {
        check_packed(syndromes, count.saturating_mul(self.params.syndrome_bits()))?;
        let decoder = self.batch.get_or_init(|| {
            Box::new(BatchDecoder::new(self.params, &self.logs, &self.g, &self.support))
        });
        let start = words.len();
        words.resize(start + count * self.params.t(), 0);
        decoder.decode(syndromes, &mut words[start..]).inspect_err(|_| words.truncate(start))
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").field("params", &self.params).finish_non_exhaustive()
    }
}
