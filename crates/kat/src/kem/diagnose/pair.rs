//! A key pair, taken apart.

use nieder_kem::{CompactKey, ParameterSet};
use nieder_reference::bits;
use nieder_reference::classic::{MatGen, PRG, Parameters, PrivateKey, public_key_to_bytes};
use nieder_reference::goppa::Code;

use crate::kem::values::Values;
use crate::sets::parameters;

pub(crate) struct Pair<'a> {
    pub(crate) set: ParameterSet,
    pub(crate) p: Parameters,
    pub(super) pk: &'a [u8],
    pub(super) sk: &'a [u8],
    pub(crate) key: PrivateKey,
    // The parts of `sk` after δ and c, as they are stored.
    pub(super) g: &'a [u8],
    pub(super) control_bits: &'a [u8],
    pub(super) s: &'a [u8],
}

impl<'a> Pair<'a> {
    /// The keys have the lengths of `set`.
    pub(crate) fn new(set: ParameterSet, values: &'a Values) -> Self {
        Self::of_keys(set, &values.pk, &values.sk)
    }

    /// The keys have the lengths of `set`.
    pub(crate) fn of_keys(set: ParameterSet, pk: &'a [u8], sk: &'a [u8]) -> Self {
        let p = parameters(set);
        let key = PrivateKey::from_bytes(&p, sk).expect("the length was checked");
        let (g, rest) = sk[CompactKey::LEN..].split_at(2 * p.t);
        let (control_bits, s) = rest.split_at(rest.len() - p.n / 8);
        Self { set, p, pk, sk, key, g, control_bits, s }
    }

    /// Whether g and the control bits give the public key. δ and c play no part. `sound` is a pair
    /// for which they do, and spares the matrix reduction if it has the same code.
    pub(crate) fn belongs(&self, sound: &Pair) -> bool {
        match self.key.g == sound.key.g && self.key.alpha == sound.key.alpha {
            true => self.pk == sound.pk,
            false => self.is_public_key_of(&self.key.code(&self.p)),
        }
    }

    /// A stored support is the one after the column swaps, so it needs no more of them.
    pub(super) fn is_public_key_of(&self, code: &Code) -> bool {
        let systematic = Parameters { mu: 0, nu: 0, ..self.p.clone() };
        MatGen(&systematic, code).is_some_and(|(t, ..)| public_key_to_bytes(&t) == self.pk)
    }

    /// The syndrome's bytes and the confirmation, which only a `pc` set has.
    pub(super) fn split<'c>(&self, ct: &'c [u8]) -> (&'c [u8], &'c [u8]) {
        ct.split_at(self.p.mt().div_ceil(8))
    }

    pub(super) fn has_padding(&self, syndrome: &[u8]) -> bool {
        bits::from_bytes_lsb(syndrome)[self.p.mt()..].contains(&true)
    }

    /// The positions that a decoder finds before it checks anything, and whether they have this syndrome.
    pub(super) fn roots(&self, syndrome: &[u8]) -> (Vec<usize>, bool) {
        let code = self.key.code(&self.p);
        let sum = code.syndrome_polynomial(&bits::from_bytes_lsb(syndrome));
        let errors = code.roots(&code.locator(&sum));
        let fits = code.syndrome_polynomial(&bits::vector(self.p.n, &errors)) == sum;
        (errors, fits)
    }

    /// The positions of at most t errors that have this syndrome.
    pub(super) fn decode(&self, syndrome: &[u8]) -> Option<Vec<usize>> {
        let (errors, fits) = self.roots(syndrome);
        (fits && !self.has_padding(syndrome)).then_some(errors)
    }

    /// The bytes of the error vector with ones at these positions, of which those from n on are lost.
    pub(super) fn pack(&self, positions: &[usize]) -> Vec<u8> {
        bits::to_bytes_lsb(&bits::vector(self.p.field.q(), positions)[..self.p.n])
    }

    pub(super) fn expand(&self, delta: &[u8; 32]) -> Expansion {
        let Parameters { n, t, ref field, .. } = self.p;
        let mut rest = PRG(delta, n / 8 + 4 * field.q() + 2 * t + 32);
        let [s, for_alpha, for_g] =
            [n / 8, 4 * field.q(), 2 * t].map(|len| rest.drain(..len).collect());
        Expansion { s, for_alpha, for_g, next: rest.try_into().expect("32 bytes are left") }
    }
}

/// PRG(δ), cut into what each step of an attempt takes.
pub(super) struct Expansion {
    pub(super) s: Vec<u8>,
    pub(super) for_alpha: Vec<u8>,
    pub(super) for_g: Vec<u8>,
    pub(super) next: [u8; 32],
}
