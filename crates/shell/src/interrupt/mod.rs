//! What must be undone when a signal, or Ctrl-C on Windows, ends or stops the run.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;

pub(crate) use system::*;

static SILENCED: Mutex<Option<Silenced>> = Mutex::new(None);

/// The terminal to restore. A signal waits while the guard lives.
pub(crate) fn silenced() -> MutexGuard<'static, Option<Silenced>> {
    SILENCED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Set by the handlers themselves, and so before the watching thread has had its turn.
static ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether a signal has come that will end the run.
pub(crate) fn is_ending() -> bool {
    ENDING.load(Ordering::SeqCst)
}

/// Never returns if a signal has come that will end the run.
///
/// Ctrl-C also ends the command that feeds this one, which looks like the end of the input. So the
/// work may finish, on a part of the data, before the watching thread has had its turn.
pub(crate) fn wait_if_ending() {
    while is_ending() {
        thread::park();
    }
}
