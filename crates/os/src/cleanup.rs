//! The temporary files that a signal must not leave behind, and the steps that it must not cut.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use crate::Entry;

static FILES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
static STEPS: RwLock<()> = RwLock::new(());
static WATCH: OnceLock<fn()> = OnceLock::new();

/// Has `watch` called before each step that a signal must not cut short. A program starts catching
/// signals there, so that the many runs without such a step pay nothing.
pub fn when_needed(watch: fn()) {
    WATCH.get_or_init(|| watch);
}

/// Waits for the steps that are under way, removes the temporary files, and calls `end`. No other
/// step starts meanwhile.
pub fn and_then(end: impl FnOnce()) {
    let (_steps, files) = (STEPS.write(), files());
    files.iter().for_each(|file| drop(file.remove()));
    end();
}

/// A signal waits from [`begin`](Self::begin) until this ends or is dropped.
#[derive(Default)]
pub(crate) struct Step(Option<RwLockReadGuard<'static, ()>>);

impl Step {
    pub(crate) fn begin(&mut self) {
        WATCH.get().inspect(|watch| watch());
        self.0.get_or_insert_with(|| STEPS.read().unwrap_or_else(PoisonError::into_inner));
    }

    pub(crate) fn end(&mut self) {
        self.0 = None;
    }
}

pub(crate) fn add(file: &Entry) {
    files().push(file.clone());
}

pub(crate) fn forget(file: &Entry) {
    files().retain(|other| (file.folder.id(), &file.name) != (other.folder.id(), &other.name));
}

fn files() -> MutexGuard<'static, Vec<Entry>> {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}
