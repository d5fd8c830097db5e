//! Edge cases as one JSON object, in the manner of Wycheproof.
//!
//! An unknown key is an error, because the cases under a misspelt one would go unchecked.

use std::io::{self, BufReader, BufWriter, Read, Write};

use nieder_stream::{Text, escape, excerpt};
use serde::{Deserialize, Serialize};

use super::cases::{Case, EdgeCases, KeyCases};
use crate::error::{Error, Result};
use crate::rsp;

/// Room for twelve of the largest keys.
const MAX_FILE_LEN: u64 = 32 << 20;
/// The parser's messages can quote a whole value.
const MAX_MESSAGE_CHARS: usize = 120;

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

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct Hex(Vec<u8>);

impl From<Hex> for String {
    fn from(value: Hex) -> Self {
        hex::encode(value.0)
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

impl EdgeCases {
    /// Reads a file of up to 32 MiB, in UTF-8 or UTF-16. It checks no answer.
    pub fn read(file: impl Read) -> Result<Self> {
        let mut text = BufReader::new(Text::new(file).take(MAX_FILE_LEN + 1));
        let file = serde_json::from_reader(&mut text);
        if text.get_ref().limit() == 0 {
            return Err(Error::Malformed(
                "the file is too long: the limit for JSON is 32 MiB".into(),
            ));
        }
        let File { set, pk, sk, tests, more_keys } = file.map_err(malformed)?;
        let unknown = |error| Error::Malformed(format!("set `{}` is {error}", excerpt(&set)));
        let keys =
            [Key { pk, sk, tests }].into_iter().chain(more_keys.into_iter().flatten()).map(|key| {
                let tests = key.tests.into_iter().map(Test::into_case).collect::<Result<_>>()?;
                Ok(KeyCases { pk: key.pk.0, sk: key.sk.0, tests })
            });
        Ok(Self { set: set.trim().parse().map_err(unknown)?, keys: keys.collect::<Result<_>>()? })
    }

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
        let mut output = BufWriter::new(output);
        serde_json::to_writer_pretty(&mut output, &file)?;
        output.write_all(b"\n").and_then(|()| output.flush())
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

fn malformed(error: serde_json::Error) -> Error {
    if error.is_io() {
        return Error::Io(error.into());
    }
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&text[..], |(cause, _)| cause);
    let cause = match error.is_eof() {
        true => "the file is cut off".into(),
        false => escape(cause.chars().take(MAX_MESSAGE_CHARS).collect::<String>()),
    };
    Error::Malformed(format!("line {}, column {}: {cause}", error.line(), error.column()))
}
