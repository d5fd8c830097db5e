//! Requests and answers as lines of JSON.

use nieder_kem::ParameterSet;
use nieder_stream::{Line, escape, excerpt};
use serde::Deserialize;

/// A ciphertext is shown whole, and a key is not.
const MAX_SHOWN_LEN: usize = 256;
const MAX_ERROR_CHARS: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Request<'a> {
    Keygen { seed: &'a [u8] },
    Encap { pk: &'a [u8] },
    Decap { sk: &'a [u8], ct: &'a [u8] },
}

/// The values, in the order of [`Request::outputs`] and of any length, and whether the seed was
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
    pub(super) fn op(self) -> &'static str {
        match self {
            Self::Keygen { .. } => "keygen",
            Self::Encap { .. } => "encap",
            Self::Decap { .. } => "decap",
        }
    }

    /// The name and the length of each value of an answer.
    pub(super) fn outputs(self, set: ParameterSet) -> Vec<(&'static str, usize)> {
        match self {
            Self::Keygen { .. } => vec![("pk", set.public_key_len()), ("sk", set.secret_key_len())],
            Self::Encap { .. } => vec![("ct", set.ciphertext_len()), ("ss", 32)],
            Self::Decap { .. } => vec![("ss", 32)],
        }
    }

    pub(super) fn line(self, set: ParameterSet) -> String {
        self.text(set, faster_hex::hex_string) + "\n"
    }

    pub(super) fn shown(self, set: ParameterSet) -> String {
        self.text(set, |value| match value.len() {
            ..=MAX_SHOWN_LEN => faster_hex::hex_string(value),
            _ => faster_hex::hex_string(&value[..8]) + "…",
        })
    }

    fn text(self, set: ParameterSet, digits: fn(&[u8]) -> String) -> String {
        let inputs: &[_] = match self {
            Self::Keygen { seed } => &[("seed", seed)],
            Self::Encap { pk } => &[("pk", pk)],
            Self::Decap { sk, ct } => &[("sk", sk), ("ct", ct)],
        };
        let field = |&(name, value)| format!(r#", "{name}": "{}""#, digits(value));
        let fields = String::from_iter(inputs.iter().map(field));
        format!(r#"{{"op": "{}", "set": "{set}"{fields}}}"#, self.op())
    }

    /// `None` if the request is unsupported. An error ends a sentence that starts with "the program".
    pub(super) fn answer(self, set: ParameterSet, line: &[u8]) -> Result<Option<Answer>, String> {
        let line = Line { number: 0, bytes: line }.trimmed();
        let fields = serde_json::from_slice(line).ok().filter(|_| line.starts_with(b"{"));
        let Some(Fields { unsupported, error, seeded, pk, sk, ct, ss }) = fields else {
            return Err(match line {
                [] => "printed an empty line in place of an answer".into(),
                _ => format!(
                    "printed something that is not the JSON of an answer: {}",
                    excerpt(line)
                ),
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
        let values = self.outputs(set).into_iter().map(|(name, _)| {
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
