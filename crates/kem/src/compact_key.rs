//! The secret key as 40 bytes.

use core::fmt;

use nieder_algebra::IDENTITY_PIVOTS;
use nieder_secret::Buffer;
use nieder_secret::ct::wiping_stack;
use rand_core::CryptoRng;
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::decapsulate::Trapdoor;
use crate::keygen::{Accepted, Parts};
use crate::params::{COMPACT_LEN, SEED_LEN};
use crate::permutation::Tables;
use crate::secret::{DEEP, differ, refuse_flaws};
use crate::{Error, Object, ParameterSet, PreparedKey, PublicKey};

/// A secret key as the seed δ that key generation accepted and the column selection c. It is wiped
/// when dropped.
///
/// These are the first 40 bytes of a [`SecretKey`](crate::SecretKey). With c at hand,
/// [`prepare`](Self::prepare) needs neither the matrix reduction nor the control bits, which are
/// nearly all the work of key generation.
#[derive(Clone)]
pub struct CompactKey {
    pub(crate) set: ParameterSet,
    pub(crate) bytes: Buffer<u8>,
}

impl CompactKey {
    /// Bytes in the encoding, for every set.
    pub const LEN: usize = COMPACT_LEN;

    /// The same key pair as [`generate`](crate::generate) gives, without its control bits.
    pub fn generate<R: CryptoRng + ?Sized>(set: ParameterSet, rng: &mut R) -> (PublicKey, Self) {
        let mut seed = Zeroizing::new([0; SEED_LEN]);
        rng.fill_bytes(&mut *seed);
        Self::from_seed(set, &seed)
    }

    /// The same key pair as [`generate_from_seed`](crate::generate_from_seed) gives, without its
    /// control bits.
    pub fn from_seed(set: ParameterSet, seed: &[u8; 32]) -> (PublicKey, Self) {
        wiping_stack::<DEEP, _>(|| {
            let (public, accepted) = Accepted::search(set, seed);
            (public, Self { set, bytes: accepted.compact })
        })
    }

    /// Checks the length, and that c has the form that the set requires.
    pub fn from_bytes(set: ParameterSet, bytes: &[u8]) -> Result<Self, Error> {
        Object::CompactKey.check_len(set, bytes)?;
        let key = Self { set, bytes: Buffer::from_slice(bytes) };
        key.check_selection().map(|()| key)
    }

    /// The parameter set.
    pub fn set(&self) -> ParameterSet {
        self.set
    }

    /// δ, then c.
    pub fn as_bytes(&self) -> &[u8; Self::LEN] {
        self.bytes.first_chunk().expect("the length was checked")
    }

    pub(crate) fn seed(&self) -> &[u8; SEED_LEN] {
        self.bytes.first_chunk().expect("the length was checked")
    }

    fn selection(&self) -> u64 {
        u64::from_le_bytes(*self.bytes.last_chunk().expect("the length was checked"))
    }

    fn check_selection(&self) -> Result<(), Error> {
        refuse_flaws(match self.set.is_semi_systematic() {
            true => u64::from(self.selection().count_ones() ^ IDENTITY_PIVOTS.count_ones()),
            false => self.selection() ^ IDENTITY_PIVOTS,
        })
    }

    /// Expands the key for decapsulation.
    ///
    /// This is quick, but each decapsulation is then slower than under
    /// [`SecretKey::prepare`](crate::SecretKey::prepare). It cannot tell that c belongs to δ, so
    /// most damage goes unnoticed here: store the key with a checksum.
    pub fn prepare(&self) -> Result<PreparedKey, Error> {
        wiping_stack::<DEEP, _>(|| {
            self.check_selection()?;
            let mut parts =
                Parts::from_seed(self.set, self.seed()).ok_or(Error::InvalidSecretKey)?;
            parts.select_columns(self.set, self.selection());
            let trapdoor = Trapdoor::new(self.set, &parts.g, &parts.rejection);
            Ok(PreparedKey::with_tables(trapdoor, Tables::new(parts.pi)))
        })
    }

    /// Computes the public key. Fails unless key generation accepts δ and selects c.
    pub fn public_key(&self) -> Result<PublicKey, Error> {
        wiping_stack::<DEEP, _>(|| {
            let attempt = Accepted::attempt(self.set, self.seed());
            let (public, accepted) = attempt.ok_or(Error::InvalidSecretKey)?;
            refuse_flaws(differ(&accepted.compact, self.as_bytes())).map(|()| public)
        })
    }
}

impl ZeroizeOnDrop for CompactKey {}

impl fmt::Debug for CompactKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.set.debug_key(f, "CompactKey")
    }
}
