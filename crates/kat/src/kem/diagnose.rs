//! Says which step of a record departs from ours, and whether the record holds together by itself.
//!
//! A secret key shows every intermediate value of key generation, and decoding with it shows the
//! error vector. The reference does this work, since it takes any g and any support.

use std::iter::successors;

use nieder_kem::{CompactKey, ParameterSet};
use nieder_reference::bits;
use nieder_reference::classic::{
    Ciphertext, Decode, Hash, MatGen, PRG, Parameters, PrivateKey, public_key_to_bytes,
};

use super::record::Record;
use crate::drbg::{Drbg, SEED_LEN, nist_seed};
use crate::error::{Mismatch, Step, first_difference};
use crate::sets::{Variant, parameters};

/// Fewer than one seed in 10^9 needs more attempts at a key than this.
const ATTEMPTS: usize = 64;

/// The first step at which a record differs from ours.
pub(super) struct Departure<'a> {
    pub(super) set: ParameterSet,
    pub(super) step: Step,
    detail: String,
    theirs: Side<'a>,
    ours: Side<'a>,
}

/// A record of the right lengths, taken apart.
struct Side<'a> {
    p: Parameters,
    record: &'a Record,
    key: PrivateKey,
}

impl<'a> Departure<'a> {
    /// The two records have the same seed and the lengths of `set`, and differ.
    pub(super) fn find(set: ParameterSet, theirs: &'a Record, ours: &'a Record) -> Self {
        let (theirs, ours) = (Side::new(set, theirs), Side::new(set, ours));
        let (step, detail) = seeds(set, &theirs, &ours)
            .or_else(|| secret_key(&theirs, &ours))
            .or_else(|| public_key(&theirs, &ours))
            .unwrap_or_else(|| encapsulation(&theirs, &ours));
        Self { set, step, detail, theirs, ours }
    }

    pub(super) fn explain(self) -> Mismatch {
        let Self { set, step, detail, theirs, ours } = self;
        let mut pairs = theirs.record.answers().into_iter().zip(ours.record.answers());
        let (field, byte) = pairs
            .find_map(|((name, a), (_, b))| Some((name, first_difference(a, b)?)))
            .expect("the records differ");
        let flaws = theirs.flaws();
        let message = format!("{field} differs at byte {byte} from what {set} gives for this seed");
        let mut mismatch = Mismatch::in_record(theirs.record.count, Some(field), &message);
        (mismatch.set, mismatch.step) = (Some(set), Some(step));
        mismatch.consistent = Some(flaws.is_empty());
        let mismatch = mismatch.note(format!("the step that departs is {step}")).note(detail);
        if !flaws.is_empty() {
            let flaws = flaws.join(", and ");
            return mismatch
                .note(format!("the file is not consistent in itself: its secret key {flaws}"));
        }
        let sound = "its secret key belongs to its public key and opens its ciphertext";
        // These steps take bytes from the generator. The others only expand δ.
        let drawn = matches!(step, Step::Seeds | Step::Delta | Step::ErrorVector);
        let or = if drawn { "" } else { ", or turned into a key" };
        mismatch
            .note(format!("the file is consistent in itself: {sound}"))
            .note(format!("so the fault is in how randomness is drawn{or}"))
    }
}

impl<'a> Side<'a> {
    fn new(set: ParameterSet, record: &'a Record) -> Self {
        let p = parameters(set);
        let key = PrivateKey::from_bytes(&p, &record.sk).expect("the length was checked");
        Self { p, record, key }
    }

    fn syndrome(&self) -> &[u8] {
        &self.record.ct[..self.p.mt().div_ceil(8)]
    }

    fn confirmation(&self) -> &[u8] {
        &self.record.ct[self.syndrome().len()..]
    }

    fn error_vector(&self) -> Option<Vec<bool>> {
        Decode(&Ciphertext::from_bytes(&self.p, &self.record.ct)?.C0, &self.key.code(&self.p))
    }

    /// What the secret key fails to do. It goes by g and the control bits, and never by δ or c.
    fn flaws(&self) -> Vec<&'static str> {
        // The stored support is that after the column swaps, so it needs no more of them.
        let systematic = Parameters { mu: 0, nu: 0, ..self.p.clone() };
        let matrix = MatGen(&systematic, &self.key.code(&self.p));
        let belongs = matrix.is_some_and(|(t, ..)| public_key_to_bytes(&t) == self.record.pk);
        let opening = match self.error_vector() {
            None => Some("does not decode its ciphertext"),
            Some(e) if self.p.pc && Hash(2, &e, &[]) != self.confirmation() => {
                Some("rejects its ciphertext")
            }
            Some(e) if Hash(1, &e, &self.record.ct)[..] != self.record.ss => {
                Some("opens its ciphertext to another ss")
            }
            Some(_) => None,
        };
        (!belongs)
            .then_some("does not belong to its public key")
            .into_iter()
            .chain(opening)
            .collect()
    }

    /// Which attempt at a key, from 1, has this side's δ when the generator starts from `seed`.
    fn attempt(&self, seed: &[u8; SEED_LEN]) -> Option<usize> {
        self.attempt_from(Drbg::new(seed).request())
    }

    fn attempt_from(&self, first: [u8; 32]) -> Option<usize> {
        let len = self.p.n / 8 + 4 * self.p.field.q() + 2 * self.p.t + 32;
        let deltas = successors(Some(first), |delta| PRG(delta, len).last_chunk().copied());
        deltas.take(ATTEMPTS).position(|delta| delta == self.key.delta).map(|index| index + 1)
    }
}

