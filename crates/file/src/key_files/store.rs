//! Imported public keys. age allows a recipient only 8 KiB, so ours is a fingerprint to look up.

use std::env;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use nieder_os::{Sealed, Staged, Terms};

use crate::encoding::bech32;
use crate::{Error, Fingerprint, Identity, IdentityFile, PublicKey, Result};

pub(super) const SHORT_NAME_PREFIX: &str = "age1nieder1";

impl Fingerprint {
    /// The `age1nieder1…` recipient that stands for the key once it is in the [`KeyStore`].
    pub fn short_name(&self) -> String {
        bech32::encode_public(SHORT_NAME_PREFIX, &self.0)
    }
}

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
        key.kind().check_importable()?;
        let path = self.path(key.fingerprint());
        let store = || {
            nieder_os::create_folders(&self.folder).map_err(Error::Write)?;
            let terms = Terms { replace: true, private: true };
            let mut file = Staged::create(path.clone(), terms).map_err(Error::Write)?;
            key.write(&mut file)?;
            file.seal().and_then(Sealed::publish).map_err(Error::Write)
        };
        match store() {
            Ok(()) => Ok(path),
            Err(error) => Err(Error::Store { path, error: error.into() }),
        }
    }

    /// Loads the key with this fingerprint. A file that holds any other key is refused. The user's
    /// default key, beside the store, counts as imported.
    pub fn find(&self, fingerprint: Fingerprint) -> Result<PublicKey> {
        let path = self.path(fingerprint);
        let key = match File::open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return self.default_key(fingerprint).ok_or(Error::NotImported(fingerprint));
            }
            file => file.map_err(Error::Read).and_then(PublicKey::read),
        };
        let error = match key {
            Ok(key) if key.fingerprint() == fingerprint => return Ok(key),
            Ok(_) => Error::damaged_key("the file holds another key than its name says"),
            Err(error) => error,
        };
        Err(Error::Store { path, error: error.into() })
    }

    /// The fingerprint vouches for either file, so one that cannot be read is just not the key.
    fn default_key(&self, fingerprint: Fingerprint) -> Option<PublicKey> {
        let open = |name| File::open(self.config_dir.join(name)).ok();
        let public = open("default.pub").and_then(|file| PublicKey::read(file).ok());
        let key = public.filter(|key| key.fingerprint() == fingerprint).or_else(|| {
            // A key that was restored from a backup may have only its secret half.
            let Ok(IdentityFile::Plain(keys)) = IdentityFile::read(open("default.key")?) else {
                return None;
            };
            let mut keys = keys.iter().filter_map(Identity::secret_key);
            keys.find(|key| key.fingerprint() == fingerprint)?.public_key().ok()
        });
        key.filter(|key| key.kind().check_importable().is_ok())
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
