//! Says which step of someone's Classic McEliece departs from ours, as far as their values show it.
//!
//! A secret key holds every intermediate value of key generation, and decoding with it gives the
//! error vector. The reference does this work, since it takes any g and any support.
//!
//! A cause is named only if making that very slip reproduces their value. Otherwise a diagnosis says
//! what differs, and no more.

mod control_bits;
mod encapsulation;
mod hashes;
mod keys;

use nieder_kem::{CompactKey, ParameterSet};
use nieder_reference::bits;
use nieder_reference::classic::{MatGen, PRG, Parameters, PrivateKey, public_key_to_bytes};
use nieder_reference::goppa::Code;

pub(crate) use self::encapsulation::{decapsulation, own_encapsulation};
use self::hashes::hash;
pub(super) use self::hashes::shake;
use super::Values;
use crate::compare::first_difference;
use crate::error::Mismatch;
use crate::sets::parameters;

/// The note on values that were drawn and really differ from ours.
const DRAWN: &str = "other values were drawn than ours, so check how randomness is drawn";

/// The first step at which a record differs from ours, and whether it holds together by itself. The
/// two have the same seed and the lengths of `set`. The message does not name the record.
pub(crate) fn explain(set: ParameterSet, theirs: &Values, ours: &Values) -> Mismatch {
    let (key, sound) = (Pair::new(set, theirs), Pair::new(set, ours));
    let found = keys::departure(ours, &key, &sound)
        .unwrap_or_else(|| encapsulation::departure(&sound, ours, &theirs.ct, &theirs.ss));
    let mut pairs = theirs.answers().zip(ours.answers());
    let (field, byte) = pairs
        .find_map(|((name, a), (_, b))| Some((name, first_difference(a, b)?)))
        .expect("the records differ");
    let message = format!("{field} differs at byte {byte} from what {set} gives for this seed");

    let (mut subject, mut opens, mut flaws) = ("the key pair", "", Vec::new());
    flaws.extend((!key.belongs(&sound)).then_some("does not belong to its public key"));
    if !theirs.ct.is_empty() {
        (subject, opens) = ("the file", " and opens its ciphertext");
        let (syndrome, confirmation) = key.split(&theirs.ct);
        let errors = key.decode(syndrome).filter(|errors| errors.len() == key.p.t);
        flaws.extend(match errors.map(|errors| key.pack(&errors)) {
            None => Some("does not decode its ciphertext"),
            Some(e) if key.p.pc && hash(2, &e, &[]) != confirmation => {
                Some("rejects its ciphertext")
            }
            Some(e) if hash(1, &e, &theirs.ct)[..] == theirs.ss => None,
            Some(_) => Some("opens its ciphertext to another ss"),
        });
    }
    let verdict = match &flaws[..] {
        [] => format!("consistent in itself: its secret key belongs to its public key{opens}"),
        _ => format!("not consistent in itself: its secret key {}", flaws.join(", and ")),
    };
    let (seed, consistent) = (faster_hex::hex_string(&ours.seed), Some(flaws.is_empty()));
    Mismatch { message, set: Some(set), field: Some(field), consistent, ..found }
        .showing("pk", &ours.pk, &theirs.pk)
        .note(format!("{subject} is {verdict}"))
        .note(format!("to see each right value: nieder explain --set {set} --seed {seed}"))
}

/// A key pair, taken apart.
pub(crate) struct Pair<'a> {
    pub(crate) set: ParameterSet,
    pub(crate) p: Parameters,
    pk: &'a [u8],
    sk: &'a [u8],
    pub(crate) key: PrivateKey,
    // The parts of `sk` after δ and c, as they are stored.
    g: &'a [u8],
    control_bits: &'a [u8],
    s: &'a [u8],
}

impl<'a> Pair<'a> {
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
    fn is_public_key_of(&self, code: &Code) -> bool {
        let systematic = Parameters { mu: 0, nu: 0, ..self.p.clone() };
        MatGen(&systematic, code).is_some_and(|(t, ..)| public_key_to_bytes(&t) == self.pk)
    }

    /// The syndrome's bytes and the confirmation, which only a `pc` set has.
    fn split<'c>(&self, ct: &'c [u8]) -> (&'c [u8], &'c [u8]) {
        ct.split_at(self.p.mt().div_ceil(8))
    }

    fn has_padding(&self, syndrome: &[u8]) -> bool {
        bits::from_bytes_lsb(syndrome)[self.p.mt()..].contains(&true)
    }

    /// The positions that a decoder finds before it checks anything, and whether they have this syndrome.
    fn roots(&self, syndrome: &[u8]) -> (Vec<usize>, bool) {
        let code = self.key.code(&self.p);
        let sum = code.syndrome_polynomial(&bits::from_bytes_lsb(syndrome));
        let errors = code.roots(&code.locator(&sum));
        let fits = code.syndrome_polynomial(&bits::vector(self.p.n, &errors)) == sum;
        (errors, fits)
    }

    /// The positions of at most t errors that have this syndrome.
    fn decode(&self, syndrome: &[u8]) -> Option<Vec<usize>> {
        let (errors, fits) = self.roots(syndrome);
        (fits && !self.has_padding(syndrome)).then_some(errors)
    }

    /// The bytes of the error vector with ones at these positions, of which those from n on are lost.
    fn pack(&self, positions: &[usize]) -> Vec<u8> {
        bits::to_bytes_lsb(&bits::vector(self.p.field.q(), positions)[..self.p.n])
    }

    fn expand(&self, delta: &[u8; 32]) -> Expansion {
        let Parameters { n, t, ref field, .. } = self.p;
        let mut rest = PRG(delta, n / 8 + 4 * field.q() + 2 * t + 32);
        let [s, for_alpha, for_g] =
            [n / 8, 4 * field.q(), 2 * t].map(|len| rest.drain(..len).collect());
        Expansion { s, for_alpha, for_g, next: rest.try_into().expect("32 bytes are left") }
    }
}

/// PRG(δ), cut into what each step of an attempt takes.
struct Expansion {
    s: Vec<u8>,
    for_alpha: Vec<u8>,
    for_g: Vec<u8>,
    next: [u8; 32],
}
