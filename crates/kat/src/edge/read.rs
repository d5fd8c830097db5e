//! Tells the two forms of edge cases from each other, and from other JSON.

use std::io::Read;

use nieder_stream::{Text, excerpt};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::cases::{EdgeCases, Stated};
use super::wycheproof::{self, ALGORITHM};
use super::{json, own_form};
use crate::error::{Error, Result};

/// Room for twelve of the largest keys.
const MAX_FILE_LEN: u64 = 32 << 20;

/// The keys that show what an object is.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Signs {
    algorithm: Option<String>,
    pk: Option<IgnoredAny>,
    set: Option<IgnoredAny>,
    tests: Option<IgnoredAny>,
    test_groups: Option<IgnoredAny>,
}

impl EdgeCases {
    /// Reads a file of up to 32 MiB in either form, in UTF-8 or UTF-16. It checks no answer.
    pub fn read(file: impl Read) -> Result<Self> {
        Ok(read(file)?.0)
    }
}

/// The cases, and in Wycheproof's form what else is stated of each.
pub(crate) fn read(file: impl Read) -> Result<(EdgeCases, Vec<Stated>)> {
    let mut text = Vec::new();
    if Text::new(file).take(MAX_FILE_LEN + 1).read_to_end(&mut text)? as u64 > MAX_FILE_LEN {
        return Err(Error::Malformed("the file is too long: the limit for JSON is 32 MiB".into()));
    }
    let other = |what: &str| Err(Error::Malformed(format!("this is {what}")));
    if text.trim_ascii_start().starts_with(b"[") {
        return other("a JSON array, but edge cases are one JSON object");
    }
    match json::parse(&text)? {
        Signs { test_groups: Some(_), algorithm: Some(name), .. } if name != ALGORITHM => {
            other(&format!(
                "JSON with test groups for `{}`, not nieder's edge cases for `{ALGORITHM}`",
                excerpt(name)
            ))
        }
        Signs { test_groups: Some(_), algorithm: Some(_), .. } => wycheproof::parse(&text),
        Signs { set: Some(_), pk: Some(_), .. }
        | Signs { set: Some(_), tests: Some(_), .. }
        | Signs { pk: Some(_), tests: Some(_), .. } => Ok((own_form::parse(&text)?, Vec::new())),
        _ => other("JSON, but in neither form that `nieder kat generate --edge-cases` writes"),
    }
}
