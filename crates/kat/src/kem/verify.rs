//! Checks a `.rsp` file against this implementation.

use std::io::Read;

use nieder_kem::ParameterSet;

use super::diagnose::{departure, explain};
use super::lengths;
use super::record::FIELDS;
use super::values::{Seed, Values};
use crate::drbg::nist_seed;
use crate::error::{Error, Mismatch, Result};
use crate::rsp::{self, Lines};
use crate::sets::{Implementation, is_f};
use crate::summary::Summary;

/// Recomputes the record that `count` has started, and all that follow.
///
/// Without `asked`, a comment may name the set. Failing that, it is the one that reproduces the
/// records: lengths cannot tell a set from its `f` variant, and for some seeds nothing can.
pub(crate) fn verify(
    mut lines: Lines<impl Read>,
    count: u64,
    asked: Option<ParameterSet>,
    keys_only: bool,
    implementation: Implementation,
) -> Result<Summary> {
    // Finding the end of this record may read the heading of another file that is joined to it.
    let heading = lines.heading;
    let first = read(&mut lines, count, keys_only, true)?;
    if let Some(mismatch) = lengths::round_2(&first) {
        return Err(mismatch.into());
    }
    // With no heading, the only name that the file has is the one that its owner asks for.
    let round_3 = heading.or(asked).and_then(|name| lengths::round_3(&first, name));
    let candidates = match asked.or(round_3).or(heading) {
        Some(set) => vec![set],
        None => lengths::likely(&first),
    };

    match (verify_all(lines, first, candidates, implementation), round_3) {
        (Ok(mut summary), Some(_)) => {
            summary.round = Some(3);
            summary.notes.insert(0, lengths::round_3_note(summary.sets[0]));
            Ok(summary)
        }
        (Err(Error::Mismatch(mut mismatch)), Some(today)) => {
            mismatch.round = Some(3);
            mismatch.notes.insert(0, lengths::round_3_note(today));
            Err(Error::Mismatch(mismatch))
        }
        (outcome, _) => outcome,
    }
}

fn verify_all(
    mut lines: Lines<impl Read>,
    mut record: Values,
    mut sets: Vec<ParameterSet>,
    implementation: Implementation,
) -> Result<Summary> {
    let (mut records, mut own_seed, keys_only) = (0, None, record.ct.is_empty());
    loop {
        sets = reproducing(&record, sets, implementation)?;
        sets.iter().try_for_each(|&set| record.check_decapsulation(implementation, set))?;
        if own_seed.is_none()
            && let Seed::Generator(seed) = record.seed
            && nist_seed(record.count).is_some_and(|nist| nist != seed)
        {
            own_seed = Some(record.count);
        }
        records += 1;
        let Some(count) = lines.count()? else { break };
        record = read(&mut lines, count, keys_only, false)?;
    }
    let mut summary = Summary::of_sets(records, "record", sets);
    summary.notes.extend(own_seed.map(|count| {
        format!("the generator's seeds are not NIST's, from record {count}, so the official file differs")
    }));
    summary.notes.extend(lines.unchecked_fields());
    summary.notes.extend(keys_only.then(|| "not checked: ct and ss; only the keys were".into()));
    Ok(summary)
}

/// Reads the lines that follow `count`. The first record shows what kind of file this is.
fn read(
    lines: &mut Lines<impl Read>,
    count: u64,
    keys_only: bool,
    is_first: bool,
) -> Result<Values> {
    let fields = lines.fields(FIELDS)?;
    let (has, bytes) = (|name| fields.has(name), |name| fields.value(name, rsp::bytes));
    if is_first && has("seed") && !has("ct") && !has("ss") {
        let what = match (has("pk"), has("sk")) {
            (false, false) => Some(
                "has a seed and no answers, as in NIST's .req file; `nieder kat generate --request` \
                 answers such a file",
            ),
            (true, true) if !keys_only => Some(
                "has keys, but no ct or ss; unless the file is cut off, verify it with --keys-only",
            ),
            _ => None,
        };
        what.map_or(Ok(()), |what| Err(Error::Malformed(format!("record {count} {what}"))))?;
    }
    let seed = fields.value("seed", |digits| match rsp::bytes(digits)? {
        delta if keys_only && delta.len() == 32 => rsp::array(delta).map(Seed::Delta),
        seed => rsp::array(seed).map(Seed::Generator),
    })?;
    let (pk, sk) = (bytes("pk")?, bytes("sk")?);
    let (ct, ss) = if keys_only { Default::default() } else { (bytes("ct")?, bytes("ss")?) };
    Ok(Values { count, seed, pk, sk, ct, ss })
}

/// Those of `sets` that give this record. If none does, the error is about the closest.
fn reproducing(
    record: &Values,
    sets: Vec<ParameterSet>,
    implementation: Implementation,
) -> Result<Vec<ParameterSet>> {
    let is_plausible = |set| is_f(set) == record.selects_columns();
    let (fitting, others): (Vec<_>, Vec<_>) =
        sets.into_iter().partition(|&set| lengths::wrong_length(record, set).is_none());

    let (mut matching, mut departures) = (Vec::new(), Vec::new());
    for set in fitting {
        let ours = record.again(implementation, set);
        match ours == *record {
            true => matching.push(set),
            false => departures.push((set, ours)),
        }
    }
    if !matching.is_empty() {
        return Ok(matching);
    }
    // A wrong δ or c can make a record look like the other variant's, but the public key cannot.
    let departures =
        departures.iter().map(|(set, ours)| (*set, ours, departure(*set, record, ours)));
    let closest = departures
        .max_by_key(|(set, ours, found)| (ours.pk == record.pk, found.step, is_plausible(*set)));
    let mismatch =
        closest.map(|(set, ours, found)| explain(set, record, ours, found)).or_else(|| {
            lengths::wrong_length(record, others.into_iter().min_by_key(|&set| !is_plausible(set))?)
        });
    let foreign = || Mismatch::new("the lengths are those of no Classic McEliece set");
    Err(mismatch.unwrap_or_else(foreign).in_record(record.count).into())
}
