//! What every command is given: the thread count, and the only way to open files.
//!
//! Each file that is opened or created here is claimed for the whole run, so no command can write
//! over something that it reads. Clones share the claims.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nieder_os::FileId;

use crate::claims::Claims;
use crate::error::Result;
use crate::input::Input;
use crate::output::{Output, Target};

#[derive(Clone, Default)]
pub struct Context {
    threads: Option<NonZeroUsize>,
    claims: Arc<Mutex<Claims>>,
}

impl Context {
    pub fn new(threads: Option<NonZeroUsize>) -> Self {
        Self { threads, ..Self::default() }
    }

    /// `--threads`, or all cores.
    pub fn threads(&self) -> usize {
        self.threads.map_or_else(nieder_stream::available_threads, NonZeroUsize::get)
    }

    /// `--threads`, or 0 for a library to count the cores, which takes longer than a small input.
    pub fn thread_limit(&self) -> usize {
        self.threads.map_or(0, NonZeroUsize::get)
    }

    /// Opens the input. No path, or `-`, is standard input.
    pub fn open(&self, path: Option<&Path>) -> Result<Input> {
        self.open_as(path, "the input")
    }

    /// Opens a file that messages call `role`, such as "the secret key".
    pub fn open_as(&self, path: Option<&Path>, role: &str) -> Result<Input> {
        self.claims().stdin(path, role)?;
        let input = Input::open(path, self)?;
        self.claims().read(input.facts(), role, input.name())?;
        Ok(input)
    }

    /// Starts an output. A file appears only when [`Output::finish`] succeeds.
    pub fn create(&self, target: Target<'_>) -> Result<Output> {
        Output::create(target, self)
    }

    /// Whether any output is a file that the run must name.
    pub fn promises_files(&self) -> bool {
        !self.claims().promised.is_empty()
    }

    /// Whether this file has been opened as a secret key.
    pub fn uses_as_key(&self, file: FileId) -> bool {
        self.claims().read.get(&file).is_some_and(|(role, _)| *role == crate::keys::SECRET_KEY)
    }

    /// Whether this file is an output of the run.
    pub fn made(&self, file: FileId) -> bool {
        self.claims().made.contains(&file)
    }

    pub(crate) fn claims(&self) -> MutexGuard<'_, Claims> {
        lock(&self.claims)
    }
}

/// A panic ends the run anyway, so a poisoned lock changes nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
