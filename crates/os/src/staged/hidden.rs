//! The hidden names beside a file, and putting right what a killed run left under them.
//!
//! | name | holds |
//! |---|---|
//! | `.nieder-HASH-N.tmp` | a file on its way to the name of that hash, locked while its run lives |
//! | `.NAME.nieder-old` | the old file of that name, where it has to step aside for the new one |
//!
//! Both follow from the file's name, so the next run that writes it finds them without a search.

use std::ffi::{OsStr, OsString};
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use clap_lex::OsStrExt;

use crate::cleanup::{self, Step};
use crate::folder::Rename;
use crate::{Entry, Facts, Folder, Kind, if_there};

const ASIDE: &str = "nieder-old";

/// A hidden name of this run, which goes when this is dropped or a signal comes.
pub(super) struct Hidden {
    pub(super) entry: Entry,
    ours: bool,
}

impl Hidden {
    /// Calls `make` with the hidden names of `file`, until one is free.
    pub(super) fn claim<T>(
        file: &Entry,
        step: &mut Step,
        mut make: impl FnMut(&Entry) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        step.begin();
        for entry in file.hidden_names() {
            match make(&entry) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => {
                    let made = made.inspect(|_| cleanup::add(&entry))?;
                    return Ok((made, Self { entry, ours: true }));
                }
            }
        }
        Err(io::Error::other("every temporary name beside it is taken"))
    }

    /// Makes an empty file under such a name.
    pub(super) fn create(file: &Entry, mode: u32, step: &mut Step) -> io::Result<(File, Self)> {
        Self::claim(file, step, |entry| {
            let made = entry.create(mode)?;
            // Until it is locked, another run may take it for a leftover.
            let is_lost = matches!(made.try_lock(), Err(TryLockError::WouldBlock))
                || !entry.names(&made).inspect_err(|_| drop(entry.remove()))?;
            if is_lost { Err(ErrorKind::AlreadyExists.into()) } else { Ok(made) }
        })
    }

    /// Leaves the name alone from now on.
    pub(super) fn release(&mut self) {
        self.ours = false;
        cleanup::forget(&self.entry);
    }

    pub(super) fn remove(&mut self) -> io::Result<()> {
        if !self.ours {
            return Ok(());
        }
        let removed = self.entry.remove();
        self.release();
        if_there(removed).map(drop)
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        let _ = self.remove();
    }
}

/// Whether a file has the kind of name that ours have while they are written.
pub fn is_temporary(name: &OsStr) -> bool {
    let middle = name.to_str().and_then(|name| name.strip_prefix(".nieder-")?.strip_suffix(".tmp"));
    let parts = middle.and_then(|middle| middle.split_once('-'));
    parts.is_some_and(|(hash, number)| hash.len() == 16 && number.parse::<u32>().is_ok())
}

impl Entry {
    fn hidden_names(&self) -> impl Iterator<Item = Self> {
        // FNV-1a, since a name may be too long to add to.
        let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
        let hash = self.name.as_encoded_bytes().iter().fold(0xcbf2_9ce4_8422_2325, step);
        (0..1000).map(move |number| self.beside(format!(".nieder-{hash:016x}-{number}.tmp")))
    }

    /// Where the file of this name waits, if it has stepped aside.
    pub fn aside(&self) -> Self {
        self.beside(OsString::from_iter([".".as_ref(), &*self.name, ".".as_ref(), ASIDE.as_ref()]))
    }

    /// Whether this is a name of the open `file`.
    pub(super) fn names(&self, file: &File) -> io::Result<bool> {
        let id = Facts::of(file)?.id;
        Ok(self.facts()?.is_some_and(|facts| facts.id == id))
    }

    /// Whether there is a file of this name, and no stranger has planted it.
    fn is_leftover(&self) -> bool {
        let is_ours = |facts: Facts| facts.kind == Kind::File && !self.folder.is_planted(&facts);
        self.facts().ok().flatten().is_some_and(is_ours)
    }

    /// The temporary file of this name, locked, if the run that made it is known to have ended.
    fn abandoned(&self) -> Option<File> {
        let file = self.is_leftover().then(|| self.open().ok())??;
        (file.try_lock_shared().is_ok() && self.names(&file).ok()?).then_some(file)
    }

    fn remove_if_abandoned(&self) -> io::Result<()> {
        self.abandoned().map_or(Ok(()), |_lock| if_there(self.remove()).map(drop))
    }

    /// Puts right what a killed run left of its work on this name.
    pub fn recover(&self) -> io::Result<()> {
        let exists = |entry: &Self| matches!(entry.facts(), Ok(Some(_)));
        let (new, old) = (Vec::from_iter(self.hidden_names().take_while(exists)), self.aside());
        if old.is_leftover() && new.iter().all(|new| new.abandoned().is_some()) {
            match self.facts()? {
                None => old.rename(self, Rename::Replace)?,
                // The new file has left its hidden name, so it is the one in place.
                Some(_) if new.is_empty() => old.remove()?,
                Some(_) => return Err(self.left_aside("an earlier run was cut off")),
            }
        }
        new.iter().try_for_each(Self::remove_if_abandoned)
    }

    pub(super) fn left_aside(&self, cause: impl std::fmt::Display) -> io::Error {
        let old = self.aside().name;
        io::Error::other(format!("{cause}; the old file is beside it, as {}", old.display()))
    }
}

impl Folder {
    /// The names in the folder, once what killed runs left there has been put right.
    pub fn list_recovered(self: &Arc<Self>) -> io::Result<Vec<OsString>> {
        let entry = |name: &OsStr| Entry { folder: self.clone(), name: name.into() };
        let is_aside = |name: &&OsString| {
            Path::new(name).extension() == Some(ASIDE.as_ref())
                && name.as_encoded_bytes()[0] == b'.'
        };
        let names = self.list()?;
        if !names.iter().any(|name| is_aside(&name) || is_temporary(name)) {
            return Ok(names);
        }
        for stem in names.iter().filter(is_aside).filter_map(|name| Path::new(name).file_stem()) {
            stem.strip_prefix(".").map_or(Ok(()), |name| entry(name).recover())?;
        }
        for name in names.iter().filter(|name| is_temporary(name)) {
            entry(name).remove_if_abandoned()?;
        }
        self.list()
    }
}
