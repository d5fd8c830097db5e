//! A whole record that differs from ours, and whether it holds together by itself.

use nieder_kem::ParameterSet;

use super::encapsulation::known_encapsulation;
use super::hashes::hash;
use super::keys::key_generation;
use super::pair::Pair;
use crate::compare::first_difference;
use crate::error::Mismatch;
use crate::kem::values::Values;

/// The first step at which a record differs from ours. The two have the same seed and the lengths
/// of `set`.
pub(crate) fn departure(set: ParameterSet, theirs: &Values, ours: &Values) -> Mismatch {
    let key = Pair::new(set, ours);
    key_generation(ours.count, ours.seed, &Pair::new(set, theirs), &key)
        .unwrap_or_else(|| known_encapsulation(&key, ours, &theirs.ct, &theirs.ss))
}

/// All that is known of the [`departure`] that was `found`. The message does not name the record.
pub(crate) fn explain(
    set: ParameterSet,
    theirs: &Values,
    ours: &Values,
    mut found: Mismatch,
) -> Mismatch {
    let mut pairs = theirs.answers().zip(ours.answers());
    let (field, byte) = pairs
        .find_map(|((name, a), (_, b))| Some((name, first_difference(a, b)?)))
        .expect("the records differ");
    let message = format!("{field} differs at byte {byte} from what {set} gives for this seed");
    if theirs.sk != ours.sk {
        found = found.showing("pk", &ours.pk, &theirs.pk);
    }
    let flaws = flaws(&Pair::new(set, theirs), &Pair::new(set, ours), theirs);
    let opens = if theirs.ct.is_empty() { "" } else { " and opens its ciphertext" };
    let verdict = match &flaws[..] {
        [] => format!("consistent in itself: its secret key belongs to its public key{opens}"),
        _ => format!("not consistent in itself: its secret key {}", flaws.join(", and ")),
    };
    let subject = if theirs.ct.is_empty() { "the key pair" } else { "the file" };
    let seed = faster_hex::hex_string(ours.seed.as_bytes());
    let consistent = Some(flaws.is_empty());
    Mismatch { message, set: Some(set), field: Some(field), consistent, ..found }
        .note(format!("{subject} is {verdict}"))
        .note(format!("to see each right value: nieder explain --set {set} --seed {seed}"))
}

/// What their secret key fails to do.
fn flaws(key: &Pair, sound: &Pair, values: &Values) -> Vec<&'static str> {
    let opening = || {
        let parts = key.split(&values.ct);
        let Some(errors) = key.decode(parts.0).filter(|errors| errors.len() == key.p.t) else {
            return Some("does not decode its ciphertext");
        };
        let e = key.pack(&errors);
        if key.p.pc && hash(2, &e, &[]) != parts.1 {
            return Some("rejects its ciphertext");
        }
        (hash(1, &e, &values.ct)[..] != values.ss).then_some("opens its ciphertext to another ss")
    };
    let belonging = (!key.belongs(sound)).then_some("does not belong to its public key");
    belonging.into_iter().chain((!values.ct.is_empty()).then(opening).flatten()).collect()
}
