//! The calls that go by a folder's descriptor.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use rustix::fs::{self, Access, AtFlags, Mode, OFlags};
use rustix::io::Errno;

use super::{Entry, Rename};
use crate::{Facts, FileId};

/// An open folder.
pub struct Folder {
    handle: File,
    facts: Facts,
    /// A drop box may be written but not read. Its handle can be neither listed nor synced.
    readable: bool,
}

impl Folder {
    pub(super) fn open_from(base: Option<&Self>, path: &Path) -> io::Result<Self> {
        Self::open_with(base, path, OFlags::empty())
    }

    fn open_with(base: Option<&Self>, path: &Path, flags: OFlags) -> io::Result<Self> {
        const UNREAD: OFlags = cfg_select! {
            target_os = "linux" => OFlags::PATH,
            target_vendor = "apple" => OFlags::from_bits_retain(libc::O_SEARCH.cast_unsigned()),
            _ => OFlags::RDONLY,
        };
        let base = base.map_or(fs::CWD, |base| base.handle.as_fd());
        let flags = flags | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let (handle, readable) = match fs::openat(base, path, flags, Mode::empty()) {
            Err(Errno::ACCESS) => (fs::openat(base, path, flags | UNREAD, Mode::empty())?, false),
            handle => (handle?, true),
        };
        let handle = File::from(handle);
        Ok(Self { facts: Facts::of(&handle)?, handle, readable })
    }

    /// Opens the folder of this name, which may be `..`, unless it is a link.
    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        Self::open_with(Some(self), name.as_ref(), OFlags::NOFOLLOW)
    }

    /// Its identity.
    pub fn id(&self) -> FileId {
        self.facts.id
    }

    /// The names in it, in no order.
    pub fn list(&self) -> io::Result<Vec<OsString>> {
        let (flags, mut names) = (OFlags::DIRECTORY | OFlags::CLOEXEC, Vec::new());
        for entry in fs::Dir::new(fs::openat(&self.handle, ".", flags, Mode::empty())?)? {
            names.push(OsStr::from_bytes(entry?.file_name().to_bytes()).to_owned());
        }
        names.retain(|name| name != "." && name != "..");
        Ok(names)
    }

    /// Waits until the disk holds the names in it.
    pub fn sync(&self) -> io::Result<()> {
        if !self.readable {
            fs::sync();
            return Ok(());
        }
        match crate::sync(&self.handle) {
            // Some systems sync only what is open for writing, which a folder never is.
            Err(e) if matches!(e.raw_os_error(), Some(libc::EBADF | libc::EACCES)) => Ok(()),
            result => result,
        }
    }

    /// Whether its names stand for open descriptors, as `/dev/stdout` does.
    pub fn lists_descriptors(&self) -> bool {
        cfg_select! {
            target_os = "linux" => {
                fs::fstatfs(&self.handle).is_ok_and(|system| system.f_type == fs::PROC_SUPER_MAGIC)
            }
            _ => fs::stat("/dev/fd").is_ok_and(|stat| Facts::of_stat(&stat).id == self.id()),
        }
    }

    /// The rule of Linux's `protected_regular`, `protected_fifos` and `protected_symlinks`.
    pub(crate) fn is_planted(&self, file: &Facts) -> bool {
        let ((owner, mode), me) = (self.facts.owner_and_mode, rustix::process::geteuid());
        mode & 0o1002 == 0o1002 && ![owner, me.as_raw()].contains(&file.owner_and_mode.0)
    }

    /// A file with no name (`O_TMPFILE`), if the file system has such, and `/proc` can link it.
    pub(crate) fn create_unnamed(&self, _mode: u32) -> Option<File> {
        cfg_select! {
            target_os = "linux" => {
                let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
                let file = fs::openat(&self.handle, ".", flags, Mode::from_raw_mode(_mode));
                file.ok().map(File::from).filter(|file| fs::stat(in_proc(file)).is_ok())
            }
            _ => None,
        }
    }
}

impl Entry {
    pub(super) fn stat(&self) -> io::Result<Facts> {
        Ok(Facts::of_stat(&fs::statat(&self.folder.handle, &self.name, AtFlags::SYMLINK_NOFOLLOW)?))
    }

    pub(super) fn read_link(&self) -> io::Result<PathBuf> {
        let target = fs::readlinkat(&self.folder.handle, &self.name, Vec::new())?;
        Ok(OsString::from_vec(target.into_bytes()).into())
    }

    /// Opens it for reading, without following a link or waiting for a pipe's other end.
    pub fn open(&self) -> io::Result<File> {
        self.open_with(OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY, 0)
    }

    /// Makes a file of this name, which must be free.
    pub(crate) fn create(&self, mode: u32) -> io::Result<File> {
        self.open_with(OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, mode)
    }

    fn open_with(&self, flags: OFlags, mode: u32) -> io::Result<File> {
        let (flags, mode) = (flags | OFlags::CLOEXEC, Mode::from_raw_mode(mode as _));
        Ok(fs::openat(&self.folder.handle, &self.name, flags, mode)?.into())
    }

    /// Whether this user may not write to the file.
    pub fn is_write_protected(&self) -> bool {
        let folder = &self.folder.handle;
        fs::accessat(folder, &self.name, Access::WRITE_OK, AtFlags::EACCESS) == Err(Errno::ACCESS)
    }

    /// Gives this name, which must be free, to a file that has none.
    pub(crate) fn link_unnamed(&self, file: &File) -> io::Result<()> {
        let folder = &self.folder.handle;
        Ok(fs::linkat(fs::CWD, in_proc(file), folder, &self.name, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Gives the file a second name in its folder.
    pub(crate) fn link(&self, to: &Self) -> io::Result<()> {
        let folder = &self.folder.handle;
        Ok(fs::linkat(folder, &self.name, folder, &to.name, AtFlags::empty())?)
    }

    pub(crate) fn rename(&self, to: &Self, how: Rename) -> io::Result<()> {
        let folder = &self.folder.handle;
        if how == Rename::Replace {
            return Ok(fs::renameat(folder, &self.name, folder, &to.name)?);
        }
        cfg_select! {
            any(target_os = "linux", target_vendor = "apple") => {
                use fs::RenameFlags as Flags;
                let flags = if how == Rename::Exchange { Flags::EXCHANGE } else { Flags::NOREPLACE };
                Ok(fs::renameat_with(folder, &self.name, folder, &to.name, flags)?)
            }
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    pub(crate) fn remove(&self) -> io::Result<()> {
        Ok(fs::unlinkat(&self.folder.handle, &self.name, AtFlags::empty())?)
    }
}

fn in_proc(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}
