//! Which files some paths stand for: first the files that are named, then those in the folders.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::vec;

use nieder_os::{Entry, FileId, Folder, Kind, folder_of};
use nieder_shell::context::lock;
use nieder_shell::{About, Error, Result};

use super::{Skip, Work};

/// These hold history and checksums, which only their own program may change.
const VERSION_CONTROL: [&str; 7] = [".git", ".hg", ".svn", ".bzr", ".jj", ".pijul", "_darcs"];

/// Folders below this depth are closed while a subfolder is walked, and regained through `..`.
pub(super) const KEPT_OPEN: usize = 8;

pub(super) struct Found {
    pub(super) path: PathBuf,
    /// Whether the user named it, and not just its folder.
    pub(super) named: bool,
    pub(super) what: What,
}

pub(super) enum What {
    /// A regular file and its length, with the name that it was found under, which may be a link.
    File {
        place: Entry,
        len: u64,
        found_as: Entry,
    },
    /// Something that the user named for reading, which may be a pipe.
    Stream,
    Link(Entry),
    Skipped(Skip),
}

/// Each folder is listed whole, in the order of its names, before any of its files is given out.
#[derive(Default)]
pub(super) struct Files {
    named_files: vec::IntoIter<PathBuf>,
    named_folders: vec::IntoIter<PathBuf>,
    /// Whether a named path may be anything that can be read.
    takes_streams: bool,
    /// Whether a file counts once, whatever links are named that lead to it.
    in_place: bool,
    /// Whether what killed runs left is put right.
    recovers: bool,
    /// The last named file's folder, which the next one is likely to share.
    last_folder: Option<(PathBuf, Entry)>,
    seen_names: HashSet<(FileId, OsString)>,
    pub(super) seen_folders: HashSet<FileId>,
    /// The path of the deepest of the `levels`.
    path: PathBuf,
    levels: Vec<Level>,
}

struct Level {
    folder: Option<Arc<Folder>>,
    id: FileId,
    names: vec::IntoIter<OsString>,
}

impl Files {
    pub(super) fn new(paths: &[PathBuf], work: Work, recovers: bool) -> Self {
        let (folders, files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|p| is_folder(p));
        let (named_files, named_folders) = (files.into_iter(), folders.into_iter());
        let takes_streams = matches!(work, Work::Listing | Work::Checking);
        let in_place = matches!(work, Work::Rewriting | Work::Rehearsing);
        Self { named_files, named_folders, takes_streams, in_place, recovers, ..Self::default() }
    }

    /// The files under an open folder.
    pub(super) fn under(folder: Folder) -> Result<Self> {
        let mut files = Self::default();
        files.descend(folder, PathBuf::new()).map(|()| files)
    }

    /// Calls `drain` for the named files and then for the folders, where there are any. So no
    /// folder is listed while a file that was named in it still has hidden names.
    pub(super) fn named_files_then_folders(
        files: &Mutex<Self>,
        drain: impl Fn() -> Result<()>,
    ) -> Result<()> {
        let folders = std::mem::take(&mut lock(files).named_folders);
        if lock(files).named_files.len() > 0 {
            drain()?;
        }
        lock(files).named_folders = folders;
        if lock(files).named_folders.len() > 0 { drain() } else { Ok(()) }
    }

    /// `None` if it has been named before.
    fn named_file(&mut self, path: &Path) -> Result<Option<What>> {
        let last = self.last_folder.as_ref().filter(|(last, _)| last == folder_of(path));
        let found_as = match last.zip(path.file_name()) {
            Some(((_, neighbour), name)) => Ok(neighbour.beside(name)),
            None => Entry::at(path),
        };
        if self.takes_streams {
            return Ok(found_as.map_or(true, |entry| self.is_new(&entry)).then_some(What::Stream));
        }
        let found_as = found_as?;
        self.last_folder = Some((folder_of(path).into(), found_as.clone()));
        let is_link = found_as.facts()?.is_some_and(|facts| facts.kind == Kind::Link);
        let place = if is_link { found_as.clone().resolve()? } else { found_as.clone() };
        if self.recovers {
            place.recover()?;
        }
        let len = place.facts()?.map_or(0, |facts| facts.len);
        let is_new = self.is_new(if self.in_place { &place } else { &found_as });
        Ok(is_new.then_some(What::File { place, len, found_as }))
    }

