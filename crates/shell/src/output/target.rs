//! Where a command wants its output, and on what terms.

use std::path::{Path, PathBuf};

use nieder_os::Entry;

use crate::claims::named;
use crate::input::Input;

/// `-o` and `--force`, for a command to flatten into its arguments.
#[derive(clap::Args, Debug)]
pub struct OutputArgs {
    /// Write to OUT, which appears only once it is whole [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Replace OUT if it exists
    #[arg(long)]
    pub force: bool,

    /// Replace OUT unless it is write-protected, as age's `-o` does.
    #[arg(skip)]
    pub replace: bool,
}

impl OutputArgs {
    pub fn target(&self, content: Content) -> Target<'_> {
        let old = if self.replace { Old::ReplacedIfWritable } else { Old::Kept };
        // This is what age's `-o -` becomes, which sends anything to a terminal.
        let any_on_terminal =
            (self.force || self.replace) && self.output.as_deref() == Some(Path::new("-"));
        Target { old, any_on_terminal, ..Target::new(self.output.as_deref(), content) }
            .force(self.force)
    }
}

/// What an output holds, which decides whether a terminal may show it, and what it may replace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// Text that we made. It is always shown.
    Text,
    /// Never shown.
    Binary,
    /// The user's own data, which is shown for as long as it is plain text.
    Unknown,
    /// The same, decrypted. It is private, and one SSH or TLS key may replace another.
    Plaintext,
    /// An encrypted file, of which a part is of no use.
    Ciphertext { armored: bool, under_passphrase: bool },
}

/// What becomes of a file that has the output's name.
#[derive(Clone, Copy)]
pub(super) enum Old<'a> {
    Kept,
    ReplacedIfWritable,
    Replaced,
    /// The output is a new form of this very file, which may be a secret key.
    Rewritten(&'a Input),
}

/// Where an output goes, and on what terms.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub(super) path: Option<&'a Path>,
    /// Where `path` leads, if that has been found already.
    pub(super) place: Option<&'a Entry>,
    pub(super) content: Content,
    pub(super) old: Old<'a>,
    pub(super) private: bool,
    pub(super) any_on_terminal: bool,
    pub(super) if_exists: &'static str,
}

impl<'a> Target<'a> {
    /// No path, or `-`, is standard output.
    pub fn new(path: Option<&'a Path>, content: Content) -> Self {
        Self {
            path: named(path),
            place: None,
            content,
            old: Old::Kept,
            private: content == Content::Plaintext,
            any_on_terminal: false,
            if_exists: "add --force to replace it, or choose another name",
        }
    }

    pub fn stdout(content: Content) -> Self {
        Self::new(None, content)
    }

    /// The file at `place`, which messages call `path`. A link there is not followed.
    #[must_use]
    pub fn at(self, place: &'a Entry, path: &'a Path) -> Self {
        let if_exists = "add --force to replace it, or move it away";
        Self { path: Some(path), place: Some(place), if_exists, ..self }
    }

    /// For a new form of `input`, which is the file that it replaces. The caller must make sure
    /// that nothing in the old file is lost.
    #[must_use]
    pub fn rewrite(self, input: &'a Input) -> Self {
        Self { old: Old::Rewritten(input), ..self }
    }

    /// Whether an existing file may be replaced.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        if force { Self { old: Old::Replaced, ..self } } else { self }
    }

    /// Gives the file mode 0600.
    #[must_use]
    pub fn private(self) -> Self {
        Self { private: true, ..self }
    }

    /// The hint for an existing file, where `--force` is not the answer.
    #[must_use]
    pub fn if_exists(self, hint: &'static str) -> Self {
        Self { if_exists: hint, ..self }
    }
}
