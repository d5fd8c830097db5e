//! What can go wrong. No message holds a secret, and text from a file is escaped.

use std::io::{self, ErrorKind};
use std::sync::Arc;

use nieder_stream::escape;

/// Why a key or file could not be read, written or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error(transparent)]
    Read(io::Error),
    /// The writer failed.
    #[error(transparent)]
    Write(io::Error),
    /// The system has no random numbers to give.
    #[error("the system's random number generator failed: {0}")]
    Random(io::Error),
    /// A cause from outside this crate, whose type [`detail`](Self::detail) gives back.
    #[error(transparent)]
    Foreign(Box<dyn std::error::Error + Send + Sync>),
    /// An error with the place at which it was found. [`cause`](Self::cause) looks inside.
    #[error("{}{error}", place(file.as_deref(), *line))]
    At {
        /// The name of the file.
        file: Option<String>,
        /// The number of the line, from 1.
        line: Option<u64>,
        /// What is wrong there. A key that failed to unlock shares this among all files.
        error: Arc<Error>,
    },

    /// The input is in a later version of its format.
    #[error("this {what} has format version {version}, which needs a newer nieder")]
    NewerVersion {
        /// The format.
        what: &'static str,
        /// The version that the input names.
        version: String,
    },
    /// The input is past one of the [`limits`](crate::limits).
    #[error("{what} is over the limit of {limit}")]
    Limit {
        /// What was counted.
        what: &'static str,
        /// The most that is accepted.
        limit: usize,
    },
    /// The machine cannot supply the memory that a passphrase's scrypt cost calls for.
    #[error("the passphrase takes {mebibytes} MiB of memory to check, more than is available")]
    Memory {
        /// What it takes.
        mebibytes: u64,
    },

    /// The ASCII armor breaks its rules.
    #[error("the armor is damaged, or was only laid out anew: line {line} {fault}")]
    Armor {
        /// The number of the line, from 1.
        line: u64,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// The header breaks its format.
    #[error("the header is damaged: {0}")]
    DamagedHeader(String),
    /// The key fits, but the header is not the one that was written.
    #[error("the header fails authentication: the file is damaged or was altered")]
    HeaderMac,
    /// A chunk does not verify. Those before it have been written.
    #[error(
        "chunk {chunk} does not verify: the file is damaged or was altered, or was handled as text"
    )]
    DamagedChunk {
        /// Its number, from 0.
        chunk: u64,
    },
    /// The short chunk at the end does not verify.
    #[error(
        "the last chunk does not verify: the file is cut off, or has bytes added, or was handled \
         as text, or its end is damaged"
    )]
    DamagedEnd,
    /// The input ends too early.
    #[error("the file is cut off")]
    CutOff,
    /// The input goes on after its last chunk.
    #[error("the file has extra data after its end")]
    TrailingData,

    /// A key breaks its format or fails its checksum.
    #[error("the key is damaged: {0}")]
    DamagedKey(String),
    /// A key is of a type that cannot be used.
    #[error("{0} is not supported")]
    UnsupportedKey(String),
    /// None of the identities opens the file.
    #[error("wrong key: the file is not encrypted to any key given, or its header is damaged")]
    WrongKey,
    /// The passphrase does not open the file.
    #[error("wrong passphrase")]
    WrongPassphrase,
    /// The file is encrypted to a passphrase, and only keys were given.
    #[error("the file is encrypted with a passphrase, not to a key")]
    PassphraseNeeded,
    /// The passphrase has no characters.
    #[error("the passphrase is empty")]
    EmptyPassphrase,

    /// There is nobody to encrypt to.
    #[error("there is no recipient")]
    NoRecipients,
    /// Some recipients are post-quantum and some are not.
    #[error(
        "post-quantum recipients cannot be mixed with classical ones: \
         a quantum computer could open the file through the classical one"
    )]
    MixedPostQuantum,
    /// A passphrase is one of several recipients.
    #[error(
        "a passphrase must be the only recipient: \
         any other could forge a file that the passphrase opens"
    )]
    MixedPassphrase,
    /// The recipients have different [`Labels`](crate::Labels).
    #[error("these recipients cannot share a file: their labels differ")]
    MixedLabels,
}

impl Error {
    /// The error itself, without the place at which it was found.
    pub fn cause(&self) -> &Self {
        match self {
            Self::At { error, .. } => error.cause(),
            _ => self,
        }
    }

    /// What [`Foreign`](Self::Foreign) holds, if that is the cause and has the type `T`.
    pub fn detail<T: std::error::Error + 'static>(&self) -> Option<&T> {
        let Self::Foreign(detail) = self.cause() else { return None };
        detail.downcast_ref()
    }

    /// Adds the line at which it was found.
    pub fn at_line(self, line: u64) -> Self {
        Self::At { file: None, line: Some(line), error: self.into() }
    }

    /// Adds the file in which it was found.
    pub fn in_file(self, name: &str) -> Self {
        let (line, error) = match self {
            Self::At { file: None, line, error } => (line, error),
            error => (None, error.into()),
        };
        Self::At { file: Some(name.into()), line, error }
    }

    /// A failed read. A reader that decodes, as that of armor does, may carry an `Error` in its own.
    pub fn reading(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }

    /// Refuses a `count` that is past its `limit`.
    pub fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit { Err(Self::Limit { what, limit }) } else { Ok(()) }
    }

    /// Makes a [`DamagedHeader`](Self::DamagedHeader).
    pub fn damaged_header(why: impl Into<String>) -> Self {
        Self::DamagedHeader(why.into())
    }

    /// Makes a [`DamagedKey`](Self::DamagedKey).
    pub fn damaged_key(why: impl ToString) -> Self {
        Self::DamagedKey(why.to_string())
    }
}

fn place(file: Option<&str>, line: Option<u64>) -> String {
    let file = file.map(|name| format!("{}: ", escape(name))).unwrap_or_default();
    file + &line.map(|line| format!("line {line}: ")).unwrap_or_default()
}

/// A failed read or write gives its own error back. Any other is carried inside, where
/// [`io::Error::downcast`] finds it.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(error) | Error::Write(error) => error,
            Error::CutOff => Self::new(ErrorKind::UnexpectedEof, error),
            _ => Self::new(ErrorKind::InvalidData, error),
        }
    }
}
