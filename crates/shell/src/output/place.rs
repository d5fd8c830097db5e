//! What an output path leads to.

use std::fs;
use std::io::ErrorKind;
use std::path::{self, Component, Path, PathBuf, Prefix};

use crate::error::{Error, Result};
use crate::system::{is_disk, is_planted};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Place {
    /// A device, a pipe or an open descriptor: written directly.
    Stream { disk: bool },
    /// A regular file or a free name. The path has no links in it, so replacing the file keeps
    /// the links that lead to it.
    File(PathBuf),
}

impl Place {
    pub(super) fn of(path: &Path) -> Result<Self> {
        if let Some(device) = Self::of_windows_device(path) {
            return Ok(device);
        }
        let stream = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(folder()),
            Ok(old) if !old.is_file() => Some(Self::Stream { disk: is_disk(old.file_type()) }),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
            _ => None,
        };
        let mut path = path.to_owned();
        for _ in 0..=MAX_LINKS {
            let (parent, resolved) = match resolve_folder(&path) {
                Ok(found) => found,
                // A stream can be written even where its folder cannot be looked up.
                Err(error) => return stream.ok_or(error),
            };
            if lists_descriptors(&parent) {
                return Ok(stream.unwrap_or(Self::Stream { disk: false }));
            }
            if is_planted(&resolved, &parent) {
                return Err(Error::new(
                    "another user has put a file of this name in a shared folder",
                )
                .hint("they could read or redirect the output; choose another name"));
            }
            match fs::read_link(&resolved) {
                Ok(next) => path = parent.join(next),
                Err(_) => return Ok(stream.unwrap_or(Self::File(resolved))),
            }
        }
        Err(Error::new("too many levels of symbolic links"))
    }

    /// Windows has no metadata for a device, and to ask for that of a pipe would connect to it. So
    /// these go by their full name, which for `NUL` is `\\.\NUL`. No other system has such prefixes.
    fn of_windows_device(path: &Path) -> Option<Self> {
        const NO_DISKS: [&str; 6] = ["NUL", "CON", "COM", "LPT", "AUX", "PRN"];
        let full = cfg!(windows).then(|| path::absolute(path))?.ok()?;
        let Component::Prefix(prefix) = full.components().next()? else { return None };
        match prefix.kind() {
            Prefix::DeviceNS(name) | Prefix::Verbatim(name) | Prefix::UNC(_, name)
                if name.eq_ignore_ascii_case("pipe") =>
            {
                Some(Self::Stream { disk: false })
            }
            Prefix::DeviceNS(name) | Prefix::Verbatim(name) if full.file_name().is_none() => {
                let name = name.to_string_lossy().to_uppercase();
                Some(Self::Stream { disk: !NO_DISKS.iter().any(|start| name.starts_with(start)) })
            }
            _ => None,
        }
    }
}

/// The real folder that `path` lies in, and `path` within it.
fn resolve_folder(path: &Path) -> Result<(PathBuf, PathBuf)> {
    // `file_name` overlooks a final `/` or `/.`, which say that a folder is meant.
    let text = path.to_string_lossy();
    let last = text.rsplit(path::is_separator).next();
    let name = path.file_name().filter(|_| !matches!(last, Some("" | "."))).ok_or_else(folder)?;
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let parent = parent.unwrap_or(Path::new("."));
    let real = parent.canonicalize().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::new(format!("there is no folder {}", parent.display()))
            .hint("make the folder first, or check the name"),
        _ => error.into(),
    })?;
    // Windows drops a name's final dots and spaces, but not in the form of path that `real` has.
    let usual = if cfg!(windows) { path::absolute(path)? } else { name.into() };
    let resolved = real.join(usual.file_name().ok_or_else(folder)?);
    Ok((real, resolved))
}

/// Whether the entries of `folder` are open descriptors, as `/dev/stdout` is. The shell has opened
/// the file behind one, and would go on writing to the old file if we put a new one in its place.
fn lists_descriptors(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

fn folder() -> Error {
    Error::new("this is a folder").hint("give the output a file name")
}
