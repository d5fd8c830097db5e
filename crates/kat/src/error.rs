//! Why a file of answers was not verified.

use std::{fmt, io};

use nieder_kem::ParameterSet;
use nieder_stream::TextError;

use crate::compare::around;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns [`Error::Malformed`] with this message.
macro_rules! refuse {
    ($($why:tt)*) => { return Err($crate::Error::Malformed(format!($($why)*))) };
}
pub(crate) use refuse;

/// A failed verification. Text from the file is escaped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is in none of the formats, or is past a limit.
    #[error("{0}")]
    Malformed(String),
    /// The file was read, but its answers are not ours.
    #[error("{0}")]
    Mismatch(Box<Mismatch>),
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        match error {
            TextError::Io(error) => Self::Io(error),
            other => Self::Malformed(other.to_string()),
        }
    }
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Self {
        Self::Mismatch(Box::new(mismatch))
    }
}

/// Where answers differ from ours, and what is known of the cause. It displays as the message and
/// the notes, a line each.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mismatch {
    /// What differs.
    pub message: String,
    /// Why, as far as the file's own values tell.
    pub notes: Vec<String>,
    /// The set that the file was compared with.
    pub set: Option<ParameterSet>,
    /// The `count` of the record, or the `id` of the edge case.
    pub record: Option<u64>,
    /// The `id` of each edge case that is wrong. The notes say why, for those after the first.
    pub cases: Vec<u64>,
    /// The name of the first value that differs.
    pub field: Option<&'static str>,
    /// The first step of Classic McEliece that departs.
    pub step: Option<Step>,
    /// Whether the record's secret key belongs to its public key and opens its ciphertext.
    pub consistent: Option<bool>,
    /// 2 or 3, if the file or the program is from that round of NIST's process.
    pub round: Option<u8>,
}

impl Mismatch {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// `why` is the end of a sentence that starts with the name of the field.
    pub(crate) fn of_field(field: &'static str, why: impl fmt::Display) -> Self {
        Self { field: Some(field), ..Self::new(format!("{field} {why}")) }
    }

    /// A diagnosis. Its caller knows what differs, and gives the message.
    pub(crate) fn at(step: Step, detail: impl Into<String>) -> Self {
        let notes = vec![format!("the step that departs is {step}"), detail.into()];
        Self { step: Some(step), notes, ..Self::default() }
    }

    pub(crate) fn within(self, place: &str) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn in_record(self, count: u64) -> Self {
        Self { record: Some(count), ..self.within(&format!("record {count}")) }
    }

    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        self.noting([note.into()])
    }

    pub(crate) fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// Shows both values around their first difference.
    pub(crate) fn showing(self, name: &str, expected: &[u8], found: &[u8]) -> Self {
        self.noting(around(name, expected, found))
    }

    /// For a failure that no file can be blamed for.
    pub(crate) fn in_this_build(self) -> Self {
        self.note("this build or machine is faulty; try again with NIEDER_BACKEND=portable")
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

/// What a record is made of. Steps sort in the order in which a record holds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Step {
    /// The 48 bytes that NIST's generator gives each record.
    Seeds,
    /// δ, the seed that key generation accepts.
    Delta,
    /// The hash that expands δ.
    Prg,
    /// c, which tells an `f` set from a plain one.
    ColumnSelection,
    /// g.
    GoppaPolynomial,
    /// The field ordering, as the secret key stores it.
    ControlBits,
    /// s.
    RejectionString,
    /// T.
    PublicMatrix,
    /// e.
    ErrorVector,
    /// The syndrome of e, as the ciphertext holds it.
    Syndrome,
    /// The hash of e in a `pc` ciphertext.
    Confirmation,
    /// K.
    SharedSecret,
    /// The bytes of a whole secret key or ciphertext, whose value is right.
    Encoding,
}

impl Step {
    /// A name for scripts, such as `control-bits`.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// Its name for scripts, and its name for people.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Seeds => ("seeds", "the generator's seeds"),
            Self::Delta => ("delta", "δ (delta)"),
            Self::Prg => ("prg", "the PRG, which expands δ"),
            Self::ColumnSelection => ("column-selection", "the column selection"),
            Self::GoppaPolynomial => ("g", "the Goppa polynomial g"),
            Self::ControlBits => ("control-bits", "the control bits"),
            Self::RejectionString => ("s", "the rejection string s"),
            Self::PublicMatrix => ("public-matrix", "the public matrix"),
            Self::ErrorVector => ("error-vector", "the error vector"),
            Self::Syndrome => ("syndrome", "the syndrome"),
            Self::Confirmation => ("confirmation", "the confirmation"),
            Self::SharedSecret => ("shared-secret", "the shared secret"),
            Self::Encoding => ("encoding", "the encoding as bytes"),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names().1)
    }
}
