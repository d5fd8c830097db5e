//! What both forms of JSON share.

use std::io::{self, BufWriter, Write};

use nieder_kem::ParameterSet;
use nieder_stream::{escape, excerpt};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rsp;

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

pub(super) fn parse<'a, T: Deserialize<'a>>(text: &'a [u8]) -> Result<T> {
    serde_json::from_slice(text).map_err(malformed)
}

pub(super) fn write(file: &impl Serialize, output: impl Write) -> io::Result<()> {
    let mut output = BufWriter::new(output);
    serde_json::to_writer_pretty(&mut output, file)?;
    output.write_all(b"\n").and_then(|()| output.flush())
}

pub(super) fn set(name: &str) -> Result<ParameterSet> {
    let unknown = |error| Error::Malformed(format!("set `{}` is {error}", excerpt(name)));
    name.trim().parse().map_err(unknown)
}

fn malformed(error: serde_json::Error) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&text[..], |(cause, _)| cause);
    let cause = match error.is_eof() {
        true => "the file is cut off".into(),
        false => escape(cause.chars().take(MAX_MESSAGE_CHARS).collect::<String>()),
    };
    Error::Malformed(format!(
        "line {}, column {} of the JSON: {cause}",
        error.line(),
        error.column()
    ))
}
