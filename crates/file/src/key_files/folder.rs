//! The key files of a folder. Subfolders are not searched.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::list::Entry;
use super::{KeyReader, key_text};
use crate::text::source::Peeked;
use crate::{Error, Kind, Problem, Result, classify};

/// A folder that is named like a key does not take that key's place.
pub(super) fn is_folder(path: &Path) -> bool {
    path != "-" && key_text(path).is_none() && path.is_dir()
}

/// Whether the path names a regular file. On some systems, what `/dev/stdin` leads to keeps its
/// position when it is opened again.
pub(super) fn is_file(path: &Path) -> bool {
    path != "-" && path != "/dev/stdin" && !path.starts_with("/dev/fd") && path.is_file()
}

pub(super) fn is_pub(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pub"))
}

fn paths(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files that a folder stands for, and its other paths. As with `*.pub`, a hidden file is no
/// member, so that `ls` shows everyone who can read the output.
pub(super) fn members(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let at = |path: &Path, error: Error| error.in_file(&path.to_string_lossy());
    let all = paths(folder).map_err(|error| at(folder, Error::Read(error)))?;
    let (members, others): (Vec<_>, _) =
        all.into_iter().partition(|path| is_pub(path) && !name(path).starts_with('.'));
    // Opening a pipe would wait for ever.
    match members.iter().find(|path| !path.is_file()) {
        Some(path) => Err(at(path, Problem::NotAFile.into())),
        None if members.is_empty() => Err(at(folder, Problem::NoPubFile.into())),
        None => Ok((members, others)),
    }
}

/// Fails if one of a folder's `others` holds a public key that is not `taken`. A README may show
/// any key, and an encrypted file may be the output, so neither is opened.
pub(super) fn refuse_unused(reader: &KeyReader, others: &[PathBuf], taken: &[Entry]) -> Result<()> {
    let taken: HashSet<String> =
        taken.iter().filter(|_| !others.is_empty()).map(Entry::id).collect();
    let is_exempt = |name: String| {
        name.starts_with("readme") || name.ends_with(".age") || name.ends_with(".nie")
    };
    for path in others.iter().filter(|path| !is_exempt(name(path)) && path.is_file()) {
        let is_public = reader.open(path).and_then(Peeked::new).is_ok_and(|file| {
            classify(file.head()) == Kind::PublicKey || file.head().starts_with(b"Public key: age1")
        });
        // A path holds no key.
        let is_taken =
            |entry: &Entry| matches!(entry, Entry::Path(..)) || taken.contains(&entry.id());
        if is_public && !reader.load(path).is_ok_and(|all| all.iter().all(is_taken)) {
            return Err(Error::from(Problem::UnusedKeyFile).in_file(&path.to_string_lossy()));
        }
    }
    Ok(())
}

/// The file that a line of `list` names. If the list is a link, that is relative to its target.
pub(super) fn beside(list: &Path, line: &str) -> Result<PathBuf> {
    if !is_file(list) {
        return Err(Problem::MisplacedPath.into());
    }
    let list =
        if list.is_symlink() { list.canonicalize().map_err(Error::Read)? } else { list.into() };
    let path = list.with_file_name(line);
    // Opening a pipe would wait for ever.
    if path.exists() && !path.is_file() { Err(Problem::NotAFile.into()) } else { Ok(path) }
}

/// The `.pub` files beside a list. One that is a link has two folders.
pub(super) fn neighbours(list: &Path) -> Vec<PathBuf> {
    let places = [std::path::absolute(list), list.canonicalize()].into_iter().flatten();
    let mut folders = Vec::from_iter(places.filter_map(|path| path.parent()?.canonicalize().ok()));
    folders.dedup();
    folders.retain(|_| is_file(list));
    let all = folders.iter().flat_map(|folder| paths(folder).unwrap_or_default());
    all.filter(|path| is_pub(path) && path.is_file()).collect()
}
