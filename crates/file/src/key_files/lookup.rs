//! Loads each of our public keys once, and finds the one that a short name means.

use std::collections::BTreeMap;
use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use nieder_age::{KeyBlock, pem::PUBLIC_KEY};

use super::list::{CLEAN_LEN, Entry, Parser};
use super::{KeyReader, folder};
use crate::text::armor;
use crate::{Error, Fingerprint, KeyKind, PublicKey, Recipient, Result, SecretKey};

/// A key that the search beside a list comes across is kept, for a later list, up to this many keys.
const SPARE_ROOM: usize = 64;

impl KeyReader {
    /// The standard key with this fingerprint, if it is loaded, imported, or the default key.
    pub fn find(&self, name: Fingerprint) -> Result<Option<PublicKey>> {
        let Some(store) = self.store.as_ref().filter(|_| self.known(name).is_none()) else {
            return Ok(self.known(name));
        };
        let path = store.path(name);
        match self.load(&path).map(|entries| only_key(&entries)) {
            Ok(Some(key)) if key.fingerprint() == name => {
                self.keep(&mut Recipient::from(key).named(&name.short_name()));
            }
            Ok(_) => {
                let error = Error::damaged_key("the file holds another key than its name says");
                return Err(error.in_file(&path.to_string_lossy()));
            }
            Err(error) if is_absent(&error) => _ = self.load_default(store.default_key(), name),
            Err(error) => return Err(error),
        }
        Ok(self.known(name))
    }

    /// The fingerprint vouches for either file, so one that cannot be read is just not the key.
    fn load_default(&self, [public, secret]: [PathBuf; 2], name: Fingerprint) -> Option<()> {
        self.keep_all(self.load(&public).unwrap_or_default());
        // A key that was restored from a backup may have only its secret half.
        if self.known(name).is_none() {
            let identities = self.read_identities(secret).ok()?.identities();
            let mut keys = identities.iter().filter_map(SecretKey::of);
            let key = keys.find(|key| key.fingerprint() == name)?.public_key().ok()?;
            self.keep(&mut Recipient::from(key).named(&name.short_name()));
        }
        Some(())
    }

    /// Anyone may have put a file beside a list, so only its fingerprint counts, and one that cannot
    /// be read is just not the key.
    pub(super) fn try_neighbour(&self, path: &Path, wanted: &[Fingerprint]) -> Option<()> {
        let is_done = wanted.iter().all(|&name| self.known(name).is_some());
        if is_done || self.seen_in(path).is_some_and(|name| !wanted.contains(&name)) {
            return None;
        }
        let key = only_key(&self.load(path).ok()?)?;
        let has_room = self.loaded().keys.len() < SPARE_ROOM;
        (has_room || wanted.contains(&key.fingerprint())).then(|| self.keep(&mut key.into()))
    }

    /// Loads the clean standard keys among `paths` four at a time, since they are then checked
    /// faster. [`load`](Self::load) finds those kept, and meets the other files' faults.
    pub(super) fn preload(&self, paths: impl Iterator<Item = PathBuf>) -> Result<()> {
        let fits = |file: Metadata| file.is_file() && file.len() < CLEAN_LEN as u64;
        let files = paths.filter(|path| path.metadata().is_ok_and(fits));
        let mut files =
            BTreeMap::from_iter(files.filter_map(|path| Some((pub_file(&path)?, path))));
        files.retain(|file, _| !self.loaded().files.contains_key(file));
        let files = Vec::from_iter(files);
        let groups = Vec::from_iter(files.chunks(4).filter(|group| group.len() > 2));
        self.on_all_cores(&groups, |reader, group| {
            let open =
                |(_, path): &(_, PathBuf)| armor::Reader::strict(reader.open(path)?, &[PUBLIC_KEY]);
            for (block, (file, _)) in
                KeyBlock::read_many(group.iter().map(open)).into_iter().zip(*group)
            {
                if let Ok(key) = block.and_then(PublicKey::from_block) {
                    let name = key.fingerprint();
                    self.keep(&mut key.recipient.named(&name.short_name()));
                    self.loaded().files.insert(file.clone(), name);
                }
            }
            Ok(Vec::new())
        })
        .map(drop)
    }

    /// The entries of a file. One that holds just one of our keys is not read while that is kept.
    pub(super) fn load(&self, path: &Path) -> Result<Vec<Entry>> {
        let mut entries = match self.seen_in(path).and_then(|name| self.known(name)) {
            Some(key) => vec![Entry::Key(key.into())],
            None => Parser::new(self, path).file(&mut self.open(path)?, folder::is_file(path))?,
        };
        let name = only_key(&entries).map(|key| key.fingerprint());
        let file = pub_file(path).zip(name);
        self.loaded().files.extend(file);
        if let ([Entry::Key(key)], true) = (&mut entries[..], folder::is_pub(path)) {
            *key = key.clone().named(&path.file_name().unwrap_or_default().to_string_lossy());
        }
        Ok(entries)
    }

    pub(super) fn keep_all(&self, mut entries: Vec<Entry>) -> Vec<Entry> {
        for entry in &mut entries {
            if let Entry::Key(recipient) = entry {
                self.keep(recipient);
            }
        }
        entries
    }

    /// Remembers a standard key. A second copy of one gives up its bytes for those of the first.
    fn keep(&self, recipient: &mut Recipient) {
        if let Some(key) = PublicKey::of(recipient)
            && let KeyKind::Standard(_) = key.kind()
        {
            let first = self.loaded().keys.entry(key.fingerprint()).or_insert(key).clone();
            *recipient = Recipient::from(first).named(&recipient.name());
        }
    }

    pub(super) fn known(&self, name: Fingerprint) -> Option<PublicKey> {
        self.loaded().keys.get(&name).cloned()
    }

    fn seen_in(&self, path: &Path) -> Option<Fingerprint> {
        let file = pub_file(path)?;
        self.loaded().files.get(&file).copied()
    }
}

fn is_absent(error: &Error) -> bool {
    matches!(error.cause(), Error::Read(error) if error.kind() == ErrorKind::NotFound)
}

fn pub_file(path: &Path) -> Option<PathBuf> {
    folder::is_pub(path).then(|| path.canonicalize().ok()).flatten()
}

fn only_key(entries: &[Entry]) -> Option<PublicKey> {
    let [Entry::Key(key)] = entries else { return None };
    PublicKey::of(key)
}
