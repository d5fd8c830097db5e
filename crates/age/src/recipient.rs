//! Whatever a file can be encrypted to, and the rule for mixing such.

use std::any::Any;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::{Ask, Error, FileKey, Result, Stanza, limits, wiping_stack};

/// What a recipient demands of the others: all recipients of a file must have the same labels.
/// As in age, post-quantum kinds have the label `postquantum`, and classical ones have none.
pub type Labels = BTreeSet<String>;

pub(crate) const POST_QUANTUM: &str = "postquantum";
/// It mixes with nothing, not even itself. No plugin can send a label with a space in it.
pub(crate) const SOLE_PASSPHRASE: &str = "sole passphrase";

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

    /// The Base64 of the four bytes of hash by which stanzas name this key, if they do.
    fn tag(&self) -> Option<String> {
        None
    }
}

/// One of our public keys, one of age's, a passphrase, or any other kind that implements [`Wrap`].
#[derive(Clone)]
pub struct Recipient {
    pub(crate) kind: Arc<dyn Wrap>,
    pub(crate) user: Arc<dyn Ask>,
    name: Option<String>,
}

impl Recipient {
    /// A recipient of any kind. Its questions go unanswered, unless it is given a user to ask.
    pub fn new(kind: impl Wrap) -> Self {
        Self::shared(Arc::new(kind))
    }

    pub(crate) fn shared(kind: Arc<dyn Wrap>) -> Self {
        Self { kind, user: Arc::new(()), name: None }
    }

    /// Sends its messages and questions to `user`.
    #[must_use]
    pub fn asking(self, user: Arc<dyn Ask>) -> Self {
        Self { user, ..self }
    }

    /// Our key's parameter set, or age's name for the type, such as `X25519`,
    /// `mlkem768x25519` or `scrypt`.
    pub fn type_name(&self) -> String {
        self.kind.type_name()
    }

    /// The recipient as a list holds it, without a last line feed, if it has a public form.
    pub fn text(&self) -> Option<String> {
        self.kind.text()
    }

    /// Gives it a name for people.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name that it was given, or else the start of its line, or its type. A name proves
    /// nothing, and may come from a file, so escape it before printing.
    pub fn name(&self) -> String {
        const SHOWN: usize = 80;
        let mut name = match self.name.clone() {
            Some(name) => return name,
            None => self.text().filter(|text| !text.contains('\n')).unwrap_or(self.type_name()),
        };
        if let Some((end, _)) = name.char_indices().nth(SHOWN) {
            name.replace_range(end.., "...");
        }
        name
    }

    /// As [`Wrap::tag`].
    pub fn tag(&self) -> Option<String> {
        self.kind.tag()
    }

    /// Whether it is meant to withstand a quantum computer. A plugin tells only when it wraps.
    pub fn is_post_quantum(&self) -> Option<bool> {
        let labels = self.kind.labels()?;
        Some(labels.contains(POST_QUANTUM) || labels.contains(SOLE_PASSPHRASE))
    }

    /// What [`new`](Self::new) was given, if that has the type `T`.
    pub fn as_kind<T: Wrap>(&self) -> Option<&T> {
        (&*self.kind as &dyn Any).downcast_ref()
    }

    /// Wraps a file key that someone else has drawn, as a plugin does.
    pub fn wrap_key(&self, file_key: &FileKey) -> Result<(Vec<Stanza>, Labels)> {
        wiping_stack(|| self.kind.wrap_key(file_key, &self.user))
    }
}

/// Refuses more recipients than one file may have.
pub fn check_recipient_count(count: usize) -> Result<()> {
    Error::check_limit("the number of recipients", count, limits::RECIPIENTS)
}

/// Refuses recipients that cannot share a file, as far as that is known before wrapping.
pub fn check_recipients(all: &[Recipient]) -> Result<()> {
    if all.is_empty() {
        return Err(Error::NoRecipients);
    }
    check_recipient_count(all.len())?;
    check_mix(&Vec::from_iter(all.iter().filter_map(|each| each.kind.labels())))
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

/// Its [`text`](Self::text), or else its type in brackets.
impl fmt::Display for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text().unwrap_or_else(|| format!("({})", self.type_name())))
    }
}

impl fmt::Debug for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Recipient({})", self.type_name())
    }
}
