//! A checked `close`, signals, locks, and the streams that were closed at the start.

use std::io;
use std::os::fd::{IntoRawFd, OwnedFd};

pub(crate) fn close(descriptor: OwnedFd) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and is not used again whatever the result.
    check(unsafe { libc::close(descriptor.into_raw_fd()) })
}

fn check(result: libc::c_int) -> io::Result<()> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

#[cfg(feature = "program")]
pub(crate) mod program {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::sync::atomic::AtomicBool;
    use std::{io, mem, ptr};

    use super::check;

    /// Whether standard input and standard output were closed when the program started.
    pub(crate) static CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

    // Before `main`, Rust puts /dev/null in the place of a closed stream, where output would
    // vanish. This runs before that. It is sound so early because it needs no runtime.
    #[cfg(target_os = "linux")]
    #[used]
    #[unsafe(link_section = ".init_array")]
    static FIND_CLOSED: extern "C" fn() = {
        extern "C" fn find_closed() {
            for (descriptor, closed) in (0..).zip(&CLOSED) {
                // SAFETY: F_GETFD takes no argument and changes nothing.
                let flags = unsafe { libc::fcntl(descriptor, libc::F_GETFD) };
                closed.store(flags == -1, std::sync::atomic::Ordering::Relaxed);
            }
        }
        find_closed
    };

    /// Whether `signal` is neither ignored, as `nohup` and shells arrange, nor handled.
    pub fn has_default_action(signal: i32) -> bool {
        let mut action = default_action();
        // SAFETY: with no new action, the call only fills `action`.
        let result = unsafe { libc::sigaction(signal, ptr::null(), &mut action) };
        result == 0 && action.sa_sigaction == libc::SIG_DFL
    }

    /// Does what SIGTSTP does without a handler, and returns when the process goes on. Unlike
    /// SIGSTOP, that does not stop a process which has no shell to continue it.
    pub fn suspend() {
        let mut handler = default_action();
        // SAFETY: the pointers are valid, and the actions set are the default and the one found.
        unsafe {
            if libc::sigaction(libc::SIGTSTP, &default_action(), &mut handler) == 0 {
                libc::raise(libc::SIGTSTP);
                libc::sigaction(libc::SIGTSTP, &handler, ptr::null_mut());
            }
        }
    }

    fn default_action() -> libc::sigaction {
        // SAFETY: all zeros is a valid `sigaction`, with no flags and no signals masked.
        let mut action: libc::sigaction = unsafe { mem::zeroed() };
        action.sa_sigaction = libc::SIG_DFL;
        action
    }

    /// Locks the byte at `offset` until the process closes `file`, or gives the ID of the process
    /// that holds it.
    pub fn lock_byte(file: &File, offset: i32) -> io::Result<Result<(), i32>> {
        loop {
            // SAFETY: `flock` holds only integers, though which ones depends on the system.
            let mut lock: libc::flock = unsafe { mem::zeroed() };
            (lock.l_type, lock.l_whence) = (libc::F_WRLCK as _, libc::SEEK_SET as _);
            (lock.l_start, lock.l_len) = (offset.into(), 1);
            // SAFETY: the descriptor is open, and F_SETLK reads one `flock`.
            match check(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLK, &lock) }) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result.map(Ok),
            }
            // SAFETY: the descriptor is open, and F_GETLK reads and writes one `flock`.
            check(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETLK, &mut lock) })?;
            if lock.l_type != libc::F_UNLCK as libc::c_short {
                return Ok(Err(lock.l_pid));
            }
        }
    }
}
