//! Opening an output, unless that would endanger a file.

use std::fs::{self, File, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;

use nieder_file::internal;
use nieder_os::{Staged, Terms, Waiting};

use super::place::Place;
use super::target::{Old, Target};
use crate::claims::Claims;
use crate::error::{Error, Result};
use crate::system::{is_write_protected, names_stdout, widen_pipe};

pub(super) enum Sink {
    /// Standard output, a pipe or a device.
    Stream(Waiting<File>),
    File(Staged),
}

impl Sink {
    pub(super) fn open(target: Target<'_>, name: &str, claims: &mut Claims) -> Result<Self> {
        let replace = target.replaces();
        let stream = match target.path.map(|path| (path, Place::of(path))) {
            None => nieder_os::stdout()?,
            Some((_, Err(error))) => return Err(error),
            Some((_, Ok(Place::Stream { disk: true }))) if !replace => {
                return Err(Error::new("this is a disk").hint("add --force to write over it"));
            }
            Some((path, Ok(Place::Stream { .. }))) if names_stdout(path) => nieder_os::stdout()?,
            Some((path, Ok(Place::Stream { .. }))) => {
                // Appending keeps what `>>` put behind a descriptor.
                let append = cfg!(unix) && fs::metadata(path)?.is_file();
                OpenOptions::new().write(true).append(append).open(path)?
            }
            Some((path, Ok(Place::File(resolved)))) => {
                if target.old != Old::Rewritten {
                    guard_old_file(&resolved, name, claims)?;
                }
                claims.promise(&resolved, name)?;
                if !replace && path.symlink_metadata().is_ok() {
                    return Err(exists(target.if_exists));
                }
                if target.old == Old::ReplacedIfWritable && is_write_protected(&resolved) {
                    let error = Error::new("the file is write-protected");
                    return Err(error.hint("choose another name, or add --force to replace it"));
                }
                let terms = Terms { replace, private: target.private };
                return Ok(Self::File(Staged::create(resolved, terms)?));
            }
        };
        claims.write(&stream, name)?;
        widen_pipe(&stream);
        Ok(Self::Stream(Waiting(stream)))
    }
}

/// Only its name tells a locked key from any other file under a passphrase.
pub fn is_named_as_key(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("key"))
}

/// Refuses to replace a file that this run uses, or any secret key.
fn guard_old_file(path: &Path, name: &str, claims: &mut Claims) -> Result<()> {
    let named_as_key = is_named_as_key(path);
    let is_key = match File::open(path) {
        Ok(file) => {
            claims.write(&file, name)?;
            internal::resembles_secret_key(&file, named_as_key)
        }
        Err(error) if error.kind() == ErrorKind::NotFound => false,
        // A file that cannot be read is none of this run's inputs.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => named_as_key,
        Err(error) => return Err(error.into()),
    };
    if is_key {
        return Err(Error::taken("the file already exists, and is a secret key")
            .hint("a key is never replaced: choose another name, or move it away"));
    }
    Ok(())
}

pub(super) fn exists(hint: &str) -> Error {
    Error::taken("the file already exists").hint(hint)
}
