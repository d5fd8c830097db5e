//! The reference's `SeededKeyGen` (§8.3): attempts at a key, each from the seed that the one before
//! left.

use alloc::vec::Vec;

use nieder_algebra::{Field, minimal_polynomial, swap_columns, systematic};
use nieder_secret::Buffer;

use crate::params::{COMPACT_LEN, SEED_LEN};
use crate::permutation::field_ordering;
use crate::{ParameterSet, PublicKey, hash};

/// PRG(δ): the rejection string, the bits for FieldOrdering, those for Irreducible, the next seed.
struct Expansion {
    set: ParameterSet,
    bytes: Buffer<u8>,
}

impl Expansion {
    fn new(set: ParameterSet, seed: &[u8; SEED_LEN]) -> Self {
        let code = set.code();
        let mut bytes = Buffer::new(code.error_len() + 4 * code.q() + 2 * code.t + SEED_LEN);
        hash::expand_seed(seed, &mut bytes);
        Self { set, bytes }
    }

    fn next_seed(&self) -> &[u8; SEED_LEN] {
        self.bytes.last_chunk().expect("the expansion ends with a seed")
    }

    fn parts(&self) -> Option<Parts> {
        let code = self.set.code();
        let (rejection, rest) = self.bytes.split_at(code.error_len());
        let (ordering, rest) = rest.split_at(4 * code.q());
        let pi = field_ordering(ordering)?;
        let beta = code.read_polynomial(rest);
        let g = minimal_polynomial(Field::new(code.m), code.modulus, &beta)?;
        Some(Parts { g, pi, rejection: Buffer::from_slice(rejection) })
    }
}

/// The secrets that a seed stands for.
pub(crate) struct Parts {
    /// The Goppa polynomial, without its leading 1.
    pub(crate) g: Buffer<u16>,
    pub(crate) pi: Buffer<u16>,
    /// s, which takes the place of the error vector when a ciphertext is rejected.
    pub(crate) rejection: Buffer<u8>,
}

impl Parts {
    /// `None` if `FieldOrdering` (§8.2) or `Irreducible` (§8.1) fails.
    pub(crate) fn from_seed(set: ParameterSet, seed: &[u8; SEED_LEN]) -> Option<Self> {
        Expansion::new(set, seed).parts()
    }

    /// Repeats on π the column swaps that gave the matrix its systematic form.
    pub(crate) fn select_columns(&mut self, set: ParameterSet, selection: u64) {
        const MU: usize = 32;
        swap_columns(selection, &mut self.pi[set.code().rows() - MU..]);
    }
}

/// The secret half of a successful attempt.
pub(crate) struct Accepted {
    /// δ, then c.
    pub(crate) compact: Buffer<u8>,
    pub(crate) parts: Parts,
}

impl Accepted {
    /// `SeededKeyGen`.
    pub(crate) fn search(set: ParameterSet, seed: &[u8; SEED_LEN]) -> (PublicKey, Self) {
        let mut before: Option<Expansion> = None;
        loop {
            let seed = before.as_ref().map_or(seed, Expansion::next_seed);
            let expansion = Expansion::new(set, seed);
            if let Some(pair) = expansion.parts().and_then(|parts| Self::reduce(set, seed, parts)) {
                return pair;
            }
            before = Some(expansion);
        }
    }

    /// The attempt with this very seed.
    pub(crate) fn attempt(set: ParameterSet, seed: &[u8; SEED_LEN]) -> Option<(PublicKey, Self)> {
        Self::reduce(set, seed, Parts::from_seed(set, seed)?)
    }

    /// `MatGen` (§7.2), with the column swaps of the `f` sets.
    fn reduce(
        set: ParameterSet,
        seed: &[u8; SEED_LEN],
        mut parts: Parts,
    ) -> Option<(PublicKey, Self)> {
        let code = set.code();
        let mut support = Buffer::new(code.n);
        for (alpha, index) in support.iter_mut().zip(parts.pi.iter()) {
            *alpha = index.reverse_bits() >> (16 - code.m);
        }
        let field = Field::new(code.m);
        let (mut bytes, semi) = (Vec::new(), set.is_semi_systematic());
        let pivots = systematic(field, &parts.g, &mut support, semi, &mut |part| {
            bytes.resize(set.public_key_len(), 0);
            part.write_rows(&mut bytes);
        })?;
        parts.select_columns(set, pivots);
        let mut compact = Buffer::new(COMPACT_LEN);
        compact[..SEED_LEN].copy_from_slice(seed);
        compact[SEED_LEN..].copy_from_slice(&pivots.to_le_bytes());
        Some((PublicKey { set, bytes }, Self { compact, parts }))
    }
}
