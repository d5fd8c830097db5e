//! Hearing whether data reached the disk. What a file system cannot do is no failure.

use std::fs::{DirBuilder, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::{Folder, folder_of};

/// Closes a file that was written. A cloud mount, or NFS with a quota, may report only now that
/// the data is lost, and dropping a `File` discards that report.
pub fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    return crate::raw::close(file.into());
    #[cfg(not(unix))]
    {
        drop(file);
        Ok(())
    }
}

/// Waits until the disk holds the file.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // There `sync_all` asks for more than `fsync`, and a network share refuses that.
    #[cfg(target_vendor = "apple")]
    let synced = synced.or_else(|error| match is_unsupported(&error) {
        true => Ok(rustix::fs::fsync(file)?),
        false => Err(error),
    });
    synced.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Makes `folder` and those above it, for their owner alone, so that they survive a power cut.
pub fn create_folders(folder: &Path) -> io::Result<()> {
    let missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let new: Vec<&Path> = folder.ancestors().take_while(missing).collect();
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;
    new.into_iter().try_for_each(|path| Folder::open(folder_of(path))?.sync())
}

pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
        return true;
    }
    #[cfg(windows)]
    {
        use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED};
        let code = error.raw_os_error().map(i32::cast_unsigned);
        if matches!(code, Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED)) {
            return true;
        }
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}
