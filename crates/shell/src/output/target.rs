//! Where a command wants its output, and on what terms.

use std::path::{Path, PathBuf};

use crate::claims::named;

pub(super) const TO_A_FILE: &str = "send it to a file or a pipe";

/// `-o` and `--force`, for a command to flatten into its arguments.
#[derive(clap::Args, Debug)]
pub struct OutputArgs {
    /// Write to OUT, which appears only once it is whole [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Replace OUT if it exists
    #[arg(long)]
    pub force: bool,

    /// What age's `-o` adds: replace OUT unless it is write-protected
    #[arg(long, hide = true)]
    pub replace: bool,
}

impl OutputArgs {
    pub fn target(&self, content: Content) -> Target<'_> {
        // This is what age's `-o -` becomes, which sends anything to a terminal.
        let insists =
            (self.force || self.replace) && self.output.as_deref() == Some(Path::new("-"));
        let content = if insists { Content::Text } else { content };
        self.replacing(Target::new(self.output.as_deref(), content))
    }

    /// The target for one of many files, whose name follows from that of its input.
    pub fn target_at<'a>(&self, path: &'a Path) -> Target<'a> {
        let target = Target::file(path, Content::Binary);
        self.replacing(target.if_exists("add --force to replace it, or move it away"))
    }

    fn replacing<'a>(&self, target: Target<'a>) -> Target<'a> {
        let old = if self.replace { Old::ReplacedIfWritable } else { Old::Kept };
        Target { old, ..target }.force(self.force)
    }

    /// The target for an encrypted file, which is text if it is `armored`.
    pub fn encrypted(&self, armored: bool) -> Target<'_> {
        let if_terminal = "write a file with -o OUT, or text with -a";
        Target { if_terminal, ..self.target(if armored { Content::Text } else { Content::Binary }) }
    }
}

/// What an output holds, which decides whether a terminal may show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// Always shown: text that we made, or what the user insists on.
    Text,
    /// Never shown.
    Binary,
    /// The user's own data: shown for as long as it is plain text.
    Unknown,
}

/// What becomes of a file that has the output's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Old {
    Kept,
    ReplacedIfWritable,
    Replaced,
    /// Replaced even if it is an input or a secret key.
    Rewritten,
}

/// Where an output goes, and on what terms.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub(super) path: Option<&'a Path>,
    pub(super) content: Content,
    pub(super) old: Old,
    pub(super) private: bool,
    pub(super) if_terminal: &'static str,
    pub(super) if_exists: &'static str,
}

impl<'a> Target<'a> {
    /// No path, or `-`, is standard output.
    pub fn new(path: Option<&'a Path>, content: Content) -> Self {
        let if_exists = "add --force to replace it, or choose another name";
        Self {
            path: named(path),
            content,
            old: Old::Kept,
            private: false,
            if_terminal: TO_A_FILE,
            if_exists,
        }
    }

    /// The file at `path`, even if that is `-`.
    pub fn file(path: &'a Path, content: Content) -> Self {
        Self { path: Some(path), ..Self::new(None, content) }
    }

    pub fn stdout(content: Content) -> Self {
        Self::new(None, content)
    }

    /// Whether an existing file may be replaced.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        if force { Self { old: Old::Replaced, ..self } } else { self }
    }

    /// For a new form of the very file that it replaces, which may be an input or a secret key. The
    /// caller must make sure that nothing in the old file is lost.
    #[must_use]
    pub fn rewriting(self) -> Self {
        Self { old: Old::Rewritten, ..self }
    }

    pub fn replaces(&self) -> bool {
        self.old != Old::Kept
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
