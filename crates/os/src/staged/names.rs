//! Moving a file from its hidden name to its own, with whatever calls the file system has.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::{PathPersistError, TempPath};

use crate::durable::folder_of;

const PREFIX: &str = ".nieder-";
const SUFFIX: &str = ".tmp";

/// Whether a file has the kind of name that ours have while they are hidden.
pub fn is_temporary(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
}

/// What naming a file did to its folder.
pub(super) enum Change {
    New(PathBuf),
    /// `old` is the file that was there, under a hidden name that goes when this is dropped.
    Replaced {
        path: PathBuf,
        old: Option<TempPath>,
    },
}

impl Change {
    pub(super) fn can_be_undone(&self) -> bool {
        !matches!(self, Self::Replaced { old: None, .. })
    }

    /// Follows an error, which is the one to report.
    pub(super) fn undo(self) {
        match self {
            Self::New(path) => drop(fs::remove_file(path)),
            Self::Replaced { path, old: Some(old) } => put_back(old, &path),
            Self::Replaced { old: None, .. } => {}
        }
    }
}

/// Makes a new file, for writing.
pub(super) fn create(path: &Path, mode: u32) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    #[cfg(not(unix))]
    let _ = mode;
    // Nobody can open it for reading before it has its access list. Ctrl-C can still remove it.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(
        &mut options,
        windows_sys::Win32::Storage::FileSystem::FILE_SHARE_DELETE,
    );
    options.write(true).create_new(true).open(path)
}

/// Calls `make` with a free hidden name in `folder`.
pub(super) fn hidden<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let made = tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, make);
    made.map(tempfile::NamedTempFile::into_parts)
}

/// Calls `make` with the one hidden name that belongs to `path`. What a killed run left under that
/// name was only ever a replacement for the same file, so a second run clears it away.
pub(super) fn hidden_for(
    path: &Path,
    make: impl Fn(&Path) -> io::Result<()>,
) -> io::Result<TempPath> {
    let mut hasher = DefaultHasher::new();
    path.file_name().hash(&mut hasher);
    let name = folder_of(path).join(format!("{PREFIX}{:016x}{SUFFIX}", hasher.finish()));
    make(&name).or_else(|_| fs::remove_file(&name).and_then(|()| make(&name)))?;
    TempPath::try_from_path(name)
}

/// Moves `file` to a name that was free. Unless it `may_replace`, the system itself refuses a name
/// that has been taken since, so of two runs that race only one succeeds.
pub(super) fn add(file: TempPath, path: &Path, may_replace: bool) -> io::Result<Change> {
    if may_replace {
        return replace(file, path, false).map(|_| Change::New(path.into()));
    }
    // This tries RENAME_NOREPLACE, and then a hard link.
    match file.persist_noclobber(path) {
        Ok(()) => {}
        Err(refused) if refused.error.kind() == ErrorKind::AlreadyExists => {
            return Err(refused.error);
        }
        // FAT, and many FUSE and SMB mounts, have neither. An empty file reserves the name.
        Err(refused) => {
            drop(create(path, 0o600)?);
            replace(refused.path, path, false).inspect_err(|_| drop(fs::remove_file(path)))?;
        }
    }
    Ok(Change::New(path.into()))
}

/// Moves `file` over the one at `path`. With `keep_old`, that can be undone where links exist.
pub(super) fn replace(file: TempPath, path: &Path, keep_old: bool) -> io::Result<Change> {
    let folder = folder_of(path);
    let link = || hidden(folder, |name| fs::hard_link(path, name)).ok();
    let mut old = keep_old.then(link).flatten().map(|((), old)| old);
    if let Err(refused) = rename(file, path) {
        // SFTP and some SMB servers rename only to a free name, so the old file steps aside.
        let kind = refused.error.kind();
        let in_the_way = matches!(kind, ErrorKind::AlreadyExists | ErrorKind::PermissionDenied);
        let step_aside = || hidden(folder, |name| fs::rename(path, name)).ok();
        let ((), aside) = in_the_way.then(step_aside).flatten().ok_or(refused.error)?;
        if let Err(refused) = refused.path.persist(path) {
            put_back(aside, path);
            return Err(refused.error);
        }
        old = Some(aside);
    }
    Ok(Change::Replaced { path: path.into(), old })
}

fn rename(mut file: TempPath, path: &Path) -> Result<(), PathPersistError> {
    // On Windows only the standard library's call can replace, in one step, a file that is open or
    // read-only.
    if cfg!(windows) && fs::rename(&file, path).is_ok() {
        file.disable_cleanup(true);
        return Ok(());
    }
    file.persist(path)
}

/// If even this fails, the old file stays under its hidden name: it may be the only copy.
fn put_back(old: TempPath, path: &Path) {
    if let Ok(old) = old.keep()
        && fs::rename(&old, path).is_err()
        && fs::remove_file(path).is_ok()
    {
        let _ = fs::rename(&old, path);
    }
}
