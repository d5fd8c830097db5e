//! The configuration folder, and the imported keys in it.

use std::path::PathBuf;

use nieder_file::KeyStore;

use crate::error::{Error, Result};

pub fn folder() -> Result<PathBuf> {
    KeyStore::config_dir().ok_or_else(|| {
        Error::new("there is no home folder to keep keys in").hint("set NIEDER_HOME to a folder")
    })
}

/// The user's imported keys.
pub fn store() -> Result<KeyStore> {
    folder().map(KeyStore::new)
}
