//! Whatever can open a file.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use nieder_secret::ct::wiping_stack;

use super::FileKey;
use super::ask::{Ask, Nobody};
use super::recipient::Recipient;
use super::stanza::Stanza;
use crate::buffer::KEM_STACK_LEN;
use crate::{Error, Result};

/// A kind of identity. [`Identity::new`] takes one.
pub trait Unwrap: Any + Send + Sync {
    /// The file key, if one of a header's stanzas is for this identity. After an
    /// [`Error::Foreign`] the other identities are still tried. Any other error is final.
    fn unwrap_key(&self, stanzas: &[Stanza], user: &Arc<dyn Ask>) -> Result<Option<FileKey>>;

    /// The name of the kind, for messages.
    fn type_name(&self) -> String;

    /// The recipient whose files it opens.
    fn recipient(&self) -> Result<Recipient> {
        Err(Error::UnsupportedKey(format!("encrypting to a {} identity", self.type_name())))
    }
}

/// One of our secret keys, one of age's, a passphrase, or any other kind that implements
/// [`Unwrap`]. It is wiped with its last clone.
#[derive(Clone)]
pub struct Identity {
    kind: Arc<dyn Unwrap>,
    user: Arc<dyn Ask>,
}

// As for `Recipient`.
impl UnwindSafe for Identity {}
impl RefUnwindSafe for Identity {}

impl Identity {
    /// An identity of any kind. Its questions go unanswered, unless it is given a user to ask.
    pub fn new(kind: impl Unwrap) -> Self {
        Self { kind: Arc::new(kind), user: Arc::new(Nobody) }
    }

    /// Sends its messages and questions, and those of its recipient, to `user`.
    #[must_use]
    pub fn asking(self, user: Arc<dyn Ask>) -> Self {
        Self { user, ..self }
    }

    /// What it is, if it stands for a part of a key file that this crate cannot use, such as
    /// another age plugin's identity, or a key that a later release made.
    pub fn unusable(&self) -> Option<&str> {
        self.as_kind().map(|Unusable(what)| &what[..])
    }

    /// The recipient whose files it opens. For our keys, see
    /// [`SecretKey::public_key`](crate::SecretKey::public_key).
    pub fn recipient(&self) -> Result<Recipient> {
        Ok(self.kind.recipient()?.asking(self.user.clone()))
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

/// The file key from the first of `identities` that fits.
pub(crate) fn unwrap(identities: &[Identity], stanzas: &[Stanza]) -> Result<Option<FileKey>> {
    let mut failure = None;
    for Identity { kind, user } in identities {
        match wiping_stack::<KEM_STACK_LEN, _>(|| kind.unwrap_key(stanzas, user)) {
            Ok(None) => {}
            Err(error @ Error::Foreign(_)) => failure = failure.or(Some(error)),
            result => return result,
        }
    }
    failure.map_or(Ok(None), Err)
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({})", self.type_name())
    }
}

/// What a part of a key file is that was passed over.
pub(crate) struct Unusable(pub(crate) String);

impl Unwrap for Unusable {
    fn unwrap_key(&self, _: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        Ok(None)
    }

    fn type_name(&self) -> String {
        "unknown".into()
    }

    fn recipient(&self) -> Result<Recipient> {
        Err(Error::UnsupportedKey(self.0.clone()))
    }
}
