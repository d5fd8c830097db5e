//! Standard streams as the parent process left them: closed, or non-blocking.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;
use std::path::Path;
use std::time::Duration;

use crate::{Facts, Kind};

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

/// The keys that end what is typed on a terminal.
pub const END_KEY: &str = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };

/// Whether `path` is a name of standard input (0) or output (1). Opening that anew fails if it is a
/// socket, as under Node.js, or another user's pipe.
pub fn names_stream(path: &Path, descriptor: usize) -> bool {
    let name = ["/dev/stdin", "/dev/stdout"][descriptor];
    [name, &format!("/dev/fd/{descriptor}"), &format!("/proc/self/fd/{descriptor}")]
        .iter()
        .any(|name| path == Path::new(name))
}

/// Enlarges `file` if it is a pipe. The usual 64 KiB is less than one batch of work, so the
/// programs at its two ends would keep waiting for each other.
pub fn widen_pipe(_file: &File) {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(_file).is_ok_and(|size| size < 256 << 10) {
        let _ = rustix::pipe::fcntl_setpipe_size(_file, 256 << 10);
    }
}

/// Whether the shell opened `file` with `>>`.
pub fn appends(_file: &File) -> bool {
    cfg_select! {
        unix => rustix::fs::fcntl_getfl(_file).is_ok_and(|flags| flags.contains(rustix::fs::OFlags::APPEND)),
        _ => false,
    }
}

/// Whether standard output is appended to a file whose last line may lack its line feed.
pub fn appends_in_mid_line(stdout: &File) -> bool {
    let Ok(Facts { kind: Kind::File, len: _len @ 1.., .. }) = Facts::of(stdout) else {
        return false;
    };
    cfg_select! {
        unix => {
            // The shell opened it for writing only.
            let (mut last, read_at) = ([0], std::os::unix::fs::FileExt::read_at);
            let _ = File::open("/dev/stdout").and_then(|file| read_at(&file, &mut last, _len - 1));
            appends(stdout) && last != *b"\n"
        }
        _ => true,
    }
}

/// How many more files than one this process can work on at once, if each takes `descriptors` of
/// them beside the `reserved` ones. Threads take address space, so under a limit on that it is 0.
pub fn spare_capacity(_reserved: u64, _descriptors: u64) -> u64 {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, getrlimit};
        let memory = [Resource::As, Resource::Data].map(|what| getrlimit(what).current);
        if memory.into_iter().flatten().any(|bytes| bytes < 16 << 30) {
            return 0;
        }
        if let Some(limit) = getrlimit(Resource::Nofile).current {
            return limit.saturating_sub(_reserved) / _descriptors;
        }
    }
    u64::MAX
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
