//! The secret keys and the passphrase of one run, which may open many files on many threads.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::slice;
use std::sync::OnceLock;

use nieder_file::{
    Decryptor, Encryptor, Error as Fault, FileInfo, Format, Identity, Passphrase, PublicKey,
    Recipient, StanzaKind, internal,
};

use super::explain::explain;
use super::key_file::{Effort, KeyFile};
use super::{default, passphrase};
use crate::context::Context;
use crate::error::{About, Error, Result};
use crate::system;

/// Each key file is read once, and each passphrase is asked for at most once.
pub struct Keyring {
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
        plugins: &[String],
        given: Option<Passphrase>,
        keys_only: bool,
        cx: &mut Context,
    ) -> Result<Self> {
        let (files, asked) = Default::default();
        let by_default = paths.is_empty() && plugins.is_empty();
        let mut keyring = Self { files, left_out: None, given, asked, by_default, keys_only };
        for path in paths {
            keyring.add(KeyFile::read_or_pass(path, cx)?);
        }
        for name in plugins {
            keyring.files.push(KeyFile::of_plugin(name)?);
        }
        if by_default {
            keyring.add(default::existing_key().and_then(|path| KeyFile::read(&path, cx)));
        }
        Ok(keyring)
    }

    /// Adds the default key, if there is one, to the keys that were named.
    pub fn add_default(&mut self, cx: &mut Context) {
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
    pub fn holds(&self, file: &File) -> bool {
        system::identity(file).is_some_and(|id| self.files.iter().any(|key| key.id == Some(id)))
    }

    /// Finds the key of the file `name`, and returns it for the decryption. A locked key is opened
    /// only if no key at hand fits.
    pub fn open(&self, file: &Decryptor<impl Read>, name: &str) -> Result<Vec<Identity>> {
        if file.info().needs_passphrase() {
            return Ok(vec![self.passphrase(name)?.into()]);
        }
        let key = self.search(file).and_then(|key| key.ok_or_else(|| self.wrong_key(file.info())));
        Ok(vec![key.about(name)?])
    }

    /// Whether one of the keys opens what `recipients` get.
    pub fn can_open(&self, recipients: &[Recipient]) -> Result<bool> {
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

    /// The key that fits. If none does, an error says why some key could not be tried.
    fn search(&self, file: &Decryptor<impl Read>) -> Result<Option<Identity>> {
        let mut untried = None;
        let (locked, at_hand): (Vec<_>, Vec<_>) = self.files.iter().partition(|f| f.is_locked());
        for group in [&at_hand[..]].into_iter().chain(locked.chunks(1)) {
            let mut keys = Vec::new();
            for key_file in group {
                match key_file.unlock(self.given.as_ref()) {
                    Ok(more) => keys.extend(more),
                    Err(error) => _ = untried.get_or_insert(error),
                }
            }
            // Cached, because another thread may unlock a key meanwhile.
            keys.sort_by_cached_key(Effort::of);
            for key in keys {
                match internal::is_for(file, slice::from_ref(&key)) {
                    Ok(true) => return Ok(Some(key)),
                    Ok(false) => {}
                    Err(fault @ Fault::Foreign(_)) => _ = untried.get_or_insert(explain(fault)),
                    Err(fault) => return Err(explain(fault)),
                }
            }
        }
        untried.or_else(|| self.left_out.clone()).map_or(Ok(None), Err)
    }

    fn wrong_key(&self, info: &FileInfo) -> Error {
        let stanzas = match &info.format {
            Format::Age { stanzas, .. } => &stanzas[..],
            _ => &[],
        };
        let names: Vec<&str> = self.files.iter().map(|file| &file.name[..]).collect();
        let tried = names.join(", ");
        let passed_over = self.files.iter().find_map(|file| {
            let what = file.at_hand().iter().find_map(Identity::unusable)?;
            Some(format!("{} also holds {what}", file.name))
        });
        let other_kinds = self.only_other_kinds(stanzas);
        let hint = match (newer_recipient(stanzas), passed_over) {
            (Some(kind), _) => format!("it has a newer kind of recipient, {kind}: upgrade nieder"),
            (_, Some(line)) => format!("tried {tried}; {line}, which nieder cannot use"),
            _ if self.by_default => {
                format!("tried the default key, {tried}; name another with -i")
            }
            _ if other_kinds.is_some() && stanzas.iter().all(needs_plugin) => {
                format!(
                    "tried {tried}; only a plugin can open it: give its identity with -i, or -j"
                )
            }
            _ if other_kinds.is_some() => format!("tried {tried}; name another key with -i"),
            _ => format!("tried {tried}; `nieder inspect` shows the kind of key that it needs"),
        };
        let cause = other_kinds.map_or(Fault::WrongKey.to_string(), |kinds| {
            format!("wrong key: the file is encrypted to {kinds}, and no key given is of that kind")
        });
        Error::new(cause).hint(hint)
    }

    /// The kinds of the `stanzas`, if no key is of any of them. A plugin may serve any kind.
    fn only_other_kinds(&self, stanzas: &[StanzaKind]) -> Option<String> {
        let may_serve = |key: &Identity, stanza: &StanzaKind| match stanza {
            _ if Effort::of(key) == Effort::Plugin => true,
            StanzaKind::Nieder(set) => key.type_name() == set.name(),
            _ => key.type_name() == stanza.to_string(),
        };
        let mut keys = self.files.iter().flat_map(KeyFile::at_hand);
        let none_serves = !keys.any(|key| stanzas.iter().any(|stanza| may_serve(key, stanza)));
        let kinds = Vec::from_iter(BTreeSet::from_iter(stanzas.iter().map(StanzaKind::to_string)));
        (none_serves && !kinds.is_empty()).then(|| kinds.join(" or "))
    }
}

/// A stanza that is named as ours are, but is of a version or set that this release lacks.
fn newer_recipient(stanzas: &[StanzaKind]) -> Option<&str> {
    stanzas.iter().find_map(|stanza| match stanza {
        StanzaKind::Other(name) if name.starts_with("nieder-") => Some(&name[..]),
        _ => None,
    })
}

fn needs_plugin(stanza: &StanzaKind) -> bool {
    matches!(stanza, StanzaKind::Other(name) if !["ssh-ed25519", "ssh-rsa"].contains(&&name[..]))
}
