//! Checks a `.rsp` file against this implementation.

use std::io::Read;

use nieder_kem::ParameterSet;

use super::drbg::SEED_LEN;
use super::record::{FIELDS, Record};
use super::rsp::Reader;
use crate::commands::kem::names;
use crate::{Error, Result};

/// Recomputes every record, and sums up what matched.
///
/// Without `set`, a comment may name it. Failing that, it is the one that reproduces the records:
/// lengths cannot tell a set from its `f` variant, and for some seeds nothing can.
pub fn verify(file: impl Read, set: Option<ParameterSet>) -> Result<String> {
    let mut reader = Reader::new(file);
    let (mut sets, mut records) = (Vec::new(), 0u64);
    while let Some(record) = reader.next_record()? {
        if records == 0 {
            sets = set.or(reader.named_set).map_or_else(|| likely_sets(&record), |set| vec![set]);
        }
        let mut closest = None;
        sets.retain(|&set| match compare(&record, set) {
            Ok(()) => true,
            Err(mismatch) => {
                closest = closest.take().max(Some(mismatch));
                false
            }
        });
        if sets.is_empty() {
            let foreign = "the lengths are those of no Classic McEliece set";
            let why = closest.map_or(foreign.to_owned(), |mismatch| mismatch.message);
            return Err(Error::new(format!("record {}: {why}", record.count)));
        }
        sets.iter().try_for_each(|&set| record.check_decapsulation(set))?;
        records += 1;
    }
    match records {
        0 => Err(Error::new("the file holds no records, so nothing was verified")),
        1 => Ok(format!("1 record of {} matches", names(sets, " or "))),
        _ => Ok(format!("{records} records of {} match", names(sets, " or "))),
    }
}

/// The sets that fit most of the record's lengths, so that one damaged field is still named.
fn likely_sets(record: &Record) -> Vec<ParameterSet> {
    let [_, pk, sk, ct, _] = record.values.each_ref().map(Vec::len);
    let fit = |set: ParameterSet| {
        usize::from(pk == set.public_key_len())
            + usize::from(sk == set.secret_key_len())
            + usize::from(ct == set.ciphertext_len())
    };
    let best = ParameterSet::ALL.iter().copied().map(fit).fold(1, usize::max);
    ParameterSet::ALL.iter().copied().filter(|&set| fit(set) == best).collect()
}

/// Where a record first departs from ours. Of several sets, the greatest came closest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Mismatch {
    field: usize,
    byte: usize,
    message: String,
}

fn compare(record: &Record, set: ParameterSet) -> Result<(), Mismatch> {
    let Ok(seed) = record.values[0].as_slice().try_into() else {
        let message = format!("seed has {} bytes, not {SEED_LEN}", record.values[0].len());
        return Err(Mismatch { field: 0, byte: 0, message });
    };
    let ours = Record::compute(set, record.count, seed);
    for (field, (found, ours)) in record.values.iter().zip(&ours.values).enumerate() {
        if found == ours {
            continue;
        }
        let name = FIELDS[field];
        let byte = found.iter().zip(ours).take_while(|(a, b)| a == b).count();
        let message = if found.len() == ours.len() {
            format!("{name} differs at byte {byte} from what {set} gives for this seed")
        } else {
            format!("{name} has {} bytes, where {set} has {}", found.len(), ours.len())
        };
        return Err(Mismatch { field, byte, message });
    }
    Ok(())
}
