//! The temporary files that a signal must not leave behind.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static WATCH: OnceLock<fn()> = OnceLock::new();

/// Has `watch` called before each step that a signal must not cut short. A program starts catching
/// signals there, so that the many runs without such a step pay nothing.
pub fn when_needed(watch: fn()) {
    WATCH.get_or_init(|| watch);
}

/// Waits for the step that is under way, removes the temporary files, and calls `end`. No other
/// step starts meanwhile.
pub fn and_then(end: impl FnOnce()) {
    let files = lock();
    for file in files.iter() {
        let _ = fs::remove_file(file);
    }
    end();
}

/// The list. A signal waits while this lives, so a step and its entry happen together.
pub(crate) type Hold = MutexGuard<'static, Vec<PathBuf>>;

pub(crate) fn hold() -> Hold {
    WATCH.get().inspect(|watch| watch());
    lock()
}

fn lock() -> Hold {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}
