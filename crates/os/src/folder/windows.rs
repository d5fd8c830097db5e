//! The same calls as on Unix, by full paths.
#![allow(missing_docs, reason = "each is described in unix.rs")]

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_SHARE_DELETE,
};

use super::{Entry, Rename};
use crate::{Facts, FileId, Kind};

pub struct Folder {
    path: PathBuf,
    id: FileId,
}

fn stat(path: &Path) -> io::Result<Facts> {
    let flags = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT;
    Facts::of(&File::options().access_mode(0).custom_flags(flags).open(path)?)
}

impl Folder {
    pub(super) fn open_from(base: Option<&Self>, path: &Path) -> io::Result<Self> {
        Self::at(base.map_or(path.to_owned(), |base| base.path.join(path)).canonicalize()?)
    }

    fn at(path: PathBuf) -> io::Result<Self> {
        let facts = stat(&path)?;
        let folder = Self { path, id: facts.id };
        if facts.kind == Kind::Folder { Ok(folder) } else { Err(ErrorKind::NotADirectory.into()) }
    }

    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        Self::at(self.path.join(name))
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn list(&self) -> io::Result<Vec<OsString>> {
        fs::read_dir(&self.path)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    /// Windows syncs no folder.
    pub fn sync(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn lists_descriptors(&self) -> bool {
        false
    }

    pub(crate) fn is_planted(&self, _: &Facts) -> bool {
        false
    }

    pub(crate) fn create_unnamed(&self, _: u32) -> Option<File> {
        None
    }
}

impl Entry {
    pub(crate) fn path(&self) -> PathBuf {
        self.folder.path.join(&self.name)
    }

    pub(super) fn stat(&self) -> io::Result<Facts> {
        stat(&self.path())
    }

    pub(super) fn read_link(&self) -> io::Result<PathBuf> {
        fs::read_link(self.path())
    }

    pub fn open(&self) -> io::Result<File> {
        File::open(self.path())
    }

    /// Nobody can open it for reading before it has its access list. It can still be renamed.
    pub(crate) fn create(&self, _: u32) -> io::Result<File> {
        File::options().share_mode(FILE_SHARE_DELETE).write(true).create_new(true).open(self.path())
    }

    pub fn is_write_protected(&self) -> bool {
        fs::metadata(self.path()).is_ok_and(|metadata| metadata.permissions().readonly())
    }

    pub(crate) fn link_unnamed(&self, _: &File) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub(crate) fn link(&self, to: &Self) -> io::Result<()> {
        fs::hard_link(self.path(), to.path())
    }

    pub(crate) fn rename(&self, to: &Self, how: Rename) -> io::Result<()> {
        match how {
            Rename::Replace => fs::rename(self.path(), to.path()),
            Rename::NoReplace => crate::raw::move_to_free_name(&self.path(), &to.path()),
            Rename::Exchange => Err(ErrorKind::Unsupported.into()),
        }
    }

    pub(crate) fn remove(&self) -> io::Result<()> {
        fs::remove_file(self.path())
    }
}