/// Everything that shows as another δ.
fn seeds(set: ParameterSet, theirs: &Side, ours: &Side) -> Option<(Step, String)> {
    if theirs.key.delta == ours.key.delta {
        return None;
    }
    let Record { count, seed, .. } = theirs.record;
    let attempts = theirs.attempt(seed).zip(ours.attempt(seed));
    if theirs.record.sk[32..] == ours.record.sk[32..] {
        let stored = match attempts {
            Some((stored, accepted)) => format!("that of attempt {stored}, not {accepted}"),
            None => "another".into(),
        };
        let rule = "sk must start with the δ of the attempt that succeeded";
        return Some((Step::Delta, format!("the key is right, but {rule}, and it has {stored}")));
    }
    if let Some((their_attempt, our_attempt)) = attempts {
        let other = Variant { f: !Variant::of(set).f, ..Variant::of(set) }.like(set);
        let (_, key) = CompactKey::generate(other, &mut Drbg::new(seed));
        if key.as_bytes().starts_with(&theirs.key.delta) {
            let rule = "an f set swaps columns where a plain set starts again";
            return Some((Step::ColumnSelection, format!("this is the key of {other}; {rule}")));
        }
        let detail =
            format!("the file accepts attempt {their_attempt}, and {set} attempt {our_attempt}");
        return Some((Step::Delta, detail));
    }
    let rule = "key generation must take it in one request of 32 bytes to the generator";
    Some(match nist_seed(*count).filter(|nist| nist != seed) {
        Some(nist) if theirs.attempt(&nist).is_some() => (
            Step::Seeds,
            "the key comes from NIST's seed for this record, but `seed` is another".into(),
        ),
        Some(_) => (
            Step::Seeds,
            "this seed is not NIST's and does not give the key, so the generator may not be \
             NIST's AES-256 CTR_DRBG"
                .into(),
        ),
        None if theirs.attempt_from(std::array::from_fn(|i| seed[i])).is_some() => {
            (Step::Delta, format!("it is cut from the seed itself, but {rule}"))
        }
        None => (Step::Delta, format!("it does not follow from the seed; {rule}, its first")),
    })
}

fn secret_key(theirs: &Side, ours: &Side) -> Option<(Step, String)> {
    let byte = first_difference(&theirs.record.sk, &ours.record.sk)?;
    let (p, a, b) = (&ours.p, &theirs.key, &ours.key);
    let s_start = ours.record.sk.len() - p.n / 8;
    Some(match byte.checked_sub(CompactKey::LEN) {
        None => (Step::ColumnSelection, format!("c is {:#018x}, not {:#018x}", a.c, b.c)),
        Some(byte) if byte < 2 * p.t && a.g == b.g => (
            Step::GoppaPolynomial,
            format!(
                "it is right, but the coefficient of x^{} has a bit set above its {}",
                byte / 2,
                p.field.m()
            ),
        ),
        Some(byte) if byte < 2 * p.t => (
            Step::GoppaPolynomial,
            format!("the first coefficient that differs is that of x^{}", byte / 2),
        ),
        Some(_) if byte < s_start => {
            let detail = match first_difference(&a.alpha, &b.alpha) {
                Some(i) => format!("they give another field ordering, from position {i}"),
                None => {
                    "they give the right field ordering, by another setting of the network".into()
                }
            };
            (Step::ControlBits, detail)
        }
        Some(_) => (
            Step::RejectionString,
            format!("it must be the first {} bytes that the PRG gives", p.n / 8),
        ),
    })
}

fn public_key(theirs: &Side, ours: &Side) -> Option<(Step, String)> {
    let (a, b, row_len) = (&theirs.record.pk, &ours.record.pk, ours.p.k().div_ceil(8));
    let byte = first_difference(a, b)?;
    let column = 8 * (byte % row_len) + (a[byte] ^ b[byte]).trailing_zeros() as usize;
    let place = if a.iter().zip(b).all(|(a, b)| a.reverse_bits() == *b) {
        "each byte of pk has its bits in reverse order".into()
    } else if column >= ours.p.k() {
        format!("row {} has a padding bit set", byte / row_len)
    } else {
        format!("T first differs in row {}, column {column}", byte / row_len)
    };
    Some((Step::PublicMatrix, format!("sk is right, but {place}")))
}

/// The keys are the same.
fn encapsulation(theirs: &Side, ours: &Side) -> (Step, String) {
    let Parameters { n, t, ref field, .. } = ours.p;
    if theirs.syndrome() != ours.syndrome() {
        let detail = match theirs.error_vector().zip(ours.error_vector()) {
            Some((a, b)) => format!(
                "it has {} of our {t} positions; FixedWeight must go on with the same generator, \
                 in one request of {} bytes for each attempt",
                bits::ones(&a).into_iter().filter(|&i| b[i]).count(),
                if n == field.q() { 2 * t } else { 4 * t },
            ),
            None if Ciphertext::from_bytes(&theirs.p, &theirs.record.ct).is_none() => {
                "its syndrome has a padding bit set".into()
            }
            None => format!("no vector of weight {t} has this syndrome"),
        };
        return (Step::ErrorVector, detail);
    }
    if theirs.confirmation() != ours.confirmation() {
        let rule = "the last 32 bytes of ct must be SHAKE256 of the byte 2 and e";
        return (Step::Confirmation, format!("the syndrome is right, but {rule}"));
    }
    let found = if Hash(0, &ours.key.s, &ours.record.ct)[..] == theirs.record.ss {
        "ss is what a rejected ciphertext gives; it"
    } else {
        "ct is right, but ss"
    };
    (Step::SharedSecret, format!("{found} must be SHAKE256 of the byte 1, e and the whole of ct"))
}
