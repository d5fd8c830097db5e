//! Failures that `nieder-file` has no name for.

use std::fmt::{self, Display};

use nieder_file::Error;

/// What this crate puts in [`Error::Foreign`]. Any text from outside is escaped.
#[derive(Debug)]
pub struct Refusal {
    cause: String,
    /// The likely fix.
    pub hint: Option<&'static str>,
}

pub(crate) fn refusal(cause: impl Display, hint: impl Into<Option<&'static str>>) -> Error {
    Error::Foreign(Box::new(Refusal { cause: cause.to_string(), hint: hint.into() }))
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Refusal {}