    fn is_new(&mut self, entry: &Entry) -> bool {
        self.seen_names.insert((entry.folder.id(), entry.name.clone()))
    }

    fn named_folder(&mut self, path: &Path) -> Result<()> {
        if is_version_control(path) {
            return Err(Error::new("this is a version-control folder, which is left alone"));
        }
        self.descend(Folder::open(path)?, path.into())
    }

    fn descend(&mut self, folder: Folder, path: PathBuf) -> Result<()> {
        let (id, folder) = (folder.id(), Arc::new(folder));
        if !self.seen_folders.insert(id) {
            return Ok(());
        }
        let mut names = if self.recovers { folder.list_recovered() } else { folder.list() }?;
        names.sort();
        if let (Some([.., parent]), false) = (self.levels.get_mut(KEPT_OPEN..), cfg!(windows)) {
            parent.folder = None;
        }
        self.path = path;
        self.levels.push(Level { folder: Some(folder), id, names: names.into_iter() });
        Ok(())
    }

    fn ascend(&mut self) -> Result<()> {
        let child = self.levels.pop().and_then(|level| level.folder);
        self.path.pop();
        let Some(parent @ Level { folder: None, .. }) = self.levels.last_mut() else {
            return Ok(());
        };
        let regained = child.and_then(|child| child.enter("..".as_ref()).ok());
        parent.folder = regained.filter(|folder| folder.id() == parent.id).map(Arc::new);
        if parent.folder.is_none() && std::mem::take(&mut parent.names).len() > 0 {
            return Err(Error::new("a folder in it was moved, so the rest of it was not reached"))
                .about(self.path.display());
        }
        Ok(())
    }

    /// `None` for a folder, and for a name that has had its turn.
    fn in_folder(&mut self, place: Entry, path: &Path) -> Result<Option<What>> {
        if self.seen_names.contains(&(place.folder.id(), place.name.clone())) {
            return Ok(None);
        }
        let Some(facts) = place.facts()? else {
            // It may have got a name that the walk never sees.
            let gone = Error::new("it was moved or removed while the command ran")
                .hint("run the command again");
            return if nieder_os::is_temporary(&place.name) { Ok(None) } else { Err(gone) };
        };
        Ok(Some(match facts.kind {
            Kind::Folder if is_version_control(path) => What::Skipped(Skip::VersionControl),
            Kind::Folder => {
                return self.descend(place.folder.enter(&place.name)?, path.into()).map(|()| None);
            }
            Kind::File if nieder_os::is_temporary(&place.name) => What::Skipped(Skip::Temporary),
            Kind::File => What::File { found_as: place.clone(), place, len: facts.len },
            Kind::Link => What::Link(place),
            _ => What::Skipped(Skip::NotRegular),
        }))
    }
}

impl Iterator for Files {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        loop {
            let (path, named, what);
            if let Some(file) = self.named_files.next() {
                (what, path, named) = (self.named_file(&file), file, true);
            } else if let Some(level) = self.levels.last_mut() {
                let Some((name, folder)) = level.names.next().zip(level.folder.clone()) else {
                    let Err(error) = self.ascend() else { continue };
                    return Some(Err(error));
                };
                (path, named) = (self.path.join(&name), false);
                what = self.in_folder(Entry { folder, name }, &path);
            } else {
                (path, named) = (self.named_folders.next()?, true);
                what = self.named_folder(&path).map(|()| None);
            }
            if let Some(what) = what.about(path.display()).transpose() {
                return Some(what.map(|what| Found { path, named, what }));
            }
        }
    }
}

/// `CVS` may also be a folder of the user's own.
fn is_version_control(folder: &Path) -> bool {
    VERSION_CONTROL.iter().any(|name| folder.ends_with(name))
        || (folder.ends_with("CVS") && folder.join("Entries").exists())
}

pub(super) fn is_folder(path: &Path) -> bool {
    path.as_os_str() != "-" && path.is_dir()
}
