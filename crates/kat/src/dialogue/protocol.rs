//! Requests and answers as lines of JSON.

use nieder_kem::ParameterSet;
use nieder_stream::{Line, escape, excerpt};
use serde::Deserialize;

const MAX_ERROR_CHARS: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Request<'a> {
    Keygen { seed: &'a [u8] },
    Encap { pk: &'a [u8] },
    Decap { sk: &'a [u8], ct: &'a [u8] },
}

/// The values, in the order of [`Request::names`] and of any length, and whether the seed was
/// taken. An error is the program's own words, escaped.
pub(super) type Answer = Result<(Vec<Vec<u8>>, bool), String>;

/// Other keys are left to the program's own use.
#[derive(Deserialize)]
struct Fields {
    unsupported: Option<bool>,
    error: Option<String>,
    seeded: Option<bool>,
    pk: Option<String>,
    sk: Option<String>,
    ct: Option<String>,
    ss: Option<String>,
}

impl Request<'_> {
    /// The operation, and the name of each value of its answer.
    pub(super) fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Keygen { .. } => ("keygen", &["pk", "sk"]),
            Self::Encap { .. } => ("encap", &["ct", "ss"]),
            Self::Decap { .. } => ("decap", &["ss"]),
        }
    }

    /// The JSON, without its line feed. A value of over `most` bytes is cut short.
    pub(super) fn text(self, set: ParameterSet, most: usize) -> String {
        let digits = |value: &[u8]| match value.len() > most {
            true => faster_hex::hex_string(&value[..8]) + "…",
            false => faster_hex::hex_string(value),
        };
        let inputs: &[_] = match self {
            Self::Keygen { seed } => &[("seed", seed)],
            Self::Encap { pk } => &[("pk", pk)],
            Self::Decap { sk, ct } => &[("sk", sk), ("ct", ct)],
        };
        let field = |&(name, value)| format!(r#", "{name}": "{}""#, digits(value));
        let fields = String::from_iter(inputs.iter().map(field));
        format!(r#"{{"op": "{}", "set": "{set}"{fields}}}"#, self.names().0)
    }

    /// `None` if the request is unsupported. An error ends a sentence that starts with "the program".
    pub(super) fn answer(self, line: &[u8]) -> Result<Option<Answer>, String> {
        let line = Line { number: 0, bytes: line }.trimmed();
        let fields = serde_json::from_slice(line).ok().filter(|_| line.starts_with(b"{"));
        let Some(Fields { unsupported, error, seeded, pk, sk, ct, ss }) = fields else {
            return Err(match excerpt(line) {
                _ if line.is_empty() => "printed an empty line in place of an answer".into(),
                line => format!("printed something that is not the JSON of an answer: {line}"),
            });
        };
        if unsupported == Some(true) {
            return Ok(None);
        }
        if let Some(error) = error {
            let words = String::from_iter(error.chars().take(MAX_ERROR_CHARS));
            return Ok(Some(Err(escape(words))));
        }
        let given = [("pk", pk), ("sk", sk), ("ct", ct), ("ss", ss)];
        let values = self.names().1.iter().map(|&name| {
            let digits =
                given.iter().find_map(|(key, value)| value.as_ref().filter(|_| *key == name));
            let digits =
                digits.ok_or_else(|| format!("answered without `{name}`: {}", excerpt(line)))?;
            crate::rsp::from_hex(digits.as_bytes()).ok_or_else(|| {
                format!("answered with a `{name}` that is not bytes in hex: {}", excerpt(digits))
            })
        });
        Ok(Some(Ok((values.collect::<Result<_, _>>()?, seeded != Some(false)))))
    }
}
