//! Linux's files without a name (`O_TMPFILE`).

use std::fs::File;
use std::io;
use std::path::Path;

/// Keeps such a file alive after the descriptor that wrote it is closed.
#[cfg(target_os = "linux")]
pub(super) struct Unnamed(std::os::fd::OwnedFd);

#[cfg(target_os = "linux")]
impl Unnamed {
    /// `None` where the file system has no unnamed files, or there is no `/proc` to link one from.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<(File, Self)> {
        use rustix::fs::{Mode, OFlags, open};

        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = open(folder, flags, Mode::from_raw_mode(mode)).ok()?;
        let handle = open(in_proc(&file), OFlags::PATH | OFlags::CLOEXEC, Mode::empty()).ok()?;
        Some((file.into(), Self(handle)))
    }

    pub(super) fn link(&self, path: &Path) -> io::Result<()> {
        use rustix::fs::{AtFlags, CWD, linkat};

        linkat(CWD, in_proc(&self.0), CWD, path, AtFlags::SYMLINK_FOLLOW)?;
        // btrfs passes over the sync of a file that has no name.
        let synced = self.open().and_then(|file| crate::sync(&file));
        synced.inspect_err(|_| drop(std::fs::remove_file(path)))
    }

    pub(super) fn open(&self) -> io::Result<File> {
        File::open(in_proc(&self.0))
    }
}

#[cfg(target_os = "linux")]
fn in_proc(descriptor: &impl std::os::fd::AsRawFd) -> String {
    format!("/proc/self/fd/{}", descriptor.as_raw_fd())
}

#[cfg(not(target_os = "linux"))]
pub(super) enum Unnamed {}

#[cfg(not(target_os = "linux"))]
impl Unnamed {
    pub(super) fn create(_: &Path, _: u32) -> Option<(File, Self)> {
        None
    }

    pub(super) fn link(&self, _: &Path) -> io::Result<()> {
        match *self {}
    }

    pub(super) fn open(&self) -> io::Result<File> {
        match *self {}
    }
}
