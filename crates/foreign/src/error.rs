//! Failures that `nieder-age` has no name for.

use nieder_age::Error;

/// What this crate puts in [`Error::Foreign`]. Any text from outside is escaped.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Refusal {
    cause: String,
    /// The likely fix.
    pub hint: Option<&'static str>,
}

pub(crate) fn refusal(cause: impl Into<String>, hint: impl Into<Option<&'static str>>) -> Error {
    Error::Foreign(Box::new(Refusal { cause: cause.into(), hint: hint.into() }))
}
