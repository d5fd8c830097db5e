//! What a file is, and whether it has changed.

use std::fs::File;
use std::io;
use std::time::{Duration, SystemTime};

/// The device and inode. Unlike a handle, it keeps nothing open.
pub type FileId = (u64, u64);

/// The type of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
    /// A block device.
    Disk,
    /// A pipe or a socket.
    Pipe,
    /// A terminal, or a device such as `/dev/null`.
    Device,
}

/// A file's state at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// Its type.
    pub kind: Kind,
    /// Its identity, which means something for a file, a folder or a disk.
    pub id: FileId,
    /// Its length.
    pub len: u64,
    /// How many names it has.
    pub links: u64,
    /// When its contents last changed, in nanoseconds since 1970. A program can set this.
    pub(crate) modified: i128,
    /// When anything about it last changed. No program can set this.
    pub(crate) changed: i128,
    #[cfg(unix)]
    pub(crate) owner_and_mode: (u32, u32),
}

impl Facts {
    /// The facts of an open file.
    #[cfg(unix)]
    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self::of_stat(&rustix::fs::fstat(file)?))
    }

    #[cfg(unix)]
    pub(crate) fn of_stat(stat: &rustix::fs::Stat) -> Self {
        use rustix::fs::FileType;
        let kind = match FileType::from_raw_mode(stat.st_mode) {
            FileType::RegularFile => Kind::File,
            FileType::Directory => Kind::Folder,
            FileType::Symlink => Kind::Link,
            FileType::BlockDevice => Kind::Disk,
            FileType::Fifo | FileType::Socket => Kind::Pipe,
            FileType::CharacterDevice | FileType::Unknown => Kind::Device,
        };
        Self {
            kind,
            id: (stat.st_dev as _, stat.st_ino as _),
            len: stat.st_size as _,
            links: stat.st_nlink as _,
            modified: i128::from(stat.st_mtime) * 1_000_000_000 + i128::from(stat.st_mtime_nsec),
            changed: i128::from(stat.st_ctime) * 1_000_000_000 + i128::from(stat.st_ctime_nsec),
            owner_and_mode: (stat.st_uid, stat.st_mode as _),
        }
    }

    /// The facts of an open file.
    #[cfg(windows)]
    pub fn of(file: &File) -> io::Result<Self> {
        let handle = winapi_util::file::typ(file)?;
        if !handle.is_disk() {
            let kind = if handle.is_pipe() { Kind::Pipe } else { Kind::Device };
            return Ok(Self { kind, id: (0, 0), len: 0, links: 0, modified: 0, changed: 0 });
        }
        let (metadata, more) = (file.metadata()?, winapi_util::file::information(file)?);
        let kind = match metadata.file_type() {
            kind if kind.is_symlink() => Kind::Link,
            kind if kind.is_dir() => Kind::Folder,
            _ => Kind::File,
        };
        let (id, links) =
            ((more.volume_serial_number(), more.file_index()), more.number_of_links());
        let modified = metadata.modified().map_or(0, nanoseconds);
        Ok(Self { kind, id, len: metadata.len(), links, modified, changed: modified })
    }

    /// The identity of a file that stores data. A terminal or a socket may well be read and written.
    pub fn stored_id(&self) -> Option<FileId> {
        matches!(self.kind, Kind::File | Kind::Disk).then_some(self.id)
    }

    /// Whether `now` is this very file, and nothing has changed it. That it has gained or lost
    /// a name does not count.
    pub fn is_unchanged(&self, now: &Self) -> bool {
        self.has_same_contents(now) && (self.changed == now.changed || self.links != now.links)
    }

    /// The same across a rename, which hides any change that kept the length and the date.
    pub(crate) fn has_same_contents(&self, now: &Self) -> bool {
        (self.id, self.len, self.modified) == (now.id, now.len, now.modified)
    }

    /// Waits until a write would show. A file's times move in ticks, so a write in the tick of the
    /// last one leaves them as they are.
    pub fn outlast_tick(&self) {
        const TICK: i128 = 12_000_000;
        if let age @ 0..TICK = nanoseconds(SystemTime::now()) - self.changed {
            std::thread::sleep(Duration::from_nanos((TICK - age) as u64));
        }
    }
}

fn nanoseconds(time: SystemTime) -> i128 {
    time.duration_since(SystemTime::UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i128)
}
