//! Between the types of the `age` crate and those of `nieder-file`.

use std::fmt::Display;
use std::sync::Arc;

use age_core::format;
use nieder_file::{Ask, Error, FileKey, Labels, Recipient, Stanza, Wrap};

use crate::error::refusal;

/// A recipient of the `age` crate.
struct Public<K> {
    key: K,
    type_name: &'static str,
    labels: Labels,
}

pub(crate) trait Key: age::Recipient + Display + Send + Sync + 'static {}

impl<K: age::Recipient + Display + Send + Sync + 'static> Key for K {}

pub(crate) fn classical(key: impl Key, type_name: &'static str) -> Recipient {
    Recipient::new(Public { key, type_name, labels: Labels::new() })
}

impl<K: Key> Wrap for Public<K> {
    fn wrap_key(&self, key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let key = format::FileKey::init_with_mut(|bytes| bytes.copy_from_slice(key.as_bytes()));
        let failed =
            |_| refusal(format!("nothing can be encrypted to this {}", self.type_name), None);
        let (stanzas, labels) = self.key.wrap_file_key(&key).map_err(failed)?;
        let stanzas =
            stanzas.iter().map(|stanza| Stanza::new(&stanza.tag, &stanza.args, &stanza.body));
        Ok((stanzas.collect::<Result<_, _>>()?, labels.into_iter().collect()))
    }

    fn type_name(&self) -> String {
        self.type_name.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some(self.labels.clone())
    }

    fn text(&self) -> Option<String> {
        Some(self.key.to_string())
    }
}

pub(crate) fn their_stanza(stanza: &Stanza) -> format::Stanza {
    let args = stanza.arguments().map(String::from).collect();
    format::Stanza { tag: stanza.name().into(), args, body: stanza.body().into() }
}
