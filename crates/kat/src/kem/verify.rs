//! Checks a `.rsp` file against this implementation. Its lengths tell which set it may be of, and from
//! which round of NIST's process.

use std::io::Read;

use nieder_kem::ParameterSet;

use super::{FIELDS, Values, diagnose, nist_seed};
use crate::error::{Mismatch, Result, refuse};
use crate::rsp::{self, Lines};
use crate::sets::{confirming, is_f, misfit};
use crate::verifier::{Summary, Verifier, either};

const REQUEST: &str = "a seed and no answers, as in NIST's .req file; `nieder kat generate --request` \
                       answers such a file";
const KEYS: &str = "keys, but no ct or ss; unless the file is cut off, verify it with --keys-only";

/// Recomputes the record that `count` has started, and all that follow.
///
/// Unless a set is asked for, a comment may name it. Failing that, it is the one that reproduces the
/// records: lengths cannot tell a set from its `f` variant, and for some seeds nothing can.
pub(crate) fn verify(mut lines: Lines<impl Read>, count: u64, how: &Verifier) -> Result<Summary> {
    // Finding the end of this record may read the heading of another file that is joined to it.
    let heading = lines.heading;
    let mut record = read(&mut lines, count, !how.keys_only, true)?;
    if let Some(mismatch) = round_2(&record) {
        return Err(mismatch.in_record(count).into());
    }
    // With no heading, the only name that the file has is the one that its owner asks for.
    let named = heading.or(how.set);
    let round_3 = named.map(confirming).filter(|&set| Some(set) != named && fit(&record, set) == 3);
    let round_3_note = |today: ParameterSet| {
        let then = today.name().replace("pc", "");
        format!("this is a round 3 file: what round 3 called {then} is {today} today")
    };
    let mut sets = how.set.or(round_3).or(heading).map_or_else(|| likely(&record), |set| vec![set]);
    let (round, mut records, mut own_seed) = (round_3.and(Some(3)), 0, None);
    loop {
        sets = reproducing(&record, &sets, how).map_err(|mut found| {
            found.notes.splice(..0, round_3.map(round_3_note));
            Mismatch { round, ..found.in_record(record.count) }
        })?;
        sets.iter().try_for_each(|&set| record.check_decapsulation(how.implementation, set))?;
        own_seed = own_seed.or_else(|| nist_seed(&record).and(Some(record.count)));
        records += 1;
        let Some(count) = lines.count()? else { break };
        record = read(&mut lines, count, !how.keys_only, false)?;
    }
    let mut notes = Vec::from_iter(round_3.and(Some(sets[0])).map(round_3_note));
    notes.extend(own_seed.map(|count| {
        format!("the generator's seeds are not NIST's, from record {count}, so the official file differs")
    }));
    notes.extend(lines.unchecked_fields());
    notes.extend(how.keys_only.then(|| "not checked: ct and ss; only the keys were".into()));
    Ok(Summary { round, notes, ..Summary::of_sets(records, "record", sets) })
}

/// Reads the lines that follow `count`. The first record shows what kind of file this is.
fn read(lines: &mut Lines<impl Read>, count: u64, whole: bool, is_first: bool) -> Result<Values> {
    let fields = lines.fields(FIELDS)?;
    match ["seed", "pk", "sk", "ct", "ss"].map(|name| fields.has(name)) {
        [true, false, false, false, false] if is_first => refuse!("record {count} has {REQUEST}"),
        [true, true, true, false, false] if is_first && whole => {
            refuse!("record {count} has {KEYS}")
        }
        _ => {}
    }
    let seed = match fields.value("seed", rsp::fixed::<32>) {
        Ok(delta) if !whole => delta.into(),
        _ => fields.value("seed", rsp::fixed::<48>)?.into(),
    };
    Values::read(&fields, count, seed, whole)
}

/// Those of `sets` that give this record. If none does, the error is about the closest.
fn reproducing(
    record: &Values,
    sets: &[ParameterSet],
    how: &Verifier,
) -> Result<Vec<ParameterSet>, Box<Mismatch>> {
    let again = |&set: &ParameterSet| {
        let ours = Values::compute(how.implementation, set, record.seed.clone(), !how.keys_only);
        (set, Values { count: record.count, ..ours })
    };
    let fitting = sets.iter().filter(|&&set| wrong_length(record, set).is_none());
    let (same, others): (Vec<_>, Vec<_>) = fitting.map(again).partition(|(_, ours)| ours == record);
    if !same.is_empty() {
        return Ok(same.into_iter().map(|(set, _)| set).collect());
    }
    // A wrong δ or c can make a record look like the other variant's, but the public key cannot.
    let is_plausible = |set| is_f(set) == record.selects_columns();
    let all = others.iter().map(|(set, ours)| (*set, ours, diagnose::explain(*set, record, ours)));
    let closest =
        all.max_by_key(|(set, ours, it)| (ours.pk == record.pk, it.step, is_plausible(*set)));
    let misfit = || wrong_length(record, *sets.iter().min_by_key(|&&set| !is_plausible(set))?);
    let foreign = || Mismatch::new("the lengths are those of no Classic McEliece set");
    Err(closest.map(|(.., found)| found).or_else(misfit).unwrap_or_else(foreign).into())
}

/// How many of the lengths of pk, sk and ct are right.
fn fit(record: &Values, set: ParameterSet) -> usize {
    record.answers().take(3).filter(|(name, value)| misfit(set, name, value).is_none()).count()
}

/// The sets that fit most of the record's lengths, so that one damaged field is still named.
fn likely(record: &Values) -> Vec<ParameterSet> {
    let sets = || ParameterSet::ALL.iter().copied();
    let best = sets().map(|set| fit(record, set)).fold(1, usize::max);
    sets().filter(|&set| fit(record, set) == best).collect()
}

/// Round 2 stored neither δ nor c, and its ciphertexts were those of today's `pc` sets.
fn round_2(record: &Values) -> Option<Mismatch> {
    let set = ParameterSet::ALL.iter().find(|set| {
        record.pk.len() == set.public_key_len() && record.sk.len() == set.round2_key_len()
    })?;
    let message = format!(
        "this is a round 2 file, which cannot be verified: sk has {} bytes, 40 fewer than {set} has",
        record.sk.len()
    );
    let mismatch = Mismatch::new(message).note(
        "its keys lack δ and the column selection, and were expanded from their seeds with AES-256, \
         where every set of today uses SHAKE256",
    );
    Some(Mismatch { round: Some(2), field: Some("sk"), ..mismatch })
}

fn wrong_length(record: &Values, set: ParameterSet) -> Option<Mismatch> {
    let found = record.answers().find_map(|(name, value)| misfit(set, name, value))?;
    let fits = |set| fit(record, set) == record.answers().take(3).count();
    let others = Vec::from_iter(likely(record).into_iter().filter(|&it| fits(it) && !fits(set)));
    let note =
        (!others.is_empty()).then(|| format!("the lengths are those of {}", either(&others)));
    Some(Mismatch { set: Some(set), ..found.noting(note) })
}
