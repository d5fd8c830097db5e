//! The imported keys and their labels.
//!
//! `nieder-file` keeps a key as `imported/FINGERPRINT.pub`. Its label is for people alone, and is
//! the text of `labels/FINGERPRINT`.

use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;

use nieder_file::{Fingerprint, KeyReader, KeyStore, PublicKey};
use nieder_os::{Folder, folder_of, if_there, write_file};
use nieder_shell::keys::home;
use nieder_shell::{About, Error, Result};

/// More than the name of a file can take.
const LABEL_LEN: u64 = 1024;

pub(crate) struct Imported {
    pub(crate) fingerprint: Fingerprint,
    /// A key that came from a pipe has none.
    pub(crate) label: Option<String>,
}

/// Stores the key, and returns its path. Without a `label`, any earlier one stays.
pub(crate) fn add(key: &PublicKey, label: Option<&str>) -> Result<PathBuf> {
    let stored = KeyStore::new(home()?).import(key)?;
    if let Some(label) = label {
        let path = label_path(key.fingerprint())?;
        write_file(&path, format!("{label}\n").as_bytes(), false).about(path.display())?;
    }
    Ok(stored)
}

/// All of them, in the order of their labels.
pub(crate) fn list() -> Result<Vec<Imported>> {
    let (store, folder) = (KeyStore::new(home()?), home()?.join("imported"));
    let mut all = Vec::new();
    for entry in if_there(fs::read_dir(&folder)).about(folder.display())?.into_iter().flatten() {
        let path = entry.about(folder.display())?.path();
        let named = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        if let Some(fingerprint) = named.filter(|&named| store.path(named) == path) {
            all.push(Imported { fingerprint, label: read_label(fingerprint)? });
        }
    }
    all.sort_by_key(|key| (key.label.clone(), key.fingerprint.0));
    Ok(all)
}

impl Imported {
    pub(crate) fn load(&self) -> Result<PublicKey> {
        let key = KeyReader::default().store(KeyStore::new(home()?)).find(self.fingerprint)?;
        key.ok_or_else(|| Error::new("it is no standard key, or has just been removed"))
    }

    /// The removal lasts, so that a power cut cannot bring a recipient back.
    pub(crate) fn remove(&self) -> Result<()> {
        for path in [KeyStore::new(home()?).path(self.fingerprint), label_path(self.fingerprint)?] {
            let sync = |()| Folder::open(folder_of(&path))?.sync();
            if_there(fs::remove_file(&path).and_then(sync)).about(path.display())?;
        }
        Ok(())
    }
}

fn label_path(fingerprint: Fingerprint) -> Result<PathBuf> {
    Ok(home()?.join("labels").join(fingerprint.to_string()))
}

pub(crate) fn read_label(fingerprint: Fingerprint) -> Result<Option<String>> {
    let (path, mut bytes) = (label_path(fingerprint)?, Vec::new());
    let read = File::open(&path).and_then(|file| file.take(LABEL_LEN).read_to_end(&mut bytes));
    let found = if_there(read).about(path.display())?;
    Ok(found.map(|_| String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned()))
}
