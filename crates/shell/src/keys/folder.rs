//! The `.pub` files of a folder: all of them for `-R FOLDER`, or the one that a short name means.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use nieder_file::{Fingerprint, KeyKind, PublicKey};

use crate::claims::not_stdin;
use crate::error::{About, Error, Result};
use crate::terminal::{note, quoted};

/// In the order of their names. Subfolders are not searched.
fn pub_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let is_pub =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pub"));
    let paths = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths =
        paths.filter(|path| path.as_ref().map_or(true, is_pub)).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// The files that `-R FOLDER` stands for. As with `*.pub`, a hidden one is not among them, so that
/// `ls` shows everyone who can read the output.
pub(super) fn members(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_hidden = |path: &PathBuf| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let all = pub_files(folder).about(folder.display())?;
    let (hidden, members): (Vec<_>, Vec<_>) = all.into_iter().partition(is_hidden);
    for path in hidden {
        note(format!("{} is left out: it is a hidden file", quoted(&path)));
    }
    // Opening a pipe would wait for ever.
    if let Some(path) = members.iter().find(|path| !path.is_file()) {
        let error =
            Error::new("this is not a regular file, nor a link to one").about(path.display());
        return Err(
            error.hint("-R FOLDER takes every .pub file; put the key there, or move this away")
        );
    }
    if members.is_empty() {
        let error = Error::new("the folder holds no .pub file").about(folder.display());
        return Err(error.hint("subfolders are not searched; to give a list, name its file"));
    }
    Ok(members)
}

/// The `.pub` files beside a list. Anyone may have put one there, so only its fingerprint counts,
/// and one that cannot be read is just not the key.
#[derive(Default)]
pub(super) struct Neighbours {
    /// The list, until the first search has read its folder.
    list: Option<PathBuf>,
    unread: Vec<PathBuf>,
    /// Where the keys that were read are. Each would take a megabyte to keep.
    known: HashMap<Fingerprint, PathBuf>,
    /// The files that gave a key.
    pub(super) used: Vec<PathBuf>,
}

impl Neighbours {
    /// Standard input lies in no folder.
    pub(super) fn of(list: Option<&Path>) -> Self {
        let list = not_stdin(list).map(Path::to_owned);
        Self { list, ..Self::default() }
    }

    pub(super) fn find(&mut self, fingerprint: Fingerprint) -> Option<PublicKey> {
        if let Some(list) = self.list.take() {
            // A list that is a link has two folders.
            let paths = [std::path::absolute(&list), list.canonicalize()].into_iter().flatten();
            let mut folders: Vec<_> =
                paths.filter_map(|path| Some(path.parent()?.to_owned())).collect();
            folders.dedup();
            self.unread =
                folders.iter().flat_map(|folder| pub_files(folder).unwrap_or_default()).collect();
        }
        self.unread.extend(self.known.remove(&fingerprint));
        while let Some(path) = self.unread.pop() {
            let file = path.is_file().then(|| File::open(&path).ok()).flatten();
            let Some(key) = file.and_then(|file| PublicKey::read(file).ok()) else { continue };
            if key.fingerprint() == fingerprint && matches!(key.kind(), KeyKind::Standard(_)) {
                self.used.push(path);
                return Some(key);
            }
            self.known.insert(key.fingerprint(), path);
        }
        None
    }
}
