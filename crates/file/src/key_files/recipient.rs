//! Recipients from a text or a file, for a caller that has only one.

use std::io::Read;

use super::list::{Missing, RecipientList};
use super::other::OtherKeys;
use super::store::KeyStore;
use crate::{Error, Recipient, Result};

impl Recipient {
    /// Parses age's `age1…` or `age1pq1…`, or an `age1nieder1…` name of a key in `store`.
    pub fn parse(text: &str, store: Option<&KeyStore>) -> Result<Self> {
        let mut list = RecipientList::new(store);
        list.add_text(text, &mut ())?;
        only(list.finish().map_err(first_missing)?)
    }

    /// Reads a public key file, or a list of at least one recipient: lines that
    /// [`parse`](Self::parse) takes and whole public keys, among blank lines and `#` comments.
    ///
    /// One public key may also stand in any text, as [`PublicKey::read`](crate::PublicKey::read)
    /// takes it. A text with more
    /// recipients than that is refused, since it does not say which of them are meant.
    pub fn read_all(mut input: impl Read, store: Option<&KeyStore>) -> Result<Vec<Self>> {
        read_recipients(&mut input, store, &mut ())
    }
}

pub(crate) fn read_recipients(
    input: &mut dyn Read,
    store: Option<&KeyStore>,
    other: &mut dyn OtherKeys,
) -> Result<Vec<Recipient>> {
    let mut list = RecipientList::new(store);
    list.add_file(input, other)?;
    list.finish().map_err(first_missing)
}

fn first_missing(missing: Vec<Missing>) -> Error {
    missing[0].line.into_iter().fold(Error::NotImported(missing[0].fingerprint), Error::at_line)
}

pub(super) fn only<T>(keys: Vec<T>) -> Result<T> {
    <[T; 1]>::try_from(keys).map(|[key]| key).map_err(|_| Error::Ambiguous("key"))
}
