//! An open folder, and the names in it.
//!
//! A path is resolved once, to its folder. All else goes by that handle, so a folder that is
//! renamed, or that becomes a link, changes nothing. Windows has no such calls, and there a folder
//! is its full path without links.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::sync::Arc;

pub use system::Folder;

use crate::{Facts, Kind};

/// A name in an open folder, which may be free.
#[derive(Clone)]
pub struct Entry {
    /// The folder.
    pub folder: Arc<Folder>,
    /// The name.
    pub name: OsString,
}

/// What a rename does if the new name is taken.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rename {
    Replace,
    NoReplace,
    Exchange,
}

impl Entry {
    /// The last name of `path`, in its folder.
    pub fn at(path: &Path) -> io::Result<Self> {
        Self::from(None, path)
    }

    fn from(base: Option<&Folder>, path: &Path) -> io::Result<Self> {
        // `file_name` overlooks a final `/` or `/.`, which say that a folder is meant.
        let text = path.to_string_lossy();
        let means_file = !matches!(text.rsplit(path::is_separator).next(), Some("" | "."));
        path.file_name().filter(|_| means_file).ok_or(ErrorKind::IsADirectory)?;
        let folder = Folder::open_from(base, folder_of(path))?.into();
        // Windows drops a name's final dots and spaces, but not from a path without links.
        let usual = if cfg!(windows) { &path::absolute(path)? } else { path };
        Ok(Self { folder, name: usual.file_name().ok_or(ErrorKind::IsADirectory)?.into() })
    }

    /// Another name in the same folder.
    pub fn beside(&self, name: impl Into<OsString>) -> Self {
        Self { folder: self.folder.clone(), name: name.into() }
    }

    /// Opens the folder of this name, or the one that a link of this name leads to.
    pub fn open_folder(&self) -> io::Result<Folder> {
        Folder::open_from(Some(&self.folder), self.name.as_ref())
    }

    /// What has this name, if anything has. A link is not followed.
    pub fn facts(&self) -> io::Result<Option<Facts>> {
        if_there(self.stat())
    }

    /// The name that the links from this one end at, so that replacing its file keeps those links.
    /// A name for an open descriptor is such an end.
    ///
    /// # Errors
    /// If a name on the way is another user's, in a folder where anybody may leave files.
    pub fn resolve(mut self) -> io::Result<Self> {
        /// As many as Linux follows.
        const MAX_LINKS: usize = 40;
        for _ in 0..=MAX_LINKS {
            let Some(facts) = self.facts()? else { return Ok(self) };
            if self.folder.is_planted(&facts) {
                let cause = "another user has put a file of this name in a shared folder";
                return Err(io::Error::other(cause));
            }
            if facts.kind != Kind::Link || self.folder.lists_descriptors() {
                return Ok(self);
            }
            self = Self::from(Some(&self.folder), &self.read_link()?)?;
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

impl Folder {
    /// Opens the folder at `path`, following links.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::open_from(None, path)
    }
}

/// The folder that `path` lies in, as a path.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `None` in place of the error for a file that is not there.
pub fn if_there<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
