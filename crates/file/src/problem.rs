//! What can go wrong outside the core. No message holds a secret.

use std::fmt;

use crate::{Error, Fingerprint, Kind};

/// A cause that this crate adds to those of [`Error`], where `error.detail::<Problem>()` finds it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message says what it means")]
pub enum Problem {
    #[error("the file is empty, or holds only blank lines and comments")]
    Empty,
    #[error("expected {expected}, but this is {found}")]
    WrongKind { expected: Kind, found: Kind },
    #[error("this is not in a format of keys or encrypted files")]
    UnknownFormat,
    #[error("the file holds {0}, but behind a #, which makes it a comment")]
    CommentedOut(Kind),
    #[error(
        "this binary file was mangled by a program that took it for text, as an editor, a shell \
         variable and PowerShell's `>` and `|` do"
    )]
    Mangled,
    #[error("this is an encrypted file in Base64, which is not age's armor")]
    Base64,
    #[error("this is an encrypted file in hex, which is not age's armor")]
    Hex,
    #[error("this is UTF-16 text without a byte-order mark")]
    UnmarkedUtf16,
    #[error("this is in another encoding than the text before it, as if two files had been joined")]
    MixedEncodings,
    #[error("this is a mail with a part in Base64")]
    Base64Mail,
    #[error("{0} bytes of something else stand before the header of an encrypted file")]
    TextBeforeHeader(usize),
    #[error("this is a sops document: its age blocks hold only the key to its values")]
    Sops,
    #[error("the armor is not alone, or its lines were changed: line {line} {fault}")]
    ArmorAmidText { line: u64, fault: &'static str },
    #[error("the armor is damaged: no encrypted file follows its BEGIN line")]
    DamagedArmor,
    #[error("the text holds more than one armored block")]
    SeveralBlocks,

    #[error("the text holds more than one key")]
    SeveralKeys,
    #[error("the key is damaged: {0}")]
    Mistyped(String),
    #[error(r"the key's line breaks are written as the escape \n")]
    EscapedLineBreaks,
    #[error("other text stands around the secret key, such as quotes, colour codes or a zero byte")]
    TextAroundSecret,
    #[error("the key is locked, and no passphrase was given")]
    Locked,
    #[error("a file must be named here, but a key was given")]
    KeyAsPath,
    #[error("the recipient is followed by text that is neither a recipient nor a # comment")]
    TextAfterKey,
    #[error("a key stands inside a comment, as if two lines had been joined")]
    JoinedLines,
    #[error("this follows a lone CR in a comment, so to other programs it is commented out")]
    KeyAfterCarriageReturn,
    #[error("the SSH key follows an option that sshd lacks, or a host's name as from ssh-keyscan")]
    SshPrefix,
    #[error("this is an SSH public key in the SSH2 form of RFC 4716, which is not read")]
    Ssh2Form,
    #[error("this is a PuTTY key file, which is not read")]
    PuttyForm,
    #[error("the SSH key's expiry-time has passed")]
    Expired,
    #[error("the SSH key's expiry-time is not YYYYMMDD or YYYYMMDDHHMM[SS], with or without a Z")]
    BadExpiry,

    #[error("a path may stand only in a list that is a file, and that no other list names")]
    MisplacedPath,
    #[error("this is a folder")]
    Folder,
    #[error("the folder holds no .pub file")]
    NoPubFile,
    #[error("this is not a regular file, nor a link to one")]
    NotAFile,
    #[error("this holds a public key that would go unused: only visible .pub files are taken")]
    UnusedKeyFile,
    #[error("{}", Vec::from_iter(.0.iter().map(Missing::to_string)).join("; "))]
    NotImported(Vec<Missing>),

    #[error("a paper key must be the only recipient: a paper file has no file key to share")]
    MixedPaper,
    #[error(
        "a paper key is insecure: its encryption is deterministic, unauthenticated and \
         variable-time, and the paper's sizes can be broken"
    )]
    Insecure,
    #[error("{0}")]
    PaperParameters(String),
    #[error("paper keys and paper files cannot be {0}")]
    PaperUnsupported(&'static str),
    #[error("this needs a paper key: no other key may be used with the paper's system")]
    NotPaper,
}

impl Problem {
    pub(crate) fn at_line(self, line: u64) -> Error {
        Error::from(self).at_line(line)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Foreign(problem.into())
    }
}

/// A short name whose key was found nowhere.
#[derive(Clone, Debug, PartialEq)]
pub struct Missing {
    /// The name of its list and the number of its line, unless it was an argument.
    pub place: Option<(String, u64)>,
    /// What the name stands for.
    pub fingerprint: Fingerprint,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((file, line)) = &self.place {
            write!(f, "{}: line {line}: ", nieder_stream::escape(file))?;
        }
        let (hex, name) = (self.fingerprint, self.fingerprint.short_name());
        write!(f, "the public key with fingerprint {hex} has not been imported ({name})")
    }
}
