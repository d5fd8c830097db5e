//! Signals are caught only once there is something to undo, and only those that have their default
//! action: what the parent chose to ignore, as `nohup` does, stays ignored.

use std::fs::File;
use std::io::Write;
use std::sync::{Once, mpsc};
use std::thread;

use rustix::process::getpgrp;
use rustix::termios::{OptionalActions, Termios, tcgetpgrp, tcsetattr};
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
};
use signal_hook::iterator::Signals;

use super::{ENDING, silenced};

const CAUGHT: [i32; 10] =
    [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGVTALRM, SIGXCPU, SIGUSR1, SIGUSR2, SIGTSTP];

/// A terminal whose echo is off for a prompt.
pub(crate) struct Silenced {
    pub(crate) terminal: File,
    pub(crate) usual: Termios,
}

impl Silenced {
    /// What was typed and not read is dropped, so that the shell does not show it. A terminal that
    /// the shell has taken back has the shell's own modes, and is left alone.
    pub(crate) fn restore(&self) {
        if !in_background(&self.terminal) {
            let _ = tcsetattr(&self.terminal, OptionalActions::Flush, &self.usual);
        }
    }
}

pub(crate) fn in_background(terminal: &File) -> bool {
    tcgetpgrp(terminal).is_ok_and(|foreground| foreground != getpgrp())
}

/// Starts catching signals.
pub(crate) fn watch() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        // The thread registers the handlers itself: if it cannot start, signals still end the run.
        let (ready, registered) = mpsc::channel::<()>();
        let _ = thread::Builder::new().spawn(move || {
            let wanted = CAUGHT.into_iter().filter(|&signal| nieder_os::has_default_action(signal));
            let wanted: Vec<i32> = wanted.collect();
            let Ok(mut signals) = Signals::new(&wanted) else { return };
            for &signal in wanted.iter().filter(|&&signal| signal != SIGTSTP) {
                let _ = signal_hook::flag::register(signal, ENDING.clone());
            }
            drop(ready);
            signals.forever().for_each(act);
        });
        let _ = registered.recv();
    });
}

fn act(signal: i32) {
    let silenced = silenced();
    silenced.as_ref().inspect(|silenced| silenced.restore());
    if signal == SIGTSTP {
        // Afterwards the prompt finds the modes changed, and starts again.
        return nieder_os::suspend();
    }
    if let Some(Silenced { terminal, .. }) = silenced.as_ref()
        && !in_background(terminal)
    {
        let _ = (&*terminal).write_all(b"\n");
    }
    nieder_os::cleanup::and_then(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
}
