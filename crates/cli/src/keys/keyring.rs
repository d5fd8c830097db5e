//! The secret keys and the passphrase of one run, which may open many files on many threads.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::OnceLock;

use nieder_file::{
    Decryptor, Encryptor, Error as Fault, FileInfo, Format, Identity, Passphrase, PublicKey,
    Recipient, StanzaKind,
};

use super::explain::explain;
use super::files::KeyFile;
use super::{default, passphrase};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::system;

/// Each key file is read once, and each passphrase is asked for at most once.
pub(crate) struct Keyring {
    files: Vec<KeyFile>,
    /// Why a key file is of no use. That matters only if no key fits.
    left_out: Option<Error>,
    /// From `--passphrase-file`. It serves locked keys and encrypted files alike.
    given: Option<Passphrase>,
    /// The passphrase of encrypted files, if none is given.
    asked: OnceLock<Result<Passphrase>>,
    /// No key was named.
    by_default: bool,
    /// As in age, a script that names a key is not left waiting at a prompt.
    keys_only: bool,
}

impl Keyring {
    /// Reads the key files, or the default key if none is named. It asks for nothing yet.
    pub(super) fn read(
        paths: &[PathBuf],
        given: Option<Passphrase>,
        keys_only: bool,
        cx: &mut Context,
    ) -> Result<Self> {
        let (files, asked, by_default) = (Vec::new(), OnceLock::new(), paths.is_empty());
        let mut keyring = Self { files, left_out: None, given, asked, by_default, keys_only };
        for path in paths {
            keyring.add(KeyFile::read_or_pass(path, cx)?);
        }
        if by_default {
            keyring.add(default::existing_key().and_then(|path| KeyFile::read(&path, cx)));
        }
        Ok(keyring)
    }

    /// Adds the default key, if there is one, to the keys that were named.
    pub(crate) fn add_default(&mut self, cx: &mut Context) {
        if let Ok(path) = default::existing_key() {
            // The key may have been made since it was found missing.
            self.left_out.take_if(|_| self.by_default);
            self.add(KeyFile::read(&path, cx));
        }
    }

    fn add(&mut self, file: Result<KeyFile>) {
        match file {
            Ok(file) if self.files.iter().any(|other| other.is_same(&file)) => {}
            Ok(file) => self.files.push(file),
            Err(error) => _ = self.left_out.get_or_insert(error),
        }
    }

    /// The public half of the default key, which is made if there is none.
    pub(super) fn default_public_key(&mut self, cx: &mut Context) -> Result<PublicKey> {
        default::public_key(cx, |file| {
            let known = self.files.iter().position(|other| other.is_same(&file));
            let at = known.unwrap_or_else(|| {
                self.files.push(file);
                self.files.len() - 1
            });
            // The given passphrase may be that of the input, or of another key.
            self.files[at].unlock_or_ask(self.given.as_ref())
        })
    }

    /// Whether `file` is one of the key files, under any name.
    pub(crate) fn holds(&self, file: &File) -> bool {
        system::identity(file).is_some_and(|id| self.files.iter().any(|key| key.id == Some(id)))
    }

    /// Finds the key of the file `name`, and returns it for the decryption. A locked key is opened
    /// only if no key at hand fits.
    pub(crate) fn open(&self, file: &Decryptor<impl Read>, name: &str) -> Result<Vec<Identity>> {
        if file.info().needs_passphrase() {
            return Ok(vec![self.passphrase(name)?.into()]);
        }
        self.search(file)?.ok_or_else(|| self.wrong_key(file.info()).about(name))
    }

    /// Whether one of the keys opens what `recipients` get.
    pub(crate) fn can_open(&self, recipients: &[Recipient]) -> Result<bool> {
        let mut public_keys = recipients.iter().filter_map(Recipient::public_key);
        if self.files.iter().any(KeyFile::is_locked) && public_keys.any(default::is_recorded_as) {
            return Ok(true);
        }
        let mut trial = Vec::new();
        let encryptor = Encryptor::new(recipients).map_err(explain)?.allow_insecure(true);
        encryptor.encrypt(&[][..], &mut trial).map_err(explain)?;
        let trial = Decryptor::new(&trial[..]).map_err(explain)?;
        if trial.info().needs_passphrase() {
            return Ok(true);
        }
        match self.search(&trial) {
            Err(_) if self.files.is_empty() => Ok(false),
            found => found.map(|keys| keys.is_some()),
        }
    }

    fn passphrase(&self, name: &str) -> Result<Passphrase> {
        match &self.given {
            Some(given) => Ok(given.clone()),
            None if self.keys_only => {
                Err(Error::new("the file is encrypted to a passphrase, but -i names a key")
                    .hint("leave out -i to be asked for the passphrase"))
            }
            None => self.asked.get_or_init(|| passphrase::ask_existing(name)).clone(),
        }
    }

    /// The keys that fit. If none does, an error says why some key could not be tried.
    fn search(&self, file: &Decryptor<impl Read>) -> Result<Option<Vec<Identity>>> {
        let mut untried = self.left_out.clone();
        let (locked, at_hand): (Vec<_>, Vec<_>) = self.files.iter().partition(|f| f.is_locked());
        for key_file in at_hand.into_iter().chain(locked) {
            match key_file.unlock(self.given.as_ref()) {
                Ok(keys) if file.is_for(&keys) => return Ok(Some(keys)),
                Ok(_) => {}
                Err(error) => _ = untried.get_or_insert(error),
            }
        }
        untried.map_or(Ok(None), Err)
    }

    fn wrong_key(&self, info: &FileInfo) -> Error {
        let names: Vec<&str> = self.files.iter().map(|file| &file.name[..]).collect();
        let tried = names.join(", ");
        let passed_over = self.files.iter().find_map(|file| {
            let what = file.at_hand().iter().find_map(Identity::unusable)?;
            Some(format!("{} also holds {what}", file.name))
        });
        Error::new(Fault::WrongKey).hint(match (newer_recipient(info), passed_over) {
            (Some(kind), _) => format!("it has a newer kind of recipient, {kind}: upgrade nieder"),
            (_, Some(line)) => format!("tried {tried}; {line}, which nieder cannot use"),
            _ if self.by_default => {
                format!("tried the default key, {tried}; name another with -i")
            }
            _ => format!("tried {tried}; `nieder inspect` shows the kind of key that it needs"),
        })
    }
}

/// A stanza that is named as ours are, but is of a version or set that this release lacks.
fn newer_recipient(info: &FileInfo) -> Option<&str> {
    let Format::Age { stanzas, .. } = &info.format else { return None };
    stanzas.iter().find_map(|stanza| match stanza {
        StanzaKind::Other(name) if name.starts_with("nieder-") => Some(&name[..]),
        _ => None,
    })
}
