//! The imported keys and their labels.
//!
//! `nieder-file` keeps a key as `imported/FINGERPRINT.pub`. Its label is for people alone, and is
//! the text of `labels/FINGERPRINT`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;

use nieder_file::{Fingerprint, PublicKey};

use super::explain::{Explain, explain};
use super::home;
use crate::context::Context;
use crate::error::{About, Result};
use crate::output::{Content, Target};

/// More than the name of a file can take.
const LABEL_LEN: u64 = 1024;

pub struct Imported {
    pub fingerprint: Fingerprint,
    /// A key that came from a pipe has none, nor has one that version 0.1.0 imported.
    pub label: Option<String>,
}

/// Stores the key, and returns its path. Without a `label`, any earlier one stays.
pub fn add(key: &PublicKey, label: Option<&str>) -> Result<PathBuf> {
    let stored = home::store()?.import(key).map_err(explain)?;
    if let Some(label) = label {
        let path = label_path(key.fingerprint())?;
        path.parent().map_or(Ok(()), nieder_os::create_folders).about(path.display())?;
        let target = Target::new(Some(&path), Content::Text).rewriting();
        let mut output = Context::new(None).create(target)?;
        writeln!(output, "{label}")?;
        output.finish()?;
    }
    Ok(stored)
}

/// All of them, in the order of their labels.
pub fn list() -> Result<Vec<Imported>> {
    let (store, folder) = (home::store()?, home::folder()?.join("imported"));
    let mut all = Vec::new();
    for entry in if_there(fs::read_dir(&folder)).about(folder.display())?.into_iter().flatten() {
        let path = entry.about(folder.display())?.path();
        let named = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        if let Some(fingerprint) = named.filter(|&named| store.path(named) == path) {
            all.push(Imported { fingerprint, label: read_label(fingerprint)? });
        }
    }
    all.sort_by_key(|key| (key.label.clone(), *key.fingerprint.as_bytes()));
    Ok(all)
}

impl Imported {
    pub fn load(&self) -> Result<PublicKey> {
        home::store()?.find(self.fingerprint).explain("an imported key")
    }

    pub fn remove(&self) -> Result<()> {
        for path in [home::store()?.path(self.fingerprint), label_path(self.fingerprint)?] {
            if_there(fs::remove_file(&path)).about(path.display())?;
        }
        Ok(())
    }
}

fn label_path(fingerprint: Fingerprint) -> Result<PathBuf> {
    Ok(home::folder()?.join("labels").join(fingerprint.to_string()))
}

fn read_label(fingerprint: Fingerprint) -> Result<Option<String>> {
    let (path, mut bytes) = (label_path(fingerprint)?, Vec::new());
    let read = File::open(&path).and_then(|file| file.take(LABEL_LEN).read_to_end(&mut bytes));
    let found = if_there(read).about(path.display())?;
    Ok(found.map(|_| String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned()))
}

fn if_there<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
