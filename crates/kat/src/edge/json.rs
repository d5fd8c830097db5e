//! Edge cases in nieder's own form of JSON, and how that is told from Wycheproof's and from other JSON.
//!
//! An unknown key is an error, because the cases under a misspelt one would go unchecked.

use std::io::{self, BufWriter, Read, Write};

use nieder_kem::ParameterSet;
use nieder_stream::{Text, escape, excerpt};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::wycheproof::{self, ALGORITHM, Stated};
use super::{Case, EdgeCases, KeyCases};
use crate::error::{Result, refuse};
use crate::rsp;

/// Room for twelve of the largest keys.
const MAX_FILE_LEN: u64 = 32 << 20;
/// The parser's messages can quote a whole value.
const MAX_MESSAGE_CHARS: usize = 120;

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Hex(pub(super) Vec<u8>);

impl From<Hex> for String {
    fn from(value: Hex) -> Self {
        faster_hex::hex_string(&value.0)
    }
}

impl TryFrom<String> for Hex {
    type Error = String;

    /// The least length keeps a list of tests about as small in memory as it is in the file.
    fn try_from(digits: String) -> Result<Self, String> {
        match digits.trim() {
            digits if digits.len() < 64 => Err("a value is shorter than 32 bytes".into()),
            digits => {
                rsp::bytes(digits.as_bytes()).map(Self).map_err(|why| format!("a value {why}"))
            }
        }
    }
}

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

impl EdgeCases {
    /// Reads a file of up to 32 MiB in either form, in UTF-8 or UTF-16. It checks no answer.
    pub fn read(file: impl Read) -> Result<Self> {
        Ok(read(file)?.0)
    }

    /// Writes the JSON object. There must be a key.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        let test = |case: &Case| Test {
            id: case.id,
            comment: Some(case.comment.clone()),
            ct: Hex(case.ct.clone()),
            ss: case.ss.map(|ss| Hex(ss.into())),
            error: case.ss.is_none().then_some(Refusal::Padding),
        };
        let mut keys = self.keys.iter().map(|key| Key {
            pk: Hex(key.pk.clone()),
            sk: Hex(key.sk.clone()),
            tests: key.tests.iter().map(test).collect(),
        });
        let no_key = || io::Error::new(io::ErrorKind::InvalidInput, "edge cases need a key");
        let Key { pk, sk, tests } = keys.next().ok_or_else(no_key)?;
        let file =
            File { set: self.set.to_string(), pk, sk, tests, more_keys: Some(keys.collect()) };
        write(&file, output)
    }
}

/// The cases, and in Wycheproof's form what else is stated of each.
pub(crate) fn read(file: impl Read) -> Result<(EdgeCases, Vec<Stated>)> {
    let mut text = Vec::new();
    if Text::new(file).take(MAX_FILE_LEN + 1).read_to_end(&mut text)? as u64 > MAX_FILE_LEN {
        refuse!("the file is too long: the limit for JSON is 32 MiB");
    }
    if text.trim_ascii_start().starts_with(b"[") {
        refuse!("this is a JSON array, but edge cases are one JSON object");
    }
    let Signs { algorithm, pk, set, tests, test_groups } = parse(&text)?;
    match test_groups.and(algorithm).as_deref() {
        Some(ALGORITHM) => return wycheproof::parse(&text),
        Some(other) => refuse!(
            "this is JSON with test groups for `{}`, not nieder's edge cases for `{ALGORITHM}`",
            excerpt(other)
        ),
        None if [pk, set, tests].iter().flatten().count() >= 2 => {}
        None => refuse!("this is JSON, but in neither form that `nieder kat generate` writes"),
    }
    let File { set, pk, sk, tests, more_keys } = parse(&text)?;
    let (set, mut keys) = (self::set(&set)?, Vec::new());
    for key in [Key { pk, sk, tests }].into_iter().chain(more_keys.unwrap_or_default()) {
        let tests = key.tests.into_iter().map(case).collect::<Result<_>>()?;
        keys.push(KeyCases { pk: key.pk.0, sk: key.sk.0, tests });
    }
    Ok((EdgeCases { set, keys }, Vec::new()))
}

fn case(Test { id, comment, ct, ss, error }: Test) -> Result<Case> {
    let ss = match (ss.map(|ss| rsp::array(ss.0)), error) {
        (Some(Ok(ss)), None) => Some(ss),
        (Some(Err(why)), None) => refuse!("test {id}: ss {why}"),
        (None, Some(Refusal::Padding)) => None,
        _ => refuse!("test {id}: it must have either `ss` or `error`"),
    };
    Ok(Case { id, comment: comment.unwrap_or_default(), ct: ct.0, ss })
}

pub(super) fn parse<'a, T: Deserialize<'a>>(text: &'a [u8]) -> Result<T> {
    serde_json::from_slice(text).or_else(|error| {
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(&text[..], |(cause, _)| cause);
        let cause = match error.is_eof() {
            true => "the file is cut off".into(),
            false => escape(cause.chars().take(MAX_MESSAGE_CHARS).collect::<String>()),
        };
        refuse!("line {}, column {} of the JSON: {cause}", error.line(), error.column())
    })
}

pub(super) fn write(file: &impl Serialize, output: impl Write) -> io::Result<()> {
    let mut output = BufWriter::new(output);
    serde_json::to_writer_pretty(&mut output, file)?;
    output.write_all(b"\n").and_then(|()| output.flush())
}

pub(super) fn set(name: &str) -> Result<ParameterSet> {
    name.trim().parse().or_else(|error| refuse!("set `{}` is {error}", excerpt(name)))
}
