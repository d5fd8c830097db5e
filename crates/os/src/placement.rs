//! Getting a new thread onto a core of its own.

use std::io;
use std::thread::{self, JoinHandle};

/// Starts a thread for a job of a few milliseconds, which is of use only beside the caller's work.
///
/// Some kernels of virtual machines keep a new thread on its parent's core for that long. So on
/// Linux it moves if it finds itself there, and then is free to go anywhere again.
pub fn spawn_on_another_core<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    #[cfg(target_os = "linux")]
    let parent = rustix::thread::sched_getcpu();
    let thread = thread::Builder::new().spawn(move || {
        // If the system refuses, the work is done all the same.
        #[cfg(target_os = "linux")]
        let _ = leave(parent);
        work()
    });
    // A thread that waits behind this one cannot move.
    thread::yield_now();
    thread
}

#[cfg(target_os = "linux")]
fn leave(core: usize) -> rustix::io::Result<()> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    if sched_getcpu() != core || core >= CpuSet::MAX_CPU {
        return Ok(());
    }
    let allowed = sched_getaffinity(None)?;
    let mut others = allowed;
    others.unset(core);
    sched_setaffinity(None, &others)?;
    sched_setaffinity(None, &allowed)
}
