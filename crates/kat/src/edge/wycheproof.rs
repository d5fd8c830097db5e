//! Edge cases in the form of Project Wycheproof. `kat/mceliece_test_schema.json` describes it.
//!
//! It has the fields that Wycheproof's `mlkem_test_schema.json` requires. The keys stand once in each
//! group, since a public key in each test would make the largest file 150 MB.

use std::collections::BTreeMap;
use std::io::{self, Write};

use nieder_kem::ParameterSet;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::json::{self, Hex};
use super::{Case, EdgeCases, KeyCases, Kind, Origin, generate};
use crate::error::{Result, refuse};
use crate::rsp;

pub(super) const ALGORITHM: &str = "Classic-McEliece";
/// It changes only if the cases do, so that releases write the same file.
const SOURCE_VERSION: &str = "1";
const HEADER: [&str; 2] = [
    "Decapsulate each c with its group's dk, or with the key of the seed, and compare with K.",
    "A ciphertext that is rejected implicitly is valid and has a K. An invalid one must be refused.",
];

/// `Text` is the type of what only documents the file, which is written but never kept.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct File<Text> {
    algorithm: Text,
    schema: Text,
    number_of_tests: usize,
    header: Option<Text>,
    notes: Option<Text>,
    test_groups: Vec<Group<Text>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Group<Text> {
    r#type: Text,
    source: Text,
    parameter_set: String,
    ek: Hex,
    dk: Hex,
    tests: Vec<Test<Text>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Test<Text> {
    tc_id: u64,
    comment: Option<String>,
    flags: Text,
    pub(super) seed: Hex,
    c: Hex,
    /// It is empty in an invalid case.
    #[serde(rename = "K", default)]
    k: String,
    result: Verdict,
    pub(super) accepted: bool,
    pub(super) error_positions: Option<Vec<u16>>,
}

/// A test that was read, which says more than its [`Case`].
pub(crate) type Stated = Test<IgnoredAny>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Valid,
    Invalid,
}

/// Generates the edge cases of `set`, and writes them in Wycheproof's form.
pub fn write_wycheproof(set: ParameterSet, output: impl Write) -> io::Result<()> {
    let (cases, origins) = generate(set);
    let notes = BTreeMap::from_iter(origins.iter().map(|origin| note(origin.kind)));
    let (number_of_tests, mut origins) = (origins.len(), origins.into_iter());
    let group = |key: KeyCases| {
        let test = |(case, origin): (Case, Origin)| Test {
            tc_id: case.id,
            comment: Some(case.comment),
            flags: json!([origin.kind.names().0]),
            seed: Hex(key.sk[..32].into()),
            c: Hex(case.ct),
            k: case.ss.map(|ss| faster_hex::hex_string(&ss)).unwrap_or_default(),
            result: if case.ss.is_some() { Verdict::Valid } else { Verdict::Invalid },
            accepted: origin.kind.is_accepted(),
            error_positions: origin.errors.map(|list| list.iter().map(|&i| i as u16).collect()),
        };
        Group {
            r#type: json!("McElieceTest"),
            source: json!({"name": "nieder", "version": SOURCE_VERSION}),
            parameter_set: set.to_string(),
            tests: key.tests.into_iter().zip(&mut origins).map(test).collect(),
            ek: Hex(key.pk),
            dk: Hex(key.sk),
        }
    };
    let file = File {
        algorithm: json!(ALGORITHM),
        schema: json!("mceliece_test_schema.json"),
        number_of_tests,
        header: Some(json!(HEADER)),
        notes: Some(json!(notes)),
        test_groups: cases.keys.into_iter().map(group).collect(),
    };
    json::write(&file, output)
}

fn note(kind: Kind) -> (&'static str, Value) {
    let (flag, name) = kind.names();
    let (bug_type, outcome) = match kind {
        Kind::Padding => ("MISSING_STEP", "refused as malformed"),
        _ if kind.is_accepted() => ("EDGE_CASE", "accepted"),
        _ => ("MISSING_STEP", "rejected implicitly"),
    };
    let description = format!("The ciphertext must be {outcome}: {name}.");
    (flag, json!({"bugType": bug_type, "description": description}))
}

pub(super) fn parse(text: &[u8]) -> Result<(EdgeCases, Vec<Stated>)> {
    let file: File<IgnoredAny> = json::parse(text)?;
    let (mut set, mut keys, mut stated) = (None, Vec::new(), Vec::new());
    for group in file.test_groups {
        let own = json::set(&group.parameter_set)?;
        if *set.get_or_insert(own) != own {
            refuse!("the test groups must all be of one set");
        }
        let tests = group.tests.iter().map(case).collect::<Result<_>>()?;
        keys.push(KeyCases { pk: group.ek.0, sk: group.dk.0, tests });
        stated.extend(group.tests);
    }
    let set = set.ok_or_else(rsp::no_records)?;
    if stated.len() != file.number_of_tests {
        refuse!("numberOfTests is {}, but there are {}", file.number_of_tests, stated.len());
    }
    Ok((EdgeCases { set, keys }, stated))
}

fn case(Test { tc_id: id, comment, c, k, result, .. }: &Stated) -> Result<Case> {
    let ss = match (result, k.trim()) {
        (Verdict::Valid, digits) => rsp::fixed(digits.as_bytes()).map(Some),
        (Verdict::Invalid, "") => Ok(None),
        (Verdict::Invalid, _) => Err("must be empty where the result is invalid".into()),
    };
    let ss = ss.or_else(|why| refuse!("test {id}: K {why}"))?;
    Ok(Case { id: *id, comment: comment.clone().unwrap_or_default(), ct: c.0.clone(), ss })
}
