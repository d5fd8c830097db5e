//! The access lists of Windows.
//!
//! The new file starts with a list that admits only its maker, so a failure leaves it more private
//! and never less.

use std::fs::{File, Metadata};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_ATTRIBUTE_ENCRYPTED, FILE_WRITE_ATTRIBUTES,
};

use crate::durable::is_unsupported;
use crate::raw::copy_access_list;

/// Tells whether `new` now has the list of `old`, or the file system has no lists.
pub(super) fn hand_on_access_list(old: &Path, new: &Path) -> bool {
    // Under a list that denies us these, the new file could be neither named nor removed.
    let leaves_us_in =
        File::options().access_mode(DELETE | FILE_WRITE_ATTRIBUTES).open(old).is_ok();
    leaves_us_in && succeeded(copy_access_list(old, new))
}

/// Whether a list was set, or the file system has none.
pub(super) fn succeeded(result: std::io::Result<()>) -> bool {
    result.err().is_none_or(|error| is_unsupported(&error))
}

/// Whether the file system encrypts only the old file.
pub(super) fn loses_encryption(old: &Metadata, new: &Metadata) -> bool {
    old.file_attributes() & !new.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0
}
