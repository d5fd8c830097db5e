//! Which list of readers stands above a file. Only where the file really lies counts, and not the
//! links or `..` in the path that led to it.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::walk::Visit;

/// How passage and gopass name the list of a folder's readers.
pub(super) const LIST: &str = ".age-recipients";

/// The folders that were named, each as it was typed and without links.
pub(super) struct Roots<'a>(Vec<(&'a Path, PathBuf)>);

impl<'a> Roots<'a> {
    pub(super) fn new(paths: &'a [PathBuf]) -> Self {
        // A folder whose place cannot be found gets a made-up one, which lies within no other.
        let real = |path: &Path, index| path.canonicalize().unwrap_or(format!("?{index}").into());
        let folders = paths.iter().filter(|path| path.is_dir()).enumerate();
        Self(folders.map(|(index, path)| (&**path, real(path, index))).collect())
    }

    /// A walk follows no link below a folder that was named, so only the longest such start counts.
    pub(super) fn real_path(&self, file: &Visit<'_>) -> PathBuf {
        let below = self.0.iter().filter(|_| !file.named);
        let below =
            below.filter_map(|(typed, real)| Some((real, file.path.strip_prefix(typed).ok()?)));
        let nearest = below.min_by_key(|(_, rest)| rest.as_os_str().len());
        let own = || file.path.canonicalize().unwrap_or(file.path.into());
        nearest.map_or_else(own, |(real, rest)| real.join(rest))
    }

    /// The way to a real folder from the outermost named one that holds it, and how deep that goes.
    pub(super) fn outermost(&self, folder: &Path) -> Option<(PathBuf, usize)> {
        let ways = self
            .0
            .iter()
            .filter_map(|(typed, real)| Some((typed, folder.strip_prefix(real).ok()?)));
        let (typed, rest) = ways.max_by_key(|(_, rest)| rest.as_os_str().len())?;
        Some((typed.join(rest), rest.components().count()))
    }
}

/// A list under a name such as `.age-recipients.txt` would let its files fall to a wider one above.
pub(super) fn is_misnamed_list(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.replace(['_', '.', ' '], "-").contains("age-recipient")
        && path.with_file_name(LIST).symlink_metadata().is_err()
}

/// The list of each folder that has been asked about, so that a deep tree is climbed only once.
#[derive(Default)]
pub(super) struct Nearest(HashMap<PathBuf, Option<PathBuf>>);

impl Nearest {
    /// A list that cannot be read still counts, so that its files never fall to a wider one above.
    pub(super) fn list(&mut self, folder: &Path, most_up: usize) -> Option<PathBuf> {
        let own = |folder: &Path| {
            let list = folder.join(LIST);
            let is_absent = list.symlink_metadata().is_err_and(|e| e.kind() == ErrorKind::NotFound);
            (!is_absent).then_some(Some(list))
        };
        let mut above = folder.ancestors().take(most_up.saturating_add(1));
        let list =
            above.find_map(|folder| self.0.get(folder).cloned().or_else(|| own(folder))).flatten();
        self.0.insert(folder.into(), list.clone());
        list
    }
}
