//! What the command adds to the key files and lists of `nieder-file`: the kinds of key that
//! `nieder-foreign` has, and short names that stand for a file beside their list.

use std::path::Path;

use nieder_file::internal::{self, OtherKeys};
use nieder_file::{Error as Fault, Fingerprint, Identity, PublicKey, Recipient};
use nieder_foreign::{plugin, ssh};

use super::folder::Neighbours;
use super::ssh::LockedSsh;
use super::user;
use crate::terminal::{note, shown};

/// The hook for reading one file or argument.
pub struct Others {
    name: String,
    pub(super) neighbours: Neighbours,
    /// Whether the file is a list, which may hold SSH keys of any type, as age allows.
    is_list: bool,
}

impl Others {
    /// For what messages call `name`, in which every key must be of use.
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.into(), neighbours: Neighbours::default(), is_list: false }
    }

    /// For a file that may be a list. No `path` is standard input.
    pub fn of_list(name: &str, path: Option<&Path>) -> Self {
        Self { is_list: true, ..Self::of_file(name, path) }
    }

    pub(super) fn of_file(name: &str, path: Option<&Path>) -> Self {
        Self { neighbours: Neighbours::of(path), ..Self::new(name) }
    }
}

impl OtherKeys for Others {
    fn recipient(&mut self, text: &str, line: Option<u64>) -> Result<Option<Recipient>, Fault> {
        match (nieder_foreign::recipient(text), line) {
            (Err(fault @ Fault::UnsupportedKey(_)), Some(line)) if self.is_list => {
                note(format!("{}: line {line} is left out: {fault}", shown(&self.name)));
                Ok(None)
            }
            (key, _) => Ok(Some(key?.asking(user::at_terminal()))),
        }
    }

    fn identity(&mut self, text: &str) -> Result<Identity, Fault> {
        if !text.starts_with('-') {
            return match plugin::identity(text) {
                // Such a line has never kept the other keys of its file from working.
                Err(Fault::DamagedKey(_)) => Err(internal::unsupported(text)),
                key => Ok(key?.asking(user::at_terminal())),
            };
        }
        Ok(match ssh::KeyFile::parse(text)? {
            ssh::KeyFile::Plain(key) => Identity::new(key),
            ssh::KeyFile::Locked(key) => Identity::new(LockedSsh::new(key, &self.name)),
        })
    }

    fn find(&mut self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, Fault> {
        Ok(self.neighbours.find(fingerprint))
    }
}

/// What `-j NAME` stands for.
pub(super) fn plugin_identity(name: &str) -> Result<Identity, Fault> {
    Ok(plugin::default_identity(name)?.asking(user::at_terminal()))
}
