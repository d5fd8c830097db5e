//! Gathers recipients from arguments, files and folders.

use std::io::Read;
use std::path::Path;

use nieder_age::check_recipient_count;
use nieder_stream::{Batch, pipeline};

use super::list::{Entry, Parser};
use super::{KeyReader, folder, key_text};
use crate::{Error, Fingerprint, Missing, Problem, Recipient, Result};

/// Where recipients come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// What `-r` takes: the text of recipients, or else the name of their file.
    Argument(&'a Path),
    /// What `-R` takes: a list, or a folder whose `.pub` files are all meant.
    List(&'a Path),
}

impl KeyReader {
    /// The recipients of all `sources`, in order. A list holds Bech32 recipients, whole public keys,
    /// lines of `authorized_keys` and paths of `.pub` files, among comments. One public key may also
    /// stand in any text, such as a mail. A key that would go unused is an error.
    ///
    /// A short name may stand for any key that this reader has loaded, for one in the store, or
    /// for a `.pub` file beside its list. [`Problem::NotImported`] names all that are missing.
    pub fn read_recipients(&self, sources: &[Source]) -> Result<Vec<Recipient>> {
        // Each path is a file, and may be a list, or else it is an argument.
        let (mut paths, mut strays) = (Vec::new(), Vec::new());
        for &source in sources {
            match source {
                Source::List(path) if folder::is_folder(path) => {
                    let (members, others) = folder::members(path)?;
                    paths.extend(members.into_iter().map(|path| (path, true)));
                    strays.extend(others);
                }
                Source::Argument(path) if folder::is_folder(path) => {
                    return Err(Error::from(Problem::Folder).in_file(&path.to_string_lossy()));
                }
                Source::List(path) => paths.push((path.into(), true)),
                Source::Argument(path) => paths.push((path.into(), false)),
            }
            // Before any key is loaded, since each takes a megabyte.
            check_recipient_count(paths.len())?;
        }
        self.preload(paths.iter().map(|(path, _)| path.clone()))?;
        let entries = self.on_all_cores(&paths, |reader, (path, is_list)| {
            let reader = reader.clone().lists_like_age(self.like_age && *is_list);
            match key_text(path).filter(|_| !is_list) {
                Some(text) => Parser::new(&reader, Path::new("")).argument(&text),
                None => Ok(reader.keep_all(reader.load(path)?)),
            }
        })?;
        let entries = self.follow_paths(entries)?;
        folder::refuse_unused(self, &strays, &entries)?;
        self.resolve(entries)
    }

    /// The same from any reader. `path` names it in errors, and leads to the keys beside a list.
    pub fn recipients_from(
        &self,
        mut input: impl Read + Send,
        path: &Path,
    ) -> Result<Vec<Recipient>> {
        let entries = self.keep_all(Parser::new(self, path).file(&mut input, false)?);
        self.resolve(self.follow_paths(entries)?)
    }

    /// Puts the entries of the file that each path names in its place.
    fn follow_paths(&self, entries: Vec<Entry>) -> Result<Vec<Entry>> {
        let paths = entries.iter().filter_map(|entry| match entry {
            Entry::Path(text, list, _) => Some(folder::beside(list, text)),
            _ => None,
        });
        if paths.clone().next().is_none() {
            return Ok(entries);
        }
        self.preload(paths.flatten())?;
        self.on_all_cores(&entries, |reader, entry| {
            let Entry::Path(text, list, line) = entry else { return Ok(vec![entry.clone()]) };
            let loaded = folder::beside(list, text).and_then(|path| reader.load(&path));
            Ok(reader.keep_all(loaded.map_err(|error| at(error, list, *line))?))
        })
    }

    fn resolve(&self, entries: Vec<Entry>) -> Result<Vec<Recipient>> {
        let mut names = Vec::from_iter(self.unknown(&entries).into_iter().map(|(_, name)| name));
        names.sort_by_key(|name| name.0);
        names.dedup();
        self.preload(names.iter().filter_map(|&name| Some(self.store.as_ref()?.path(name))))?;
        self.on_all_cores(&names, |reader, &name| reader.find(name).map(|_| Vec::new()))?;
        for one_list in self.unknown(&entries).chunk_by(|a, b| a.0 == b.0) {
            let wanted = Vec::from_iter(one_list.iter().map(|(_, name)| *name));
            self.on_all_cores(&folder::neighbours(one_list[0].0), |reader, path| {
                reader.try_neighbour(path, &wanted);
                Ok(Vec::new())
            })?;
        }

        let (mut all, mut missing) = (Vec::new(), Vec::<Missing>::new());
        for entry in entries {
            match entry {
                Entry::Key(key) => all.push(key),
                Entry::Name(name, ..) if let Some(key) = self.known(name) => all.push(key.into()),
                Entry::Name(name, ..) if missing.iter().any(|old| old.fingerprint == name) => {}
                Entry::Name(fingerprint, list, line) => {
                    let place = (line > 0).then(|| (list.to_string_lossy().into(), line));
                    missing.push(Missing { place, fingerprint });
                }
                Entry::Path(_, list, line) => return Err(at(Problem::MisplacedPath, &list, line)),
            }
        }
        if missing.is_empty() { Ok(all) } else { Err(Problem::NotImported(missing).into()) }
    }

    /// The short names whose keys are not loaded, each with its list.
    fn unknown<'a>(&self, entries: &'a [Entry]) -> Vec<(&'a Path, Fingerprint)> {
        let name = |entry: &'a Entry| match entry {
            Entry::Name(name, list, _) if self.known(*name).is_none() => Some((&**list, *name)),
            _ => None,
        };
        entries.iter().filter_map(name).collect()
    }

    /// The entries that `work` makes of each item, in order, or its first error. The reader that it
    /// gets may use a second thread only if there is no other item.
    pub(super) fn on_all_cores<T: Sync>(
        &self,
        items: &[T],
        work: impl Fn(&Self, &T) -> Result<Vec<Entry>> + Sync,
    ) -> Result<Vec<Entry>> {
        let reader = self.clone().threads(if items.len() > 1 { 1 } else { self.threads });
        let (mut rest, mut all) = (items.iter(), Vec::new());
        pipeline(
            self.threads,
            items.len(),
            || (None, Vec::new()),
            |(item, _)| {
                *item = rest.next();
                Ok(if rest.len() > 0 { Batch::More } else { Batch::Last })
            },
            |(item, done)| {
                item.iter().try_for_each(|item| work(&reader, item).map(|new| *done = new))
            },
            |(_, done)| {
                all.append(done);
                check_recipient_count(all.len())
            },
        )?;
        Ok(all)
    }
}

fn at(error: impl Into<Error>, list: &Path, line: u64) -> Error {
    error.into().at_line(line).in_file(&list.to_string_lossy())
}
