//! Edge cases in nieder's own form of JSON.
//!
//! An unknown key is an error, because the cases under a misspelt one would go unchecked.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::cases::{Case, EdgeCases, KeyCases};
use super::json::{self, Hex};
use crate::error::{Error, Result};
use crate::rsp;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object of edge cases")]
struct File {
    set: String,
    pk: Hex,
    sk: Hex,
    tests: Vec<Test>,
    more_keys: Option<Vec<Key>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with pk, sk and tests")]
struct Key {
    pk: Hex,
    sk: Hex,
    tests: Vec<Test>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with id, ct, and ss or error")]
struct Test {
    id: u64,
    comment: Option<String>,
    ct: Hex,
    #[serde(skip_serializing_if = "Option::is_none")]
    ss: Option<Hex>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Refusal>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Refusal {
    Padding,
}

pub(super) fn parse(text: &[u8]) -> Result<EdgeCases> {
    let File { set, pk, sk, tests, more_keys } = json::parse(text)?;
    let keys =
        [Key { pk, sk, tests }].into_iter().chain(more_keys.into_iter().flatten()).map(|key| {
            let tests = key.tests.into_iter().map(Test::into_case).collect::<Result<_>>()?;
            Ok(KeyCases { pk: key.pk.0, sk: key.sk.0, tests })
        });
    Ok(EdgeCases { set: json::set(&set)?, keys: keys.collect::<Result<_>>()? })
}

impl EdgeCases {
    /// Writes the JSON object. There must be a key.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        let mut keys = self.keys.iter().map(|key| Key {
            pk: Hex(key.pk.clone()),
            sk: Hex(key.sk.clone()),
            tests: key.tests.iter().map(Test::from_case).collect(),
        });
        let no_key = || io::Error::new(io::ErrorKind::InvalidInput, "edge cases need a key");
        let Key { pk, sk, tests } = keys.next().ok_or_else(no_key)?;
        let file =
            File { set: self.set.to_string(), pk, sk, tests, more_keys: Some(keys.collect()) };
        json::write(&file, output)
    }
}

impl Test {
    fn from_case(case: &Case) -> Self {
        Self {
            id: case.id,
            comment: Some(case.comment.clone()),
            ct: Hex(case.ct.clone()),
            ss: case.ss.map(|ss| Hex(ss.into())),
            error: case.ss.is_none().then_some(Refusal::Padding),
        }
    }

    fn into_case(self) -> Result<Case> {
        let ss = match (self.ss, self.error) {
            (Some(ss), None) => rsp::array(ss.0).map(Some).map_err(|why| format!("ss {why}")),
            (None, Some(Refusal::Padding)) => Ok(None),
            _ => Err("it must have either `ss` or `error`".into()),
        };
        let ss = ss.map_err(|why| Error::Malformed(format!("test {}: {why}", self.id)))?;
        Ok(Case { id: self.id, comment: self.comment.unwrap_or_default(), ct: self.ct.0, ss })
    }
}
