//! McEliece's original encryption: a codeword plus t errors. It computes the reference's
//! `mceliece::codeword`, `encrypt` and `decrypt`.

use alloc::vec::Vec;

use nieder_bits::{BitReader, BitWriter};
use nieder_secret::Buffer;
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::error::check_packed;
use crate::keygen::shuffle_front;
use crate::{Error, PublicKey, SecretKey};

impl PublicKey {
    /// Textbook McEliece encryption of n − mt bits: their codeword, with t random bits flipped.
    ///
    /// The generator matrix is systematic, so the ciphertext's last n − mt bits are the message,
    /// but for those errors. A scrambled generator would only hide that from the eye: anyone can
    /// reduce it to this one.
    ///
    /// # Errors
    /// If the message has the wrong length, or a padding bit is set.
    pub fn encrypt_mceliece<R: CryptoRng + ?Sized>(
        &self,
        message: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        let params = self.params();
        check_packed(message, params.message_bits())?;
        let mut writer = BitWriter::after(Vec::with_capacity(params.n().div_ceil(8)));
        (0..params.syndrome_bits()).for_each(|_| writer.write_bit(false));
        copy_bits(&mut writer, BitReader::new(message), params.message_bits());
        let mut codeword = writer.finish();
        let checks = self.multiply(&codeword);
        codeword.iter_mut().zip(checks).for_each(|(byte, check)| *byte |= check);

        let mut positions = Buffer::new(params.n());
        positions.iter_mut().zip(0..=u16::MAX).for_each(|(position, i)| *position = i);
        shuffle_front(&mut positions, params.t(), &mut || rng.next_u32());
        flip(&mut codeword, positions[..params.t()].iter().map(|&position| position.into()));
        Ok(codeword)
    }
}

impl SecretKey {
    /// Textbook McEliece decryption of n bits: the message of the codeword at distance t.
    ///
    /// # Errors
    /// If it is not n bits completed with zeros, or there is no such codeword.
    pub fn decrypt_mceliece(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        let params = self.params();
        check_packed(ciphertext, params.n())?;
        let error = Zeroizing::new(self.locate_errors(ciphertext, params.n())?);
        let mut codeword = Zeroizing::new(ciphertext.to_vec());
        flip(&mut codeword, error.iter().copied());
        let mut writer = BitWriter::after(Vec::with_capacity(params.message_bits().div_ceil(8)));
        let message = BitReader::at(&codeword, params.syndrome_bits() as u64);
        copy_bits(&mut writer, message, params.message_bits());
        Ok(writer.finish())
    }
}

fn copy_bits(writer: &mut BitWriter, mut reader: BitReader, count: usize) {
    (0..count).for_each(|_| writer.write_bit(reader.read_bit()));
}

fn flip(bits: &mut [u8], positions: impl Iterator<Item = u32>) {
    for position in positions {
        bits[position as usize / 8] ^= 0x80 >> (position % 8);
    }
}
