//! A secret key file that has been read, and may still be locked.

use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use nieder_file::{Error as Fault, Identity, IdentityFile, Passphrase, ProtectedKeys, internal};
use nieder_foreign::{plugin, ssh};
use zeroize::Zeroizing;

use super::explain::Explain;
use super::files::open_secret_key;
use super::others::{Others, plugin_identity};
use super::passphrase;
use super::ssh::LockedSsh;
use crate::context::Context;
use crate::error::Result;
use crate::system::{FileId, identity};

pub struct KeyFile {
    pub name: String,
    pub(super) id: Option<FileId>,
    keys: IdentityFile,
    /// What came of unlocking it, which is tried once.
    unlocked: OnceLock<Result<Vec<Identity>>>,
}

impl KeyFile {
    pub fn read(path: &Path, cx: &mut Context) -> Result<Self> {
        Self::read_or_pass(path, cx)?
    }

    /// The inner error is for a file that holds only keys which nieder cannot use.
    pub(super) fn read_or_pass(path: &Path, cx: &mut Context) -> Result<Result<Self>> {
        let input = open_secret_key(path, cx)?;
        let file = Self::parse_or_pass(&input, &input.name())?;
        Ok(file.map(|file| Self { id: identity(input.file()), ..file }))
    }

    pub fn parse(text: &[u8], name: &str) -> Result<Self> {
        Self::parse_or_pass(text, name)?
    }

    fn parse_or_pass(input: impl Read, name: &str) -> Result<Result<Self>> {
        let keys = internal::read_identities(&mut { input }, &mut Others::new(name));
        let unusable = keys.as_ref().is_err_and(|fault| {
            matches!(
                fault.cause(),
                Fault::UnsupportedKey(_) | Fault::NewerVersion { .. } | Fault::Foreign(_)
            )
        });
        let file = keys.explain(name).map(|keys| Self::new(name, keys));
        if unusable { Ok(file) } else { file.map(Ok) }
    }

    /// What `-j NAME` stands for.
    pub(super) fn of_plugin(name: &str) -> Result<Self> {
        let key = plugin_identity(name).explain("-j")?;
        Ok(Self::new(&key.type_name(), IdentityFile::Plain(vec![key])))
    }

    fn new(name: &str, keys: IdentityFile) -> Self {
        Self { name: name.into(), id: None, keys, unlocked: OnceLock::new() }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.id.is_some() && self.id == other.id
    }

    /// Whether the whole file is under a passphrase that has not been tried yet.
    pub fn is_locked(&self) -> bool {
        matches!(self.keys, IdentityFile::Protected(_)) && self.unlocked.get().is_none()
    }

    pub fn holds_ssh_key(&self) -> bool {
        let is_ssh = |key: &Identity| {
            key.as_kind::<ssh::Secret>().is_some() || key.as_kind::<LockedSsh>().is_some()
        };
        self.at_hand().iter().any(is_ssh)
    }

    /// The keys, unless the file is locked.
    pub(super) fn at_hand(&self) -> &[Identity] {
        match (&self.keys, self.unlocked.get()) {
            (IdentityFile::Plain(keys), _) | (_, Some(Ok(keys))) => keys,
            _ => &[],
        }
    }

    /// The keys, after asking for their passphrase if they need one and none is `given`. A locked
    /// SSH key waits with that until it is used.
    pub fn unlock(&self, given: Option<&Passphrase>) -> Result<Vec<Identity>> {
        let keys =
            self.unlock_once(|keys| passphrase::unlock(&self.name, given, self.opener(keys)))?;
        for key in keys.iter().filter_map(Identity::as_kind::<LockedSsh>) {
            given.inspect(|&given| _ = key.given.set(given.clone()));
        }
        Ok(keys)
    }

    /// The same for a passphrase that may be meant for something else.
    pub(super) fn unlock_or_ask(&self, guess: Option<&Passphrase>) -> Result<Vec<Identity>> {
        self.unlock_once(|keys| match guess.map(self.opener(keys)) {
            Some(Ok(keys)) => Ok(keys),
            _ => passphrase::unlock(&self.name, None, self.opener(keys)),
        })
    }

    /// The text that is under the passphrase, if there is one.
    pub fn locked_text(&self, given: Option<&Passphrase>) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let IdentityFile::Protected(keys) = &self.keys else { return Ok(None) };
        passphrase::unlock(&self.name, given, |passphrase| internal::unlock_text(keys, passphrase))
            .map(Some)
    }

    fn opener(&self, keys: &ProtectedKeys) -> impl Fn(&Passphrase) -> Result<Vec<Identity>, Fault> {
        |passphrase| internal::unlock_identities(keys, passphrase, &mut Others::new(&self.name))
    }

    fn unlock_once(
        &self,
        unlock: impl FnOnce(&ProtectedKeys) -> Result<Vec<Identity>>,
    ) -> Result<Vec<Identity>> {
        match &self.keys {
            IdentityFile::Plain(keys) => Ok(keys.clone()),
            IdentityFile::Protected(keys) => self.unlocked.get_or_init(|| unlock(keys)).clone(),
        }
    }
}

/// What trying a key may cost the user, least first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    None,
    /// A passphrase, but only if the key fits.
    Passphrase,
    /// A PIN or a touch, for a key that may not fit.
    Plugin,
}

impl Effort {
    pub(super) fn of(key: &Identity) -> Self {
        if key.as_kind::<plugin::Secret>().is_some() {
            Self::Plugin
        } else if key.as_kind().is_some_and(LockedSsh::may_ask) {
            Self::Passphrase
        } else {
            Self::None
        }
    }
}
