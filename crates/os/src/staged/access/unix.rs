//! Owners, modes, ACLs and extended attributes.
//!
//! The new file starts with mode 0600. Each step that opens it up is taken only if those before
//! it succeeded, so a failure leaves it more private and never less.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use xattr::FileExt;

use crate::durable::is_unsupported;

const POSIX_ACL: &str = "system.posix_acl_access";
const ACLS: [&str; 4] = [POSIX_ACL, "system.nfs4_acl", "system.cifs_acl", "system.richacl"];
/// These vouch for the old contents, as the set-user-ID bit does.
const NOT_HANDED_ON: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

/// For mounts that disregard the mode with which a file is made, and do honour `chmod`.
pub(super) fn make_private(file: &File) {
    if file.metadata().is_ok_and(|new| new.mode() & 0o077 != 0) {
        set_mode(file, 0o600);
    }
}

/// Gives `file` the owner, permissions and extended attributes of the file at `path`, and tells
/// whether all of them could be given.
pub(super) fn inherit(file: &File, path: &Path, old: &Metadata, private: bool) -> io::Result<bool> {
    let new = file.metadata()?;
    let names: io::Result<Vec<OsString>> = match xattr::list(path) {
        Err(error) if is_unsupported(&error) => Ok(Vec::new()),
        names => names.map(Iterator::collect),
    };
    let listed = names.is_ok();
    let (acls, mut others): (Vec<_>, Vec<_>) =
        names.into_iter().flatten().partition(|name| is_among(name, &ACLS));
    others.retain(|name| !is_among(name, &NOT_HANDED_ON));
    let lost = others.iter().filter(|name| !copy(path, file, name)).count();

    let same_group = new.gid() == old.gid() || fchown(file, None, Some(old.gid())).is_ok();
    // NFS and SMB show an ACL on every file, but a POSIX one is there because somebody wanted it.
    let has_posix_acl = acls.iter().any(|name| name == POSIX_ACL);
    let same_readers = if private && !has_posix_acl {
        // Nobody but the owner gets in, whatever the group and the folder's default ACL are.
        set_mode(file, old.mode() & 0o400 | 0o200);
        true
    } else if !listed || !(has_posix_acl || remove_acl(file)) {
        false
    } else if same_group {
        acls.iter().all(|name| copy(path, file, name)) && set_mode(file, old.mode() & 0o777)
    } else {
        // Members of the old group become others, and others may be in the new group.
        let both = old.mode() & old.mode() >> 3 & 0o7;
        let _ = acls.is_empty() && set_mode(file, old.mode() & 0o700 | both << 3 | both);
        false
    };
    // Last, because only the owner may take the steps above.
    let same_owner = new.uid() == old.uid() || fchown(file, Some(old.uid()), None).is_ok();

    if file.metadata()?.mode() & !old.mode() & 0o044 != 0 {
        return Err(io::Error::other(
            "this file system would let more people read the new file than the old one",
        ));
    }
    Ok(listed && lost == 0 && same_readers && same_owner)
}

fn is_among(name: &OsStr, names: &[&str]) -> bool {
    names.iter().any(|other| name == *other)
}

fn copy(from: &Path, to: &File, name: &OsStr) -> bool {
    let Ok(Some(value)) = xattr::get(from, name) else { return false };
    to.get_xattr(name).is_ok_and(|has| has.as_ref() == Some(&value))
        || to.set_xattr(name, &value).is_ok()
}

/// Removes what the folder's default ACL gave the file, which a wider mode would bring into force.
fn remove_acl(file: &File) -> bool {
    match file.get_xattr(POSIX_ACL) {
        Ok(acl) => acl.is_none() || file.remove_xattr(POSIX_ACL).is_ok(),
        Err(error) => is_unsupported(&error) || !cfg!(target_os = "linux"),
    }
}

/// Leaves a mode that is right alone: `chmod` may be missing, and on NFS it rewrites the ACL.
fn set_mode(file: &File, mode: u32) -> bool {
    file.metadata().is_ok_and(|now| now.mode() & 0o777 == mode)
        || file.set_permissions(Permissions::from_mode(mode)).is_ok()
}
