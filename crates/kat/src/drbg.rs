//! The generator behind NIST's known answers.

use std::convert::Infallible;

use aes::Aes256;
use aes::cipher::{BlockCipherEncrypt, KeyInit};
use rand_core::{Rng, TryCryptoRng, TryRng, utils};

pub(crate) const SEED_LEN: usize = 48;

/// NIST's `randombytes`: SP 800-90A's CTR_DRBG on AES-256, with no derivation function.
///
/// Each request ends with a new key, so two requests differ from one that is twice as long. It is
/// for published seeds only, and wipes nothing.
#[derive(Clone, Debug)]
pub struct Drbg {
    cipher: Aes256,
    counter: u128,
}

impl Drbg {
    /// NIST's `randombytes_init`, with no personalization string.
    pub fn new(seed: &[u8; 48]) -> Self {
        let mut drbg = Self { cipher: Aes256::new(&[0; 32].into()), counter: 0 };
        drbg.update(seed);
        drbg
    }

    /// The seeds of the records 0, 1, 2, … of every NIST file.
    pub(crate) fn seeds() -> impl Iterator<Item = [u8; SEED_LEN]> {
        let mut drbg = Self::new(&std::array::from_fn(|i| i as u8));
        std::iter::repeat_with(move || drbg.request())
    }

    pub(crate) fn request<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.fill_bytes(&mut bytes);
        bytes
    }

    fn keystream(&mut self, out: &mut [u8]) {
        for chunk in out.chunks_mut(16) {
            self.counter = self.counter.wrapping_add(1);
            let mut block = self.counter.to_be_bytes().into();
            self.cipher.encrypt_block(&mut block);
            chunk.copy_from_slice(&block[..chunk.len()]);
        }
    }

    fn update(&mut self, input: &[u8; SEED_LEN]) {
        let (mut key, mut counter) = ([0; 32], [0; 16]);
        self.keystream(&mut key);
        self.keystream(&mut counter);
        key.iter_mut().chain(&mut counter).zip(input).for_each(|(byte, input)| *byte ^= input);
        *self = Self { cipher: Aes256::new(&key.into()), counter: u128::from_be_bytes(counter) };
    }
}

impl TryRng for Drbg {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        self.keystream(out);
        self.update(&[0; SEED_LEN]);
        Ok(())
    }
}

impl TryCryptoRng for Drbg {}
