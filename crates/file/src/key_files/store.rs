//! Imported public keys. age allows a recipient only 8 KiB, so ours is a fingerprint to look up.

use std::env;
use std::path::{Path, PathBuf};

use crate::{Error, Fingerprint, KeyKind, Problem, PublicKey, Result};

/// A folder of public keys, each in a file named for its fingerprint.
#[derive(Clone, Debug)]
pub struct KeyStore {
    config_dir: PathBuf,
    folder: PathBuf,
}

impl KeyStore {
    /// The user's configuration folder: `$NIEDER_HOME`, or else `nieder` in `$XDG_CONFIG_HOME` or
    /// `~/.config` (on Windows, in `%APPDATA%`).
    pub fn config_dir() -> Option<PathBuf> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        variable("NIEDER_HOME").or_else(|| {
            let base = variable(if cfg!(windows) { "APPDATA" } else { "XDG_CONFIG_HOME" });
            // A relative one would put the keys in the working folder.
            let bases = [base, env::home_dir().map(|home| home.join(".config"))];
            Some(bases.into_iter().flatten().find(|path| path.is_absolute())?.join("nieder"))
        })
    }

    /// The store in the subfolder `imported` of `config_dir`. It is made at the first import.
    pub fn new(config_dir: impl AsRef<Path>) -> Self {
        let config_dir = config_dir.as_ref();
        Self { config_dir: config_dir.into(), folder: config_dir.join("imported") }
    }

    /// Stores a standard key, whole or not at all, and returns its path.
    pub fn import(&self, key: &PublicKey) -> Result<PathBuf> {
        if let KeyKind::Paper { .. } = key.kind() {
            return Err(Problem::PaperUnsupported("imported").into());
        }
        let (path, text) = (self.path(key.fingerprint()), key.recipient.text());
        let text = text.expect("our keys have a text") + "\n";
        let stored = nieder_os::write_file(&path, text.as_bytes(), true);
        stored.map_err(|error| Error::Write(error).in_file(&path.to_string_lossy())).map(|()| path)
    }

    /// The public and the secret file of the user's default key, which counts as imported.
    pub fn default_key(&self) -> [PathBuf; 2] {
        ["default.pub", "default.key"].map(|name| self.config_dir.join(name))
    }

    /// The configuration folder, if its meaning depends on the current one.
    pub(crate) fn relative_config_dir(&self) -> Option<&Path> {
        self.config_dir.is_relative().then_some(&self.config_dir)
    }

    /// Where the key with this fingerprint is kept, or would be.
    pub fn path(&self, fingerprint: Fingerprint) -> PathBuf {
        self.folder.join(format!("{fingerprint}.pub"))
    }
}
