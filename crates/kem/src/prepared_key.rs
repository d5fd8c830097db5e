//! A secret key that is ready to decapsulate.

use alloc::vec::Vec;
use core::fmt;

use nieder_secret::Buffer;
use nieder_secret::ct::wiping_stack;
use zeroize::ZeroizeOnDrop;

use crate::decapsulate::Trapdoor;
use crate::permutation::Tables;
use crate::secret::{DEEP, refuse_flaws};
use crate::{Ciphertext, Error, Object, ParameterSet, SharedSecret};

/// A secret key with everything computed that no ciphertext changes. It is wiped when dropped.
///
/// [`SecretKey::prepare`](crate::SecretKey::prepare) and
/// [`CompactKey::prepare`](crate::CompactKey::prepare) make one. Threads can share it.
pub struct PreparedKey {
    trapdoor: Trapdoor,
    ordering: Ordering,
}

enum Ordering {
    Network(Buffer<u8>),
    Tables(Tables),
}

impl PreparedKey {
    /// Loads a secret key from round 2 of NIST's process, which is s, g and the control bits. It
    /// has no δ, so this is its only form. The ciphertexts of round 2 are those of the `pc` sets.
    ///
    /// It checks the length, and that g stands in its place, with no bit set above the field's.
    pub fn from_round2(set: ParameterSet, bytes: &[u8]) -> Result<Self, Error> {
        Object::Round2Key.check_len(set, bytes)?;
        let code = set.code();
        let (rejection, rest) = bytes.split_at(code.error_len());
        let (g, control) = rest.split_at(2 * code.t);
        wiping_stack::<DEEP, _>(|| {
            let bits = g.as_chunks().0.iter().fold(0, |any, &pair| any | u16::from_le_bytes(pair));
            refuse_flaws((bits >> code.m).into())?;
            Ok(Self::with_network(Trapdoor::new(set, &code.read_polynomial(g), rejection), control))
        })
    }

    pub(crate) fn with_network(trapdoor: Trapdoor, control: &[u8]) -> Self {
        Self { trapdoor, ordering: Ordering::Network(Buffer::from_slice(control)) }
    }

    pub(crate) fn with_tables(trapdoor: Trapdoor, tables: Tables) -> Self {
        Self { trapdoor, ordering: Ordering::Tables(tables) }
    }

    /// The parameter set.
    pub fn set(&self) -> ParameterSet {
        self.trapdoor.set
    }

    /// The same as [`SecretKey::decapsulate`](crate::SecretKey::decapsulate).
    pub fn decapsulate(&self, ciphertext: &Ciphertext) -> Result<SharedSecret, Error> {
        ciphertext.check_set(self.set())?;
        Ok(wiping_stack::<DEEP, _>(|| self.open(ciphertext)))
    }

    /// The secret of each ciphertext, in order. A rejected one does not affect the others.
    ///
    /// This is a plain loop. It is no faster than calling [`decapsulate`](Self::decapsulate) on each.
    pub fn decapsulate_batch(
        &self,
        ciphertexts: &[Ciphertext],
    ) -> Result<Vec<SharedSecret>, Error> {
        ciphertexts.iter().try_for_each(|ciphertext| ciphertext.check_set(self.set()))?;
        Ok(wiping_stack::<DEEP, _>(|| ciphertexts.iter().map(|each| self.open(each)).collect()))
    }

    fn open(&self, ciphertext: &Ciphertext) -> SharedSecret {
        match &self.ordering {
            Ordering::Network(control) => self.trapdoor.decapsulate(&control[..], ciphertext),
            Ordering::Tables(tables) => self.trapdoor.decapsulate(tables, ciphertext),
        }
    }
}

impl ZeroizeOnDrop for PreparedKey {}

impl fmt::Debug for PreparedKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.set().debug_key(f, "PreparedKey")
    }
}
