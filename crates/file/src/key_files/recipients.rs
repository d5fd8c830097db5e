//! Gathers recipients from arguments, files and folders, and finds the keys that short names mean.

use std::collections::HashSet;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use nieder_age::check_recipient_count;
use nieder_stream::{Batch, available_threads, pipeline};

use super::list::{Entry, Parser};
use super::{KeyReader, folder, key_text};
use crate::{
    Error, Fingerprint, KeyKind, Missing, Problem, PublicKey, Recipient, Result, SecretKey,
};

/// Where recipients come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// What `-r` takes: the text of recipients, or else the name of their file.
    Argument(&'a Path),
    /// What `-R` takes: a list, or a folder whose `.pub` files are all meant.
    List(&'a Path),
}

/// The entries of a file, or of an argument with no path.
type Part<'a> = (Option<&'a Path>, Vec<Entry>);

impl KeyReader {
    /// The recipients of all `sources`, in order. A list holds Bech32 recipients, whole public keys
    /// and lines of `authorized_keys`, among comments. One public key may also stand in any text,
    /// such as a mail. A key that would go unused is an error.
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
        let parts = self.on_all_cores(&paths, |(path, is_list), alone| match key_text(path) {
            Some(text) if !is_list => Ok((None, self.parser("", false, false).argument(&text)?)),
            _ => Ok((Some(path.as_path()), self.keep(self.load(path, *is_list, alone)?))),
        })?;
        folder::refuse_unused(self, &strays, parts.iter().flat_map(|(_, entries)| entries))?;
        self.resolve(parts)
    }

    /// The same from any reader. `path` names it in errors, and leads to the keys beside a list.
    pub fn recipients_from(
        &self,
        mut input: impl Read + Send,
        path: &Path,
    ) -> Result<Vec<Recipient>> {
        let entries = self.parser(&path.to_string_lossy(), true, true).file(&mut input)?;
        self.resolve(vec![(Some(path), self.keep(entries))])
    }

    /// The standard key with this fingerprint, if it is loaded, imported, or the default key.
    pub fn find(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>> {
        self.find_on(fingerprint, true)
    }

    fn find_on(&self, name: Fingerprint, alone: bool) -> Result<Option<PublicKey>> {
        let (None, Some(store)) = (self.known(name), &self.store) else {
            return Ok(self.known(name));
        };
        let (path, [public, secret]) = (store.path(name), store.default_key());
        match self.load(&path, false, alone) {
            Ok(entries) if only_name(&entries) == Some(name) => _ = self.keep(entries),
            Err(error) if matches!(error.cause(), Error::Read(error) if error.kind() == ErrorKind::NotFound) =>
            {
                // The fingerprint vouches for either file, so one that cannot be read is just not
                // the key. A key that was restored from a backup may have only its secret half.
                self.keep(self.load(&public, false, alone).unwrap_or_default());
                let file =
                    self.known(name).is_none().then(|| self.read_identities(secret).ok()).flatten();
                let keys =
                    file.iter().filter_map(|file| file.keys()).flat_map(|keys| &keys.identities);
                let key = keys.filter_map(SecretKey::of).find(|key| key.fingerprint() == name);
                self.keep(Vec::from_iter(
                    key.and_then(|key| Some(Entry::Key(key.public_key().ok()?.into()))),
                ));
            }
            Ok(_) => {
                let error = Error::damaged_key("the file holds another key than its name says");
                return Err(error.in_file(&path.to_string_lossy()));
            }
            Err(error) => return Err(error),
        }
        Ok(self.known(name))
    }

    fn resolve(&self, parts: Vec<Part>) -> Result<Vec<Recipient>> {
        check_recipient_count(parts.iter().map(|(_, entries)| entries.len()).sum())?;
        let unknown = |entries: &[Entry]| -> Vec<Fingerprint> {
            let names = entries.iter().filter_map(|entry| match entry {
                Entry::Name(name, _) if self.known(*name).is_none() => Some(*name),
                _ => None,
            });
            names.collect()
        };
        let (mut names, mut seen) = (
            Vec::from_iter(parts.iter().flat_map(|(_, entries)| unknown(entries))),
            HashSet::new(),
        );
        names.retain(|&name| seen.insert(name));
        self.on_all_cores(&names, |&name, alone| self.find_on(name, alone))?;
        for (list, entries) in parts.iter().filter(|(_, entries)| !unknown(entries).is_empty()) {
            self.on_all_cores(&list.map(folder::neighbours).unwrap_or_default(), |path, alone| {
                self.try_neighbour(path, &unknown(entries), alone);
                Ok(())
            })?;
        }

        let (mut all, mut missing) = (Vec::new(), Vec::<Missing>::new());
        for (list, entry) in parts
            .into_iter()
            .flat_map(|(list, all)| all.into_iter().map(move |entry| (list, entry)))
        {
            match entry {
                Entry::Key(key) => all.push(key),
                Entry::Name(name, _) if let Some(key) = self.known(name) => all.push(key.into()),
                Entry::Name(name, _) if missing.iter().any(|seen| seen.fingerprint == name) => {}
                Entry::Name(fingerprint, line) => {
                    missing.push(Missing {
                        place: list.map(|list| (list.to_string_lossy().into(), line)),
                        fingerprint,
                    });
                }
            }
        }
        if missing.is_empty() { Ok(all) } else { Err(Problem::NotImported(missing).into()) }
    }

    /// Anyone may have put a file beside a list, so only its fingerprint counts, and one that cannot
    /// be read is just not the key. A later list may want it, so it is kept while there is room.
    fn try_neighbour(&self, path: &Path, wanted: &[Fingerprint], alone: bool) {
        const ROOM: usize = 64;
        let seen = pub_file(path).and_then(|path| self.loaded().files.get(&path).copied());
        if !wanted.is_empty() && seen.is_none_or(|name| wanted.contains(&name)) {
            let entries = self.load(path, false, alone).unwrap_or_default();
            if only_name(&entries)
                .is_some_and(|name| wanted.contains(&name) || self.loaded().keys.len() < ROOM)
            {
                self.keep(entries);
            }
        }
    }

    /// The entries of a file. One that holds just one of our keys is not read while that is loaded.
    pub(super) fn load(&self, path: &Path, is_list: bool, alone: bool) -> Result<Vec<Entry>> {
        let file = pub_file(path);
        let seen = file.as_ref().and_then(|file| self.loaded().files.get(file).copied());
        if let Some(key) = seen.and_then(|name| self.known(name)) {
            return Ok(vec![Entry::Key(key.into())]);
        }
        let entries =
            self.parser(&path.to_string_lossy(), is_list, alone).file(&mut self.open(path)?)?;
        self.loaded().files.extend(file.zip(only_name(&entries)));
        Ok(entries)
    }

    /// Remembers the standard keys among `entries`, and makes copies of one key share their bytes.
    fn keep(&self, mut entries: Vec<Entry>) -> Vec<Entry> {
        for entry in &mut entries {
            if let Entry::Key(recipient) = entry
                && let Some(key) = PublicKey::of(recipient)
                    .filter(|key| matches!(key.kind(), KeyKind::Standard(_)))
            {
                *recipient =
                    self.loaded().keys.entry(key.fingerprint()).or_insert(key).clone().into();
            }
        }
        entries
    }

    fn known(&self, name: Fingerprint) -> Option<PublicKey> {
        self.loaded().keys.get(&name).cloned()
    }

    /// A key that is loaded `alone` may have a second thread.
    fn parser<'a>(&'a self, name: &'a str, is_list: bool, alone: bool) -> Parser<'a> {
        let two_threads = alone && self.threads != 1 && available_threads() > 1;
        Parser {
            reader: self,
            name,
            like_age: is_list && self.like_age,
            two_threads,
            entries: Vec::new(),
        }
    }

    /// What `work` makes of each item, in order, or its first error. It is told if there is only one.
    fn on_all_cores<'a, T: Sync, U: Send>(
        &self,
        items: &'a [T],
        work: impl Fn(&'a T, bool) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        let (mut rest, mut results) = (items.iter(), Vec::new());
        let read = |(item, _): &mut (Option<&'a T>, Option<U>)| {
            *item = rest.next();
            Ok(if rest.len() > 0 { Batch::More } else { Batch::Last })
        };
        let transform = |(item, result): &mut (Option<&'a T>, Option<U>)| {
            item.map(|item| work(item, items.len() == 1)).transpose().map(|done| *result = done)
        };
        let write = |(_, result): &mut (_, Option<U>)| {
            results.extend(result.take());
            Ok(())
        };
        pipeline(
            self.threads.min(items.len()),
            items.len(),
            || (None, None),
            read,
            transform,
            write,
        )?;
        Ok(results)
    }
}

fn pub_file(path: &Path) -> Option<PathBuf> {
    folder::is_pub(path).then(|| path.canonicalize().ok()).flatten()
}

/// The fingerprint, if the entries are just one whole key of ours.
fn only_name(entries: &[Entry]) -> Option<Fingerprint> {
    let [Entry::Key(key)] = entries else { return None };
    Some(PublicKey::of(key)?.fingerprint())
}
