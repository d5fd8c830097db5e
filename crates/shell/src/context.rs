//! What every command is given: the thread count, and the only way to open files.
//!
//! Each file that is opened or created here is claimed, so no command can write over something
//! that it reads.

use std::num::NonZeroUsize;
use std::path::Path;

use crate::claims::Claims;
use crate::error::Result;
use crate::input::Input;
use crate::output::{Output, Target};

#[derive(Clone)]
pub struct Context {
    threads: Option<NonZeroUsize>,
    claims: Claims,
}

impl Context {
    pub fn new(threads: Option<NonZeroUsize>) -> Self {
        Self { threads, claims: Claims::default() }
    }

    /// `--threads`, or all cores.
    pub fn threads(&self) -> usize {
        self.threads.map_or_else(nieder_stream::available_threads, NonZeroUsize::get)
    }

    /// The same, but 1 for an input that is done in less time than counting the cores takes.
    pub fn threads_for(&self, input: &Input) -> usize {
        if input.size().is_some_and(|size| size <= 64 << 10) { 1 } else { self.threads() }
    }

    /// Whether the user has left it open to start a thread.
    pub fn allows_helper(&self) -> bool {
        self.threads != Some(NonZeroUsize::MIN)
    }

    /// Opens the input. No path, or `-`, is standard input.
    pub fn open(&mut self, path: Option<&Path>) -> Result<Input> {
        self.open_as(path, "the input")
    }

    /// Opens a file that messages call `role`, such as "the secret key".
    pub fn open_as(&mut self, path: Option<&Path>, role: &str) -> Result<Input> {
        self.claims.stdin(path, role)?;
        self.claim(Input::open(path)?, role)
    }

    /// Opens an input that must be a regular file, and not a link to one.
    pub fn open_regular(&mut self, path: &Path) -> Result<Input> {
        self.claim(Input::open_regular(path)?, "the input")
    }

    /// Like [`open_as`](Self::open_as), for a file that need not be there.
    pub fn open_if_there(&mut self, path: &Path, role: &str) -> Result<Option<Input>> {
        Input::open(Some(path)).ok().map(|input| self.claim(input, role)).transpose()
    }

    fn claim(&mut self, input: Input, role: &str) -> Result<Input> {
        self.claims.read(input.file(), format!("{role} ({})", input.name()))?;
        Ok(input)
    }

    /// Starts an output. A file appears only when [`Output::finish`] succeeds.
    pub fn create(&mut self, target: Target<'_>) -> Result<Output> {
        Output::create(target, &mut self.claims)
    }

    /// Whether any output is a file that the run must name.
    pub fn promises_files(&self) -> bool {
        self.claims.promises_files()
    }
}
