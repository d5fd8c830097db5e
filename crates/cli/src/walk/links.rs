//! A link in a folder is not followed. But if it leads to encrypted files that the run does not
//! reach in another way, then the job is not done.

use std::collections::{HashMap, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use nieder_os::{Entry, FileId, Kind};
use nieder_shell::context::lock;
use nieder_shell::input::Input;
use nieder_shell::{Context, Error, Result};

use super::files::{Files, Found, What};
use super::is_named_as_encrypted;

#[derive(Default)]
pub(super) struct Links {
    /// Each link to an encrypted file, or to a folder that has one.
    to_encrypted: Mutex<Vec<(PathBuf, FileId)>>,
    searched_folders: Mutex<HashMap<FileId, bool>>,
    /// The files that the run has worked on.
    pub(super) reached: Mutex<HashSet<FileId>>,
}

impl Links {
    /// Fails for a link that is named as an encrypted file, and leads to nothing that can be read.
    pub(super) fn add(&self, link: Entry, path: &Path, cx: &Context) -> Result<()> {
        let is_encrypted = |place: &Entry, path: &Path| {
            let kind = || Input::at(place, String::new(), cx)?.classify();
            is_named_as_encrypted(path) || kind().is_ok_and(|kind| kind.is_encrypted())
        };
        let folder = match link.open_folder() {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => return Err(error.into()),
            folder => folder,
        };
        let target = if let Ok(folder) = folder {
            let (id, mut searched) = (folder.id(), lock(&self.searched_folders));
            let has_one = |Found { path, what, .. }| match what {
                What::File { place, .. } => is_encrypted(&place, &path),
                What::Link(link) => link.resolve().is_ok_and(|place| is_encrypted(&place, &path)),
                _ => false,
            };
            let search = || Files::under(folder).map_or(true, |files| files.flatten().any(has_one));
            searched.entry(id).or_insert_with(search).then_some(id)
        } else {
            match link.resolve().ok().and_then(|place| Some((place.facts().ok()??, place))) {
                Some((facts, place)) if facts.kind == Kind::File => {
                    is_encrypted(&place, path).then_some(facts.id)
                }
                _ if is_named_as_encrypted(path) => {
                    return Err(Error::new("this link leads to no file"));
                }
                _ => None,
            }
        };
        lock(&self.to_encrypted).extend(target.map(|id| (path.to_owned(), id)));
        Ok(())
    }

    /// An error for each link that leads to none of the files and `folders` that were reached.
    pub(super) fn unreached(&self, folders: &HashSet<FileId>, cx: &Context) -> Vec<Error> {
        let (links, mut reached) = (lock(&self.to_encrypted), lock(&self.reached));
        reached.extend(folders);
        let missed = links.iter().filter(|(_, id)| !reached.contains(id) && !cx.made(*id));
        let error = |(path, _): &(PathBuf, _)| {
            Error::new("this link leads to encrypted data that the run did not reach")
                .about(path.display())
                .hint("name the link itself, and it is followed")
        };
        missed.map(error).collect()
    }
}
