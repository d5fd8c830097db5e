//! The first thing that each of our programs does.

/// Has an interruption remove temporary files. On Unix it also keeps keys and plaintext out of core
/// files, and turns a write past `ulimit -f` into an error.
///
/// A sandbox may refuse any of these calls, which is no reason to refuse the user's work.
pub fn start() {
    #[cfg(unix)]
    {
        use rustix::process::{self, Resource, Rlimit};

        let _ = process::setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
        // Linux disregards that limit where cores go to a program, such as a crash reporter.
        #[cfg(target_os = "linux")]
        let _ = process::set_dumpable_behavior(process::DumpableBehavior::NotDumpable);
        let _ =
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    }
    nieder_os::cleanup::when_needed(crate::interrupt::watch);
}
