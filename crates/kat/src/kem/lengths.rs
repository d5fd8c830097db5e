//! Which set a record is of, and from which round of NIST's process, as far as its lengths tell.

use nieder_kem::ParameterSet;

use super::values::Values;
use crate::error::Mismatch;
use crate::sets::{confirming, misfit};
use crate::summary::either;

fn lengths(set: ParameterSet) -> [usize; 4] {
    [set.public_key_len(), set.secret_key_len(), set.ciphertext_len(), 32]
}

/// How many of the lengths of pk, sk and ct are right.
fn fit(record: &Values, set: ParameterSet) -> usize {
    let pairs = record.answers().zip(lengths(set)).take(3);
    pairs.filter(|((_, value), len)| value.len() == *len).count()
}

/// The sets that fit most of the record's lengths, so that one damaged field is still named.
pub(super) fn likely(record: &Values) -> Vec<ParameterSet> {
    let sets = || ParameterSet::ALL.iter().copied();
    let best = sets().map(|set| fit(record, set)).fold(1, usize::max);
    sets().filter(|&set| fit(record, set) == best).collect()
}

/// Today's name for `named`, if the record has the lengths that round 3 gave that name.
pub(super) fn round_3(record: &Values, named: ParameterSet) -> Option<ParameterSet> {
    let today = confirming(named);
    (today != named && fit(record, today) == 3).then_some(today)
}

pub(super) fn round_3_note(today: ParameterSet) -> String {
    let then = today.name().replace("pc", "");
    format!("this is a round 3 file: what round 3 called {then} is {today} today")
}

/// Round 2 stored neither δ nor c, and its ciphertexts were those of today's `pc` sets.
pub(super) fn round_2(record: &Values) -> Option<Mismatch> {
    let set = ParameterSet::ALL.iter().find(|set| {
        record.pk.len() == set.public_key_len() && record.sk.len() == set.round2_key_len()
    })?;
    let message = format!(
        "this is a round 2 file, which cannot be verified: sk has {} bytes, 40 fewer than {set} has",
        record.sk.len()
    );
    let mismatch = Mismatch::new(message).in_record(record.count).note(
        "its keys lack δ and the column selection, and were expanded from their seeds with AES-256, \
         where every set of today uses SHAKE256",
    );
    Some(Mismatch { round: Some(2), field: Some("sk"), ..mismatch })
}

pub(super) fn wrong_length(record: &Values, set: ParameterSet) -> Option<Mismatch> {
    let mut pairs = record.answers().zip(lengths(set));
    let (name, why) =
        pairs.find_map(|((name, value), len)| Some((name, misfit(value, set, len)?)))?;
    let mut mismatch = Mismatch::of_field(name, why);
    let others = likely(record);
    let fits = |set| fit(record, set) == record.answers().take(3).count();
    if !fits(set) && others.iter().any(|&other| fits(other)) {
        mismatch = mismatch.note(format!("the lengths are those of {}", either(&others)));
    }
    Some(Mismatch { set: Some(set), ..mismatch })
}
