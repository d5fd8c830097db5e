//! Threads for work that may last only milliseconds.

use std::num::NonZero;
use std::sync::OnceLock;
use std::thread;

/// The number of threads that the machine offers this process. Finding out reads several files,
/// which takes longer than a small input does, so it is done once.
pub fn available_threads() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get))
}

/// Runs `own` on this thread, and `help` on `count` new ones, or on as many as the system grants.
/// A panic in any of them is passed on once all have ended.
pub fn with_helpers<T, U: Send>(
    count: usize,
    help: impl Fn() -> U + Sync,
    own: impl FnOnce() -> T,
) -> (T, Vec<U>) {
    #[cfg(target_os = "linux")]
    let parent = rustix::thread::sched_getcpu();
    let help = || {
        #[cfg(target_os = "linux")]
        leave(parent);
        help()
    };
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (0..count).map_while(spawn).collect();
        // A thread that waits behind this one cannot move.
        helpers.first().inspect(|_| thread::yield_now());
        let (own, joined) = (own(), helpers.into_iter().map(thread::ScopedJoinHandle::join));
        (own, joined.map(|end| end.unwrap_or_else(|why| std::panic::resume_unwind(why))).collect())
    })
}

/// In a virtual machine, Linux may keep a new thread on its parent's core for milliseconds. This
/// moves it off that `core`, and then lets it go anywhere again. If that fails, it only stays.
#[cfg(target_os = "linux")]
fn leave(core: usize) -> Option<()> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    (sched_getcpu() == core && core < CpuSet::MAX_CPU).then_some(())?;
    let allowed = sched_getaffinity(None).ok()?;
    let mut others = allowed;
    others.unset(core);
    sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed)).ok()
}
