//! The known answers that are compiled into the program.

/// The path of a file in `kat/`.
macro_rules! kat {
    ($name:literal) => {
        concat!(env!("CARGO_MANIFEST_DIR"), env!("KAT"), $name)
    };
}

mod age;
mod paper;

use nieder_kem::ParameterSet;
use sha2::{Digest, Sha256};

use crate::drbg::Drbg;
use crate::edge::{self, EdgeCases};
use crate::error::{Mismatch, Result};
use crate::kem::Record;
use crate::sets::Implementation;
use crate::summary::Summary;

/// A line for each set: its name, and the SHA-256 of its first record and of its first ten.
const DIGESTS: &str = include_str!(kat!("classic-mceliece.tsv"));
const RECORDS: usize = 10;

type Check = Box<dyn FnOnce() -> Result<Summary>>;

pub(crate) fn verify(
    only: Option<ParameterSet>,
    implementation: Implementation,
) -> impl ExactSizeIterator<Item = (&'static str, Result<Summary>)> {
    let mut checks: Vec<(&str, Check)> = Vec::new();
    for set in only.map_or(ParameterSet::ALL.to_vec(), |set| vec![set]) {
        checks.push((set.name(), Box::new(move || records(set, DIGESTS, implementation))));
    }
    if only.is_none() {
        checks.push(("constant-weight codecs", Box::new(move || paper::vectors(implementation))));
        if implementation == Implementation::Fast {
            checks.push(("paper scheme", Box::new(paper::files)));
            checks.push(("rejections", Box::new(rejections)));
            checks.push(("age layer (nieder-v1 stanza, X-Wing, payload)", Box::new(age::files)));
        }
    }
    checks.into_iter().map(|(name, check)| (name, check()))
}

fn records(set: ParameterSet, table: &str, implementation: Implementation) -> Result<Summary> {
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let row = rows.find(|row| row[0] == set.name()).unwrap_or_default();
    let mut hash = Sha256::new();
    let mut records = Record::answers(implementation, set, (0..).zip(Drbg::seeds()));
    for (column, more, which) in [(1, 1, "record 0"), (2, RECORDS - 1, "one of records 1 to 9")] {
        for record in records.by_ref().take(more) {
            hash.update(record?.to_string());
        }
        if row.get(column) != Some(&&*faster_hex::hex_string(&hash.clone().finalize())) {
            return Err(Mismatch::built_in(which));
        }
    }
    Ok(Summary { sets: vec![set], ..Summary::new(RECORDS as u64, "record", "") })
}

/// The records hold valid ciphertexts only. These two sets have both fields, a confirmation, and
/// padding.
fn rejections() -> Result<Summary> {
    let (sets, mut count) =
        (vec![ParameterSet::McEliece348864pcf, ParameterSet::McEliece6960119f], 0);
    for &set in &sets {
        count += edge::verify(&EdgeCases::generate(set), &[], Implementation::Fast)?.count;
    }
    Ok(Summary { sets, ..Summary::new(count, "edge case", "") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_missing_digest_fails() {
        let failure = |table: &str| {
            records(ParameterSet::McEliece348864f, table, Implementation::Fast)
                .unwrap_err()
                .to_string()
        };
        assert!(failure(&DIGESTS.replace("9b17b21b", "9b17b21c")).contains("record 0"));
        assert!(failure(&DIGESTS.replace("5de1956e", "5de1956f")).contains("records 1 to 9"));
        assert!(failure("").contains("record 0"));
    }
}
