//! Owners, modes, ACLs and extended attributes.
//!
//! The new file starts with mode 0600, and is opened up only once all else is as in the old one.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use xattr::FileExt;

use super::Staged;
use crate::durable::is_unsupported;

const POSIX_ACL: &str = "system.posix_acl_access";
const ACLS: [&str; 4] = [POSIX_ACL, "system.nfs4_acl", "system.cifs_acl", "system.richacl"];

/// These vouch for the old contents, as the set-user-ID bit does.
const NOT_HANDED_ON: [&str; 4] =
    ["security.capability", "security.evm", "security.ima", "com.apple.provenance"];

/// For mounts that disregard the mode with which a file is made, and do honour `chmod`. A file
/// system without permissions is no reason to refuse the work.
pub(super) fn make_private(new: &Staged) {
    if new.file.metadata().is_ok_and(|now| now.mode() & 0o077 != 0) {
        set_mode(&new.file, 0o600);
    }
}

/// Gives the new file the owner, permissions and extended attributes of the `old` one, and tells
/// whether all of them could be given.
pub(super) fn inherit(Staged { file, private, .. }: &Staged, old: &File) -> io::Result<bool> {
    let names: Vec<OsString> = match old.list_xattr() {
        Err(error) if is_unsupported(&error) => Vec::new(),
        names => names?.filter(|name| !is_among(name, &NOT_HANDED_ON)).collect(),
    };
    let (acls, others): (Vec<_>, Vec<_>) = names.iter().partition(|name| is_among(name, &ACLS));
    let copy_all = |names: &[&OsString]| names.iter().all(|name| copy(old, file, name));
    let (new, old) = (file.metadata()?, old.metadata()?);
    let same_group = new.gid() == old.gid() || fchown(file, None, Some(old.gid())).is_ok();
    // NFS and SMB show an ACL on every file, but a POSIX one is there because somebody wanted it.
    let has_posix_acl = acls.iter().any(|name| *name == POSIX_ACL);
    let kept = copy_all(&others)
        && if *private && !has_posix_acl {
            // Nobody but the owner gets in, whatever the group and the folder's default ACL are.
            set_mode(file, old.mode() & 0o400 | 0o200);
            true
        } else {
            // The group does not matter if it may do just what all others may.
            (same_group || (acls.is_empty() && (old.mode() ^ old.mode() >> 3) & 0o7 == 0))
                && (has_posix_acl || remove_acl(file))
                && copy_all(&acls)
                && set_mode(file, old.mode() & 0o777)
        };
    // Last, because only the owner may take the steps above.
    let same_owner = new.uid() == old.uid() || fchown(file, Some(old.uid()), None).is_ok();
    if file.metadata()?.mode() & !old.mode() & 0o044 != 0 {
        return Err(io::Error::other(
            "this file system would let more people read the new file than the old one",
        ));
    }
    Ok(kept && same_owner)
}

fn is_among(name: &OsStr, names: &[&str]) -> bool {
    names.iter().any(|other| name == *other)
}

fn copy(from: &File, to: &File, name: &OsStr) -> bool {
    let Ok(Some(value)) = from.get_xattr(name) else { return false };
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
