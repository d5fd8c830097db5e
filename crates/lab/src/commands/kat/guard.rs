//! Ends the tested program, and all that it has started, however we end.
//!
//! No handler of ours runs after `kill -9`. So a second copy of nieder leads a new process group, which
//! the program joins. The copy reads a pipe from us, and ends the group when that pipe closes.

use std::io;
use std::process::{Child, Command};

/// The flag of `nieder kat test` that makes a process the guard.
pub(super) const FLAG: &str = "guard-process-group";

/// The group is ended when this is dropped.
pub(super) struct Guard(Option<Child>);

impl Guard {
    /// Has `program` start in the guarded group.
    #[cfg(unix)]
    pub(super) fn over(program: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mut command = Command::new(std::env::current_exe()?);
        command.args(["kat", "test", &format!("--{FLAG}")]).process_group(0);
        let guard = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
        program.process_group(guard.id() as i32);
        Ok(Self(Some(guard)))
    }

    /// Windows has no such groups. Ctrl-C reaches every program of the console there.
    #[cfg(not(unix))]
    pub(super) fn over(_: &mut Command) -> io::Result<Self> {
        Ok(Self(None))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let Some(guard) = &mut self.0 else { return };
        // The guard would do this too, unless the program has stopped or ended it. Until it is waited
        // for, no other group can have its number.
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(guard),
            rustix::process::Signal::KILL,
        );
        let _ = guard.wait();
    }
}

/// The guard's own work.
pub(super) fn stand() -> io::Result<()> {
    io::copy(&mut io::stdin(), &mut io::sink())?;
    #[cfg(unix)]
    if rustix::process::getpgrp() == rustix::process::getpid() {
        rustix::process::kill_current_process_group(rustix::process::Signal::KILL)?;
    }
    Ok(())
}
