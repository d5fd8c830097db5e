//! What an output's path leads to, and opening that.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{self, Component, Path, Prefix};

use nieder_os::{Entry, Facts, Kind, Replaces, Staged};

use super::old::Doubts;
use super::target::{Old, Target};
use crate::context::Context;
use crate::error::{Error, Result};

pub(super) enum Sink {
    /// Standard output, a pipe or a device.
    Stream(File, Kind),
    File(Staged),
}

impl Sink {
    pub(super) fn open(target: Target<'_>, name: &str, cx: &Context) -> Result<(Self, Doubts)> {
        let stream = match (target.path, target.place) {
            (_, Some(place)) => return Self::file(place.clone(), target, name, cx),
            (Some(path), None) if !nieder_os::names_stream(path, 1) => match place_of(path)? {
                Place::File(_)
                    if matches!(target.old, Old::Kept) && path.is_symlink() && !path.exists() =>
                {
                    return Err(super::old::exists(target.if_exists));
                }
                Place::File(place) => return Self::file(place, target, name, cx),
                Place::Stream(Kind::Disk) if matches!(target.old, Old::Kept) => {
                    return Err(Error::new("this is a disk").hint("add --force to write over it"));
                }
                // Appending keeps what `>>` put behind a descriptor.
                Place::Stream(kind) => {
                    File::options().write(true).append(kind == Kind::File).open(path)?
                }
            },
            _ => nieder_os::stdout()?,
        };
        let facts = Facts::of(&stream)?;
        cx.claims().write(&facts, name)?;
        nieder_os::widen_pipe(&stream);
        Ok((Self::Stream(stream, facts.kind), Doubts::default()))
    }

    fn file(place: Entry, target: Target<'_>, name: &str, cx: &Context) -> Result<(Self, Doubts)> {
        cx.claims().promise(&place, name)?;
        let (replaces, doubts) = match target.old {
            Old::Rewritten(input) => {
                cx.claims().change(input.facts(), name)?;
                input.facts().outlast_tick();
                (Replaces::File(input.file.clone(), *input.facts()), Doubts::default())
            }
            _ => {
                place.recover()?;
                super::old::examine(&place, target, name, cx)?
            }
        };
        Ok((Self::File(Staged::create(place, replaces, target.private)?), doubts))
    }
}

enum Place {
    /// A device, a pipe or an open descriptor, which is written directly. The shell has opened the
    /// file behind a descriptor, and would go on writing to it if we put a new one in its place.
    Stream(Kind),
    /// A regular file or a free name.
    File(Entry),
}

fn place_of(path: &Path) -> Result<Place> {
    if let Some(kind) = windows_device(path) {
        return Ok(Place::Stream(kind));
    }
    let folder = || Error::new("this is a folder").hint("give the output a file name");
    let place = Entry::at(path).and_then(Entry::resolve).map_err(|error| match error.kind() {
        ErrorKind::IsADirectory => folder(),
        ErrorKind::NotFound => {
            Error::new(format!("there is no folder {}", nieder_os::folder_of(path).display()))
                .hint("make the folder first, or check the name")
        }
        _ => Error::from(error).hint("choose another name"),
    })?;
    Ok(match place.facts()?.map(|facts| facts.kind) {
        Some(Kind::Folder) => return Err(folder()),
        Some(Kind::Link) => Place::Stream(behind_descriptor(path)?),
        Some(Kind::File) if place.folder.lists_descriptors() => Place::Stream(Kind::File),
        None | Some(Kind::File) => Place::File(place),
        Some(kind) => Place::Stream(kind),
    })
}

fn behind_descriptor(path: &Path) -> io::Result<Kind> {
    let kind = fs::metadata(path)?.file_type();
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&kind) {
        return Ok(Kind::Disk);
    }
    Ok(if kind.is_file() { Kind::File } else { Kind::Device })
}

/// Windows has no metadata for a device, and to ask for that of a pipe would connect to it. So
/// these go by their full name, which for `NUL` is `\\.\NUL`. No other system has such prefixes.
fn windows_device(path: &Path) -> Option<Kind> {
    const NO_DISKS: [&str; 6] = ["NUL", "CON", "COM", "LPT", "AUX", "PRN"];
    let full = cfg!(windows).then(|| path::absolute(path))?.ok()?;
    let Component::Prefix(prefix) = full.components().next()? else { return None };
    match prefix.kind() {
        Prefix::DeviceNS(name) | Prefix::Verbatim(name) | Prefix::UNC(_, name)
            if name.eq_ignore_ascii_case("pipe") =>
        {
            Some(Kind::Pipe)
        }
        Prefix::DeviceNS(name) | Prefix::Verbatim(name) if full.file_name().is_none() => {
            let name = name.to_string_lossy().to_uppercase();
            let is_disk = !NO_DISKS.iter().any(|start| name.starts_with(start));
            Some(if is_disk { Kind::Disk } else { Kind::Device })
        }
        _ => None,
    }
}
