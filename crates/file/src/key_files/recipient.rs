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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoding::bech32;
    use crate::{KeyKind, ParameterSet, SecretKey};

    #[test]
    fn an_x25519_half_of_low_order_is_refused() {
        let parse = |point: &str| {
            let key = [vec![0; 1184], hex::decode(format!("{point:0<64}")).unwrap()].concat();
            Recipient::parse(&bech32::encode_public("age1pq1", &key), None)
        };
        assert!(parse("09").is_ok());
        // Orders 2, 4 and 8; then p − 1, and 0 and 1 again as p, p + 1 and with the unused bit.
        let order_8 = "e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800";
        let near_p = ["ec", "ed", "ee"].map(|low| format!("{low}{}7f", "ff".repeat(30)));
        let unused_bit = format!("{}80", "00".repeat(31));
        for point in ["00", "01", order_8, &near_p[0], &near_p[1], &near_p[2], &unused_bit] {
            assert!(parse(point).unwrap_err().to_string().contains("low order"), "{point}");
        }
    }

    #[test]
    fn a_repeated_name_is_loaded_once() {
        let folder = tempfile::tempdir().unwrap();
        let store = KeyStore::new(folder.path());
        let (_, key) =
            SecretKey::generate(KeyKind::Standard(ParameterSet::McEliece348864f)).unwrap();
        store.import(&key).unwrap();
        let list = format!("{0}\n{0}\n", key.fingerprint().short_name());
        let recipients = Recipient::read_all(list.as_bytes(), Some(&store)).unwrap();
        let [first, second] =
            [0, 1].map(|at| recipients[at].public_key().unwrap().standard().unwrap());
        assert!(std::ptr::eq(first, second));
    }
}
