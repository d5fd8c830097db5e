//! Moving a file from its hidden name to its own, with whatever calls the file system has.

use std::io::{self, ErrorKind};

use super::hidden::Hidden;
use crate::durable::is_unsupported;
use crate::folder::Rename;
use crate::{Entry, Facts};

/// The file that was to be replaced is no longer the one that was seen, and has been left alone.
#[derive(Debug)]
pub struct Changed;

impl std::fmt::Display for Changed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("it was changed or removed while the command ran, and is left as it is")
    }
}

impl std::error::Error for Changed {}

fn changed() -> io::Error {
    io::Error::other(Changed)
}

/// Where the file is that had the name before.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Old {
    Nowhere,
    /// Under the new file's hidden name.
    Exchanged,
    Aside,
    Gone,
}

/// How file systems and sandboxes say that they lack a call.
pub(super) fn is_refusal(error: &io::Error) -> bool {
    is_unsupported(error) || error.kind() == ErrorKind::PermissionDenied
}

/// Moves `new` to a name that was free. The system itself refuses a name that has been taken
/// since, so of two runs that race only one succeeds.
pub(super) fn add(new: &mut Hidden, place: &Entry) -> io::Result<()> {
    match new.entry.rename(place, Rename::NoReplace) {
        Err(error) if is_refusal(&error) => {}
        result => return result.map(|()| new.release()),
    }
    match new.entry.link(place) {
        Err(error) if is_refusal(&error) => {}
        result => return result,
    }
    // FAT, and many FUSE and SMB mounts, have neither call. An empty file reserves the name.
    drop(place.create(0o600)?);
    let moved =
        new.entry.rename(place, Rename::Replace).or_else(|error| match is_in_the_way(&error) {
            true => place.remove().and_then(|()| new.entry.rename(place, Rename::Replace)),
            false => Err(error).inspect_err(|_| drop(place.remove())),
        });
    moved.map(|()| new.release())
}

/// SFTP and some SMB servers rename only to a free name.
fn is_in_the_way(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::AlreadyExists | ErrorKind::PermissionDenied)
}

/// Moves `new` over the file at `place`, if that is still the one that was `seen`. With `keep_old`,
/// the old file is never [`Old::Gone`].
pub(super) fn replace(
    new: &mut Hidden,
    place: &Entry,
    seen: Option<&Facts>,
    keep_old: bool,
) -> io::Result<Old> {
    if let Some(seen) = seen {
        let check = || match place.facts()? {
            Some(now) if seen.is_unchanged(&now) => Ok(()),
            _ => Err(changed()),
        };
        let ours = new.entry.facts()?.ok_or(ErrorKind::NotFound)?;
        check()?;
        match new.entry.rename(place, Rename::Exchange) {
            Ok(()) => return keep_newest(new, place, *seen, ours).map(|()| Old::Exchanged),
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(changed()),
            // The window between the check and the rename is then as short as it can be.
            Err(error) if is_refusal(&error) || is_in_the_way(&error) => check()?,
            Err(error) => return Err(error),
        }
    }
    if !keep_old {
        match new.entry.rename(place, Rename::Replace) {
            Err(error) if is_in_the_way(&error) => {}
            result => return result.map(|()| new.release()).map(|()| Old::Gone),
        }
    }
    step_aside(new, place, seen).map(|()| Old::Aside)
}

/// After an exchange, checks that what came out is what was `expected`. Any other file is another
/// writer's and newer than the one `placed`, so it goes back, by an exchange that is checked too.
fn keep_newest(
    new: &mut Hidden,
    place: &Entry,
    mut expected: Facts,
    mut placed: Facts,
) -> io::Result<()> {
    let mut result = Ok(());
    let error = loop {
        match new.entry.facts() {
            Ok(Some(found)) if !expected.has_same_contents(&found) => {
                (expected, placed, result) = (placed, found, Err(changed()));
            }
            Ok(_) => return result,
            Err(error) => break error,
        }
        match new.entry.rename(place, Rename::Exchange) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::NotFound => return result,
            Err(error) => break error,
        }
    };
    // No later run may take it for a leftover.
    let hidden = new.entry.beside(std::path::Path::new(&new.entry.name).with_extension("kept"));
    let kept = new.entry.rename(&hidden, Rename::Replace).map_or(&new.entry, |()| &hidden);
    let name = kept.name.display().to_string();
    new.release();
    Err(io::Error::other(format!("{error}; the new file is in place, and the old one is {name}")))
}

fn step_aside(new: &mut Hidden, place: &Entry, seen: Option<&Facts>) -> io::Result<()> {
    let aside = place.aside();
    place.rename(&aside, Rename::Replace)?;
    let moved = aside.facts().and_then(|found| match (seen, found) {
        // Some file systems number a file by its name.
        (Some(seen), Some(found)) if !seen.has_same_contents(&Facts { id: seen.id, ..found }) => {
            Err(changed())
        }
        _ => add(new, place),
    });
    let Err(error) = moved else { return Ok(()) };
    if matches!(place.facts(), Ok(None)) && aside.rename(place, Rename::Replace).is_ok() {
        return Err(error);
    }
    // While the new file has its hidden name, the next run knows that it is not in place.
    new.release();
    Err(place.left_aside(error))
}
