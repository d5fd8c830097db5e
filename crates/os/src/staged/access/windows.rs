//! The access lists of Windows.
//!
//! The new file starts with a list that admits only its maker.

use std::fs::File;
use std::io;
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};

use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_ATTRIBUTE_ENCRYPTED, FILE_WRITE_ATTRIBUTES,
};

use super::Staged;
use crate::durable::is_unsupported;
use crate::raw::{admit_only_this_user, copy_access_list};

/// A file system without access lists is no reason to refuse the work.
pub(super) fn make_private(new: &Staged) {
    new.hidden.as_ref().inspect(|hidden| _ = admit_only_this_user(&hidden.entry.path()));
}

/// Guards the new file as the `old` one is guarded, and tells whether it could.
pub(super) fn inherit(new: &Staged, old: &File) -> io::Result<bool> {
    let (Some(hidden), old_path) = (&new.hidden, new.place.path()) else { return Ok(false) };
    let listed = match new.private {
        true => admit_only_this_user(&hidden.entry.path()),
        // Under a list that denies us these, the new file could be neither named nor removed.
        false => (File::options().access_mode(DELETE | FILE_WRITE_ATTRIBUTES).open(&old_path))
            .and_then(|_| copy_access_list(&old_path, &hidden.entry.path())),
    };
    let lost = old.metadata()?.file_attributes() & !new.file.metadata()?.file_attributes();
    Ok(listed.err().is_none_or(|e| is_unsupported(&e)) && lost & FILE_ATTRIBUTE_ENCRYPTED == 0)
}
