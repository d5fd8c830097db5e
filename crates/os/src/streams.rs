//! Standard streams as the parent process left them: closed, or non-blocking.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;
use std::time::Duration;

/// How long to sleep where the system cannot say when a stream is ready.
const NAP: Duration = Duration::from_millis(5);

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

/// Standard input as a plain file, free of the standard library's buffer, which nothing wipes.
pub fn stdin() -> io::Result<File> {
    duplicate(io::stdin(), Direction::In)
}

/// Standard output, in the same way.
pub fn stdout() -> io::Result<File> {
    duplicate(io::stdout(), Direction::Out)
}

#[cfg(unix)]
fn duplicate(stream: impl Stream, direction: Direction) -> io::Result<File> {
    use rustix::fs::{OFlags, fcntl_getfl};
    use std::sync::atomic::Ordering;

    if crate::raw::program::CLOSED[direction as usize].load(Ordering::Relaxed) {
        return Err(io::Error::other("it is closed"));
    }
    let read_only = fcntl_getfl(&stream)? & OFlags::ACCMODE == OFlags::RDONLY;
    if read_only && matches!(direction, Direction::Out) {
        return Err(io::Error::other("it is not open for writing"));
    }
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate(stream: impl Stream, _: Direction) -> io::Result<File> {
    use std::os::windows::io::AsRawHandle;

    if stream.as_handle().as_raw_handle().is_null() {
        return Err(io::Error::other("it is closed"));
    }
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Whether `standard` can stand in for `stream`, because both are the console. As a file, the console
/// speaks an old code page, and Ctrl-C reads as the end. The standard streams speak Unicode.
#[cfg(windows)]
fn share_console(stream: impl Stream, standard: impl Stream) -> bool {
    use std::io::IsTerminal;

    stream.as_handle().is_terminal() && standard.as_handle().is_terminal()
}

/// A stream that waits when it is not ready, and goes on after a signal.
///
/// Clearing `O_NONBLOCK` would be simpler, but the flag is shared with the parent, which needs it.
pub struct Waiting<S>(pub S);

impl<S: Stream> Waiting<S> {
    fn retry<T>(
        &mut self,
        direction: Direction,
        mut call: impl FnMut(&mut S) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait(&self.0, direction, None)?;
                }
                result => return result,
            }
        }
    }
}

impl<S: Stream + Read> Read for Waiting<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(windows)]
        if share_console(&self.0, io::stdin()) {
            return io::stdin().read(buffer);
        }
        self.retry(Direction::In, |stream| stream.read(buffer))
    }

    #[cfg(unix)]
    fn read_vectored(&mut self, parts: &mut [io::IoSliceMut<'_>]) -> io::Result<usize> {
        self.retry(Direction::In, |stream| stream.read_vectored(parts))
    }
}

impl<S: Stream + Write> Write for Waiting<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(windows)]
        if share_console(&self.0, io::stderr()) {
            return io::stderr().write(bytes);
        } else if share_console(&self.0, io::stdout()) {
            return io::stdout()
                .write(bytes)
                .and_then(|count| io::stdout().flush().map(|()| count));
        }
        self.retry(Direction::Out, |stream| stream.write(bytes))
    }

    #[cfg(unix)]
    fn write_vectored(&mut self, parts: &[io::IoSlice<'_>]) -> io::Result<usize> {
        self.retry(Direction::Out, |stream| stream.write_vectored(parts))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(Direction::Out, S::flush)
    }
}

/// Returns when `file` may have something to read, and after `limit` at the latest.
#[cfg(unix)]
pub fn wait_for_input(file: &File, limit: Duration) -> io::Result<()> {
    wait(file, Direction::In, Some(limit))
}

#[cfg(unix)]
fn wait(stream: impl Stream, direction: Direction, limit: Option<Duration>) -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, poll};

    let event = match direction {
        Direction::In => PollFlags::IN,
        Direction::Out => PollFlags::OUT,
    };
    let mut watched = [PollFd::new(&stream, event)];
    let limit = limit.and_then(|limit| limit.try_into().ok());
    rustix::io::retry_on_intr(|| poll(&mut watched, limit.as_ref()))?;
    // macOS cannot poll a device.
    if watched[0].revents().contains(PollFlags::NVAL) {
        std::thread::sleep(NAP);
    }
    Ok(())
}

#[cfg(windows)]
fn wait(_: impl Stream, _: Direction, _: Option<Duration>) -> io::Result<()> {
    std::thread::sleep(NAP);
    Ok(())
}
