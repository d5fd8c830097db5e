//! What can go wrong. No message holds a secret, and text from a file is escaped.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use nieder_stream::{TextError, escape};

use crate::{Fingerprint, limits};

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
    /// A recipient or identity of a kind from outside this crate failed.
    #[error(transparent)]
    Foreign(Box<dyn std::error::Error + Send + Sync>),
    /// A file of the [`KeyStore`](crate::KeyStore) could not be read or written.
    #[error("imported key {}: {error}", escape(path.as_os_str().as_encoded_bytes()))]
    Store {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// A line of a key file or list is at fault.
    #[error("line {line}: {error}")]
    Line {
        /// Its number, from 1.
        line: u64,
        /// What is wrong with it.
        error: Box<Error>,
    },

    /// The input holds nothing, or only blank lines and comments.
    #[error("the file is empty, or holds only blank lines and comments")]
    Empty,
    /// The input holds only comments, and one of them has a key in it.
    #[error("the file holds {0}, but behind a #, which makes it a comment")]
    CommentedOut(FileKind),
    /// A whole recipient is followed on its line by something that is none.
    #[error("the recipient is followed by text that is neither a recipient nor a # comment")]
    TextAfterKey,
    /// The input is something else than was asked for.
    #[error("expected {expected}, but this is {found}")]
    WrongKind {
        /// What was asked for.
        expected: FileKind,
        /// What the input is.
        found: FileKind,
    },
    /// A text holds several keys or armored blocks, and only one is wanted.
    #[error("the text holds more than one {0}")]
    Ambiguous(&'static str),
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

    /// A binary file has been converted as if it were text.
    #[error(
        "this binary file was mangled by a program that took it for text, as an editor, a shell \
         variable and PowerShell's `>` and `|` do"
    )]
    Mangled,
    /// A binary file has been put into the encoding of this name.
    #[error("this is an encrypted file in {0}, which is not age's armor")]
    Encoded(&'static str),
    /// The input is a document of sops, whose age blocks hold only its data key.
    #[error("this is a sops document: its age blocks hold only the key to its values")]
    Sops,
    /// The ASCII armor breaks its rules.
    #[error("{0}")]
    Armor(String),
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
    /// The short chunk at the end does not verify, for no cause that can be told.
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
    /// A key is of a type that this crate does not have.
    #[error("{0} is not supported")]
    UnsupportedKey(String),
    /// An `age1nieder1…` name stands for a key that is not in the store.
    #[error("the public key with fingerprint {0} has not been imported")]
    NotImported(Fingerprint),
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
    /// A paper key is one of several recipients.
    #[error("a paper key must be the only recipient: a paper file has no file key to share")]
    MixedPaper,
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
    /// The recipient is a paper key, and [`allow_insecure`](crate::Encryptor::allow_insecure) is off.
    #[error(
        "a paper key is insecure: its encryption is deterministic, unauthenticated and \
         variable-time, and the paper's sizes can be broken"
    )]
    Insecure,
    /// No paper key has this length and weight.
    #[error("{0}")]
    PaperParameters(String),
    /// The operation exists for the standard scheme only.
    #[error("paper keys and paper files cannot be {0}")]
    PaperUnsupported(&'static str),
    /// The operation exists for paper keys only.
    #[error("this needs a paper key: no other key may be used with the paper's system")]
    NotPaper,
}

impl Error {
    /// The error itself, without the line or stored file in which it was found.
    pub fn cause(&self) -> &Self {
        match self {
            Self::Line { error, .. } | Self::Store { error, .. } => error.cause(),
            _ => self,
        }
    }

    /// A failed read. Our own readers, such as the armor's, carry an `Error` inside theirs.
    pub(crate) fn reading(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }

    pub(crate) fn reading_text(error: TextError) -> Self {
        match error {
            TextError::Io(error) => Self::reading(error),
            TextError::TooLong { line, .. } => Self::long_line(line),
        }
    }

    /// Refuses a `count` that is past its `limit`.
    pub(crate) fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit { Err(Self::Limit { what, limit }) } else { Ok(()) }
    }

    pub(crate) fn long_line(line: u64) -> Self {
        Self::Limit { what: "the length of the line", limit: limits::LINE_LEN }.at_line(line)
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self::Line { line, error: Box::new(self) }
    }

    pub(crate) fn damaged_header(why: impl Into<String>) -> Self {
        Self::DamagedHeader(why.into())
    }

    pub(crate) fn damaged_key(why: impl Into<String>) -> Self {
        Self::DamagedKey(why.into())
    }
}

/// A failed read or write gives its own error back. Any other is carried inside, where
/// [`io::Error::downcast`] finds it.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let error = match error {
            Error::Read(error) | Error::Write(error) => return error,
            error => error,
        };
        let kind = match error.cause() {
            Error::Read(error) | Error::Write(error) | Error::Random(error) => error.kind(),
            Error::Foreign(_) => ErrorKind::Other,
            Error::CutOff => ErrorKind::UnexpectedEof,
            Error::Memory { .. } => ErrorKind::OutOfMemory,
            Error::NotImported(_) => ErrorKind::NotFound,
            Error::UnsupportedKey(_) | Error::NewerVersion { .. } | Error::PaperUnsupported(_) => {
                ErrorKind::Unsupported
            }
            Error::WrongKey
            | Error::WrongPassphrase
            | Error::PassphraseNeeded
            | Error::EmptyPassphrase
            | Error::NoRecipients
            | Error::MixedPaper
            | Error::MixedPostQuantum
            | Error::MixedPassphrase
            | Error::MixedLabels
            | Error::Insecure
            | Error::PaperParameters(_) => ErrorKind::InvalidInput,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// What a file holds, for [`Error::WrongKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A public key or a list of recipients.
    PublicKey,
    /// One or more secret keys.
    SecretKey,
    /// An encrypted file, which may be a secret key under a passphrase.
    Encrypted,
    /// A key of either kind or an encrypted file.
    Any,
    /// None of these.
    Unknown,
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PublicKey => "a public key",
            Self::SecretKey => "a secret key",
            Self::Encrypted => "an encrypted file",
            Self::Any => "a key or an encrypted file",
            Self::Unknown => "not in a format of keys or encrypted files",
        })
    }
}
