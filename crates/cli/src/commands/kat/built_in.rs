//! The known answers that are compiled into the program.

use nieder_kem::ParameterSet;
use nieder_simd::Backend;
use sha2::{Digest, Sha256};

use super::record::Record;
use super::report;
use crate::progress::Progress;
use crate::{Error, Result};

/// A line for each set: its name, and the SHA-256 of its first record and of its first ten.
const DIGESTS: &str = include_str!("../../../kat/classic-mceliece.tsv");
const RECORDS: usize = 10;

/// Checks one set, or else all of them and the paper's system too.
pub(super) fn verify(only: Option<ParameterSet>) -> Result<()> {
    let sets = only.map_or(ParameterSet::ALL.to_vec(), |set| vec![set]);
    let progress = Progress::steps("verifying", (sets.len() * RECORDS) as u64);
    for set in sets {
        verify_set(set, DIGESTS, &progress)?;
        report(format_args!("{set}: {RECORDS} records match"))?;
    }
    drop(progress);
    if only.is_none() {
        super::paper::verify()?.iter().try_for_each(report)?;
    }
    report(format_args!("All match, on the {} back end.", Backend::current().name()))
}

fn verify_set(set: ParameterSet, table: &str, progress: &Progress) -> Result<()> {
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let row = rows.find(|row| row[0] == set.name()).unwrap_or_default();
    let mut hash = Sha256::new();
    let mut records = Record::sequence(set);
    for (column, more, which) in [(1, 1, "record 0"), (2, RECORDS - 1, "one of records 1 to 9")] {
        for record in records.by_ref().take(more) {
            hash.update(record?.to_text());
            progress.advance(1);
        }
        if row.get(column) != Some(&&*hex::encode(hash.clone().finalize())) {
            return Err(Error::new(format!("{set}: {which} differs from the known answer"))
                .hint("this build or machine is faulty; try again with NIEDER_BACKEND=portable"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_missing_digest_fails() {
        let failure = |table: &str| {
            let outcome = verify_set(ParameterSet::McEliece348864f, table, &Progress::hidden());
            outcome.unwrap_err().to_string()
        };
        assert!(failure(&DIGESTS.replace("9b17b21b", "9b17b21c")).contains("record 0"));
        assert!(failure(&DIGESTS.replace("5de1956e", "5de1956f")).contains("records 1 to 9"));
        assert!(failure("").contains("record 0"));
    }
}
