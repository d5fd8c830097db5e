//! Facts about open files that each operating system gives in its own way.

use std::fs::{self, File};
use std::path::Path;

/// The device and inode. Unlike a handle it keeps nothing open: a long list of recipients would run
/// out of descriptors, and Windows does not replace an open file.
pub type FileId = (u64, u64);

/// The keys that end what is typed on a terminal.
pub const END_KEY: &str = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };

/// The metadata of a regular file. On Windows `is_file` is also true of pipes and devices.
pub fn regular(file: &File) -> Option<fs::Metadata> {
    #[cfg(windows)]
    winapi_util::file::typ(file).ok().filter(winapi_util::file::Type::is_disk)?;
    file.metadata().ok().filter(fs::Metadata::is_file)
}

/// The identity of a file that stores data. A terminal or a socket may well be read and written.
#[cfg(unix)]
pub fn identity(file: &File) -> Option<FileId> {
    use std::os::unix::fs::MetadataExt;

    let metadata = file.metadata().ok()?;
    let stores = metadata.is_file() || is_disk(metadata.file_type());
    stores.then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(windows)]
pub fn identity(file: &File) -> Option<FileId> {
    let facts = regular(file).and_then(|_| winapi_util::file::information(file).ok())?;
    Some((facts.volume_serial_number(), facts.file_index()))
}

#[cfg(unix)]
pub fn is_disk(kind: fs::FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&kind)
}

#[cfg(not(unix))]
pub fn is_disk(_: fs::FileType) -> bool {
    false
}

/// Opens `path` for reading without following a link there, or waiting for a pipe's other end.
pub fn open_in_place(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    {
        use rustix::fs::OFlags;
        let flags = OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY;
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, flags.bits().cast_signed());
    }
    options.read(true).open(path)
}

#[cfg(unix)]
pub fn is_same_file(one: &fs::Metadata, other: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
pub fn is_same_file(one: &fs::Metadata, other: &fs::Metadata) -> bool {
    other.is_file() && one.created().ok() == other.created().ok()
}

#[cfg(unix)]
pub fn has_other_names(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::nlink(&metadata) > 1)
}

#[cfg(windows)]
pub fn has_other_names(file: &File) -> bool {
    winapi_util::file::information(file).is_ok_and(|facts| facts.number_of_links() > 1)
}

/// Whether there is a file at `path` that this user may not write to.
pub fn is_write_protected(path: &Path) -> bool {
    #[cfg(unix)]
    {
        use rustix::fs::{Access, AtFlags, CWD, accessat};
        accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) == Err(rustix::io::Errno::ACCESS)
    }
    #[cfg(not(unix))]
    fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly())
}

/// Whether another user left `entry` in `folder`, where anybody may leave files, as in `/tmp`. This
/// is the rule of Linux's `protected_regular`, `protected_fifos` and `protected_symlinks`.
#[cfg(unix)]
pub fn is_planted(entry: &Path, folder: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let (Ok(entry), Ok(folder)) = (entry.symlink_metadata(), folder.metadata()) else {
        return false;
    };
    let trusted = [folder.uid(), rustix::process::geteuid().as_raw()];
    folder.mode() & 0o1002 == 0o1002 && !trusted.contains(&entry.uid())
}

#[cfg(not(unix))]
pub fn is_planted(_: &Path, _: &Path) -> bool {
    false
}

/// Enlarges `file` if it is a pipe. The usual 64 KiB is less than one batch of work, so the
/// programs at its two ends would keep waiting for each other.
#[cfg(target_os = "linux")]
pub fn widen_pipe(file: &File) {
    const SIZE: usize = 256 << 10;
    if rustix::pipe::fcntl_getpipe_size(file).is_ok_and(|size| size < SIZE) {
        let _ = rustix::pipe::fcntl_setpipe_size(file, SIZE);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn widen_pipe(_: &File) {}

/// Whether `path` is a name of standard input. Opening that anew fails if it is a socket, as
/// under Node.js, or another user's pipe.
pub fn names_stdin(path: &Path) -> bool {
    ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"].map(Path::new).contains(&path)
}

pub fn names_stdout(path: &Path) -> bool {
    ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].map(Path::new).contains(&path)
}

/// Whether the shell opened `file` with `>>`.
#[cfg(unix)]
pub fn appends(file: &File) -> bool {
    rustix::fs::fcntl_getfl(file).is_ok_and(|flags| flags.contains(rustix::fs::OFlags::APPEND))
}

#[cfg(not(unix))]
pub fn appends(_: &File) -> bool {
    false
}

/// Whether standard output is appended to a file whose last line may lack its line feed.
#[cfg(unix)]
pub fn appends_in_mid_line(stdout: &File) -> bool {
    use std::os::unix::fs::FileExt;

    let metadata = stdout.metadata().ok().filter(|metadata| metadata.is_file() && appends(stdout));
    metadata.and_then(|metadata| metadata.len().checked_sub(1)).is_some_and(|at| {
        // The shell opened it for writing only.
        let mut last = [0];
        let _ = File::open("/dev/stdout").and_then(|file| file.read_at(&mut last, at));
        last != *b"\n"
    })
}

#[cfg(not(unix))]
pub fn appends_in_mid_line(stdout: &File) -> bool {
    regular(stdout).is_some_and(|metadata| metadata.len() > 0)
}

pub fn is_pipe(file: &File) -> bool {
    #[cfg(unix)]
    return file.metadata().is_ok_and(|m| std::os::unix::fs::FileTypeExt::is_fifo(&m.file_type()));
    #[cfg(windows)]
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_pipe())
}
