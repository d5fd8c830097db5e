//! Making a file private, and handing on who may use a file to the one that replaces it.
#![cfg_attr(not(windows), allow(unused_variables, reason = "only Windows goes by the file's name"))]

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::io;
use std::path::Path;

use super::Held;

/// A file system without permissions is no reason to refuse the work.
pub(super) fn make_private(file: &File, held: &Held) {
    #[cfg(unix)]
    unix::make_private(file);
    #[cfg(windows)]
    {
        let (_, Held::Hidden(name)) = (file, held) else { return };
        let _ = crate::raw::admit_only_this_user(name);
    }
}

/// Guards `file` as the file at `old` is guarded, if there is one, and tells whether it could.
pub(super) fn inherit(file: &File, held: &Held, old: &Path, private: bool) -> io::Result<bool> {
    let facts = match old.symlink_metadata() {
        Ok(facts) if facts.is_file() => facts,
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => return Ok(true),
    };
    make_private(file, held);
    #[cfg(unix)]
    return unix::inherit(file, old, &facts, private);
    #[cfg(windows)]
    if let Held::Hidden(name) = held {
        let same_readers = match private {
            true => windows::succeeded(crate::raw::admit_only_this_user(name)),
            false => windows::hand_on_access_list(old, name),
        };
        return Ok(same_readers && !windows::loses_encryption(&facts, &file.metadata()?));
    }
    #[cfg(not(unix))]
    Ok(true)
}
