//! Whatever a file can be encrypted to, and the rule for mixing such.

use std::any::Any;
use std::collections::BTreeSet;
use std::fmt;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use nieder_secret::ct::wiping_stack;

use super::FileKey;
use super::ask::{Ask, Nobody};
use super::stanza::Stanza;
use crate::buffer::KEM_STACK_LEN;
use crate::{Error, Result};

/// What a recipient demands of the others: all recipients of a file must have the same labels.
/// As in age, post-quantum kinds have the label `postquantum`, and classical ones have none.
pub type Labels = BTreeSet<String>;

pub(super) const POST_QUANTUM: &str = "postquantum";
/// It mixes with nothing, not even itself. No plugin can send a label with a space in it.
pub(super) const SOLE_PASSPHRASE: &str = "sole passphrase";

/// A kind of recipient. [`Recipient::new`] takes one.
pub trait Wrap: Any + Send + Sync {
    /// Wraps a file key in one or more stanzas. A failure of your own is an [`Error::Foreign`].
    fn wrap_key(&self, file_key: &FileKey, user: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)>;

    /// The name of the kind, for messages.
    fn type_name(&self) -> String;

    /// The labels, if they are known before wrapping, so that a bad mix is refused early.
    fn labels(&self) -> Option<Labels> {
        None
    }

    /// The recipient as a list holds it, without a last line feed, if it has a public form.
    fn text(&self) -> Option<String> {
        None
    }
}

/// One of our public keys, one of age's, a passphrase, or any other kind that implements [`Wrap`].
#[derive(Clone)]
pub struct Recipient {
    kind: Arc<dyn Wrap>,
    user: Arc<dyn Ask>,
}

// Both parts are `Sync`, so they already have to survive a panic on another thread.
impl UnwindSafe for Recipient {}
impl RefUnwindSafe for Recipient {}

impl Recipient {
    /// A recipient of any kind. Its questions go unanswered, unless it is given a user to ask.
    pub fn new(kind: impl Wrap) -> Self {
        Self { kind: Arc::new(kind), user: Arc::new(Nobody) }
    }

    /// Sends its messages and questions to `user`.
    #[must_use]
    pub fn asking(self, user: Arc<dyn Ask>) -> Self {
        Self { user, ..self }
    }

    /// Our key's [`KeyKind`](crate::KeyKind), or age's name for the type, such as `X25519`,
    /// `mlkem768x25519` or `scrypt`.
    pub fn type_name(&self) -> String {
        self.kind.type_name()
    }

    /// Writes what [`read_all`](Self::read_all) reads.
    ///
    /// # Errors
    /// For a kind that has no public form, such as a passphrase.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let private = || Error::UnsupportedKey(format!("a {} as a public key", self.stand_in()));
        let text = self.kind.text().ok_or_else(private)? + "\n";
        output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(Error::Write)
    }

    fn stand_in(&self) -> String {
        let is_passphrase = self.labels().is_some_and(|labels| labels.contains(SOLE_PASSPHRASE));
        if is_passphrase { "passphrase".into() } else { self.type_name() }
    }

    /// What [`new`](Self::new) was given, if that has the type `T`.
    pub fn as_kind<T: Wrap>(&self) -> Option<&T> {
        (&*self.kind as &dyn Any).downcast_ref()
    }

    pub(crate) fn labels(&self) -> Option<Labels> {
        self.kind.labels()
    }

    pub(crate) fn wrap(&self, file_key: &FileKey) -> Result<(Vec<Stanza>, Labels)> {
        wiping_stack::<KEM_STACK_LEN, _>(|| self.kind.wrap_key(file_key, &self.user))
    }
}

/// Refuses recipients with these labels if they may not share a file.
pub(crate) fn check_mix(all: &[Labels]) -> Result<()> {
    let having = |label| all.iter().filter(|labels| labels.contains(label)).count();
    if all.len() > 1 && having(SOLE_PASSPHRASE) > 0 {
        Err(Error::MixedPassphrase)
    } else if (1..all.len()).contains(&having(POST_QUANTUM)) {
        Err(Error::MixedPostQuantum)
    } else if all.iter().any(|labels| *labels != all[0]) {
        Err(Error::MixedLabels)
    } else {
        Ok(())
    }
}

/// What `FromStr` reads. A passphrase has no public form, and shows as `(passphrase)`.
impl fmt::Display for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.kind.text().unwrap_or_else(|| format!("({})", self.stand_in())))
    }
}

impl fmt::Debug for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Recipient({})", self.type_name())
    }
}
