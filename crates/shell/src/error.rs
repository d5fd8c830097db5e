//! Failures as people read them: the file, the cause and the likely fix.

use std::error::Error as StdError;
use std::fmt::{self, Display};
use std::io::{self, ErrorKind};

use nieder_file::{Error as Fault, Problem};

use crate::hints;

/// What messages call standard output.
pub const STDOUT: &str = "standard output";

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a command stopped. `?` makes one from any standard error.
#[derive(Clone, Debug)]
pub struct Error {
    file: Option<String>,
    cause: String,
    pub(crate) hint: Option<String>,
    pub(crate) status: u8,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Plain,
    Quiet,
    Taken,
}

impl Error {
    /// A failure: exit status 1.
    pub fn new(cause: impl Display) -> Self {
        Self { file: None, cause: cause.to_string(), hint: None, status: 1, kind: Kind::Plain }
    }

    /// Wrong use of the command line: exit status 2.
    pub fn usage(cause: impl Display) -> Self {
        Self { status: 2, ..Self::new(cause) }
    }

    /// Ends the run with `status` and no message.
    pub fn quiet(status: u8) -> Self {
        Self { status, kind: Kind::Quiet, ..Self::new("the output was closed") }
    }

    /// A failure because the output's name is taken.
    pub(crate) fn taken(cause: impl Display) -> Self {
        Self { kind: Kind::Taken, ..Self::new(cause) }
    }

    /// Names the file at fault, unless one is named already.
    #[must_use]
    pub fn about(mut self, file: impl Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the file whose job failed, before any other file that is at fault.
    #[must_use]
    pub fn within(self, file: impl Display) -> Self {
        let file = file.to_string();
        match &self.file {
            Some(other) if *other != file => {
                Self { cause: self.to_string(), file: Some(file), ..self }
            }
            _ => self.about(file),
        }
    }

    /// Names the file at fault, in place of any other name.
    #[must_use]
    pub fn renamed(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    /// Gives the likely fix, unless one is given already.
    #[must_use]
    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hint.get_or_insert_with(|| hint.to_string());
        self
    }

    /// Gives the likely fix, in place of any other.
    #[must_use]
    pub fn better_hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    /// Whether the file was there already, so that nothing was written.
    pub fn is_taken(&self) -> bool {
        self.kind == Kind::Taken
    }

    /// Whether the run would end with no message, as it does for a closed pipe.
    pub fn is_quiet(&self) -> bool {
        self.kind == Kind::Quiet
    }

    /// Packs this error so that it comes out whole after passing through a library. A full disk
    /// is then blamed on the output even where the caller writes `.about(input)`.
    pub fn into_io(self, kind: ErrorKind) -> io::Error {
        io::Error::new(kind, Envelope(Packed(self)))
    }

    fn from_any(error: &(dyn StdError + 'static)) -> Self {
        let mut chain = std::iter::successors(Some(error), |&error| error.source());
        if let Some(Packed(packed)) = chain.find_map(|error| error.downcast_ref()) {
            return packed.clone();
        }
        if let Some(fault) = error.downcast_ref() {
            return Self::from_fault(fault);
        }
        error.downcast_ref().map_or_else(|| Self::new(error), Self::from_io)
    }

    fn from_fault(fault: &Fault) -> Self {
        match fault {
            Fault::Read(error) | Fault::Write(error) => Self::from_any(error),
            Fault::At { file, line, error } => {
                let mut error = Self::from_fault(error);
                if let Some(line @ 1..) = line {
                    error = Self { cause: format!("line {line}: {error}"), file: None, ..error };
                }
                let name =
                    file.as_deref().map(|name| if name == "-" { "standard input" } else { name });
                name.into_iter().fold(error, Self::about)
            }
            _ => {
                let is_misuse = fault.detail() == Some(&Problem::KeyAsPath);
                let error = if is_misuse { Self::usage(fault) } else { Self::new(fault) };
                hints::for_error(fault).into_iter().fold(error, Self::hint)
            }
        }
    }

    fn from_io(error: &io::Error) -> Self {
        if let Some(fault) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
            return Self::from_fault(fault);
        }
        let text = error.to_string();
        let cause = match text.split_once(" (os error") {
            // Windows has two sentences of its own for this.
            Some(_) if error.kind() == ErrorKind::NotFound => "no such file or directory".into(),
            Some((words, _)) if words.is_char_boundary(1) => {
                words[..1].to_lowercase() + &words[1..]
            }
            _ => text,
        };
        let hint = match error.kind() {
            ErrorKind::NotFound => "check the name and the current folder",
            ErrorKind::PermissionDenied => "check the permissions of the file and its folder",
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                "the disk is full: free some space, or write to another disk"
            }
            ErrorKind::FileTooLarge => "check `ulimit -f`, or write to another file system",
            ErrorKind::ReadOnlyFilesystem => "write to another disk",
            ErrorKind::IsADirectory => "name a file; tar can pack a folder into one",
            _ => return Self::new(cause),
        };
        Self::new(cause).hint(hint)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{file}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl<E: StdError + 'static> From<E> for Error {
    fn from(error: E) -> Self {
        Self::from_any(&error)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        error.into_io(ErrorKind::Other)
    }
}

/// Adds the file and the fix to the error of a `Result`.
pub trait About<T> {
    fn about(self, file: impl Display) -> Result<T>;
    fn hint(self, hint: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> About<T> for Result<T, E> {
    fn about(self, file: impl Display) -> Result<T> {
        self.map_err(|error| error.into().about(file))
    }

    fn hint(self, hint: impl Display) -> Result<T> {
        self.map_err(|error| error.into().hint(hint))
    }
}

/// `io::Error::source` skips its payload and gives the payload's source, hence two layers.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Envelope(#[source] Packed);

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Packed(Error);
