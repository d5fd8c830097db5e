//! Whatever can open a file.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::{Ask, Error, FileKey, Recipient, Result, Stanza, wiping_stack};

/// What trying an identity may cost the user, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Nothing.
    None,
    /// A passphrase, but only if the key fits.
    LockedSshKey,
    /// A PIN or a touch, for a key that may not fit.
    Plugin,
    /// A passphrase, for a key that may not fit.
    LockedFile,
    /// The passphrase of the encrypted file itself.
    Prompt,
}

/// A kind of identity. [`Identity::new`] takes one.
pub trait Unwrap: Any + Send + Sync {
    /// The file key, if one of a header's stanzas is for this identity. After any error but
    /// [`Error::DamagedHeader`], the other identities are still tried.
    fn unwrap_key(&self, stanzas: &[Stanza], user: &Arc<dyn Ask>) -> Result<Option<FileKey>>;

    /// The name of the kind, for messages.
    fn type_name(&self) -> String;

    /// What it would cost to try it now.
    fn effort(&self) -> Effort {
        Effort::None
    }

    /// The recipient whose files it opens.
    fn recipient(&self) -> Result<Recipient> {
        Err(Error::UnsupportedKey(format!("encrypting to a {} identity", self.type_name())))
    }
}

/// One of our secret keys, one of age's, a passphrase, or any other kind that implements
/// [`Unwrap`]. It is wiped with its last clone.
#[derive(Clone)]
pub struct Identity {
    pub(crate) kind: Arc<dyn Unwrap>,
    user: Arc<dyn Ask>,
}

impl Identity {
    /// An identity of any kind. Its questions go unanswered, unless it is given a user to ask.
    pub fn new(kind: impl Unwrap) -> Self {
        Self::shared(Arc::new(kind))
    }

    pub(crate) fn shared(kind: Arc<dyn Unwrap>) -> Self {
        Self { kind, user: Arc::new(()) }
    }

    /// Sends its messages and questions, and those of its recipient, to `user`.
    #[must_use]
    pub fn asking(self, user: Arc<dyn Ask>) -> Self {
        Self { user, ..self }
    }

    /// What it would cost to try it now.
    pub fn effort(&self) -> Effort {
        self.kind.effort()
    }

    /// The recipient whose files it opens. For our keys, that costs as much as making the pair did.
    pub fn recipient(&self) -> Result<Recipient> {
        Ok(wiping_stack(|| self.kind.recipient())?.asking(self.user.clone()))
    }

    /// As [`Recipient::type_name`].
    pub fn type_name(&self) -> String {
        self.kind.type_name()
    }

    /// What [`new`](Self::new) was given, if that has the type `T`.
    pub fn as_kind<T: Unwrap>(&self) -> Option<&T> {
        (&*self.kind as &dyn Any).downcast_ref()
    }
}

/// Tries `identities` by rising [`Effort`], until one fits. If none does, the error is that of the
/// first which could not be tried. It checks neither the MAC nor the work factor.
pub fn find_file_key(identities: &[Identity], stanzas: &[Stanza]) -> Result<Option<FileKey>> {
    wiping_stack(|| search(identities, stanzas))
}

pub(crate) fn search(identities: &[Identity], stanzas: &[Stanza]) -> Result<Option<FileKey>> {
    let (mut in_order, mut failure) = (Vec::from_iter(identities), None);
    // Cached, because another thread may unlock a key meanwhile.
    in_order.sort_by_cached_key(|identity| identity.effort());
    for Identity { kind, user } in in_order {
        match kind.unwrap_key(stanzas, user) {
            Ok(None) => {}
            result @ (Ok(Some(_)) | Err(Error::DamagedHeader(_))) => return result,
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.map_or(Ok(None), Err)
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({})", self.type_name())
    }
}
