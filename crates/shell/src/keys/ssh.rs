//! A locked SSH key, which is unlocked when a file turns out to be for it.

use std::io::ErrorKind;
use std::sync::{Arc, OnceLock};

use nieder_file::{Ask, Error as Fault, FileKey, Passphrase, Recipient, Stanza, Unwrap, internal};
use nieder_foreign::ssh::{Locked, Secret};

use super::passphrase;
use crate::error::Result;

pub(super) struct LockedSsh {
    key: Locked,
    name: String,
    /// The passphrase to use in place of asking.
    pub(super) given: OnceLock<Passphrase>,
    unlocked: OnceLock<Result<Secret>>,
}

impl LockedSsh {
    pub(super) fn new(key: Locked, name: &str) -> Self {
        Self { key, name: name.into(), given: OnceLock::new(), unlocked: OnceLock::new() }
    }

    pub(super) fn may_ask(&self) -> bool {
        self.unlocked.get().is_none()
    }

    fn unlock(&self) -> Result<&Secret, Fault> {
        let open = |passphrase: &Passphrase| {
            let mut spellings = internal::passphrase_spellings(passphrase);
            spellings.find_map(|bytes| self.key.unlock(&bytes)).ok_or(Fault::WrongPassphrase)
        };
        let key =
            self.unlocked.get_or_init(|| passphrase::unlock(&self.name, self.given.get(), open));
        key.as_ref().map_err(|error| Fault::Foreign(error.clone().into_io(ErrorKind::Other).into()))
    }
}

impl Unwrap for LockedSsh {
    fn unwrap_key(
        &self,
        stanzas: &[Stanza],
        user: &Arc<dyn Ask>,
    ) -> Result<Option<FileKey>, Fault> {
        if !self.key.may_open(stanzas) {
            return Ok(None);
        }
        self.unlock()?.unwrap_key(stanzas, user)
    }

    fn type_name(&self) -> String {
        self.key.type_name().into()
    }

    fn recipient(&self) -> Result<Recipient, Fault> {
        self.key.recipient().unwrap_or_else(|| self.unlock()?.recipient())
    }
}
