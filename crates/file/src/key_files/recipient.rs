//! Public key files, and lists of recipients.

use std::io::Read;

use nieder_stream::Line;

use super::entries::{Entries, Item, no_block};
use super::store::SHORT_NAME_PREFIX;
use crate::age::wrap::{mlkem, x25519};
use crate::encoding::bech32;
use crate::scheme::sniff::{self, PUBLIC_KEY, Start};
use crate::{Error, FileKind, Fingerprint, KeyStore, PublicKey, Recipient, Result, limits};

impl PublicKey {
    /// Reads a public key file and checks its fingerprint. The key may stand in any text, such as
    /// a mail, and be quoted or wrapped anew.
    pub fn read(input: impl Read) -> Result<Self> {
        let (start, input) = sniff::peek(input)?;
        let instead = match start {
            Start::PublicKey => None,
            Start::RecipientLine => {
                Some(Error::UnsupportedKey("a recipient line in place of a .pub file".into()))
            }
            Start::Armor(_) | Start::Unknown => Some(start.instead_of(FileKind::PublicKey)),
            _ => return Err(start.instead_of(FileKind::PublicKey)),
        };
        let entries = Entries::read(input, PUBLIC_KEY, limits::PUBLIC_FILE_LEN, instead)?;
        Self::from_bytes(entries.into_only_block()?)
    }
}

impl Recipient {
    /// Parses age's `age1…` or `age1pq1…`, or an `age1nieder1…` name of a key in `store`.
    pub fn parse(text: &str, store: Option<&KeyStore>) -> Result<Self> {
        Self::parse_line(trim(text), store, &mut Vec::new())
    }

    /// Reads a public key file, or a list of at least one recipient: lines that
    /// [`parse`](Self::parse) takes and whole public keys, among blank lines and `#` comments.
    ///
    /// One public key may also stand in any text, as [`PublicKey::read`] takes it. A text with more
    /// recipients than that is refused, since it does not say which of them are meant.
    pub fn read_all(input: impl Read, store: Option<&KeyStore>) -> Result<Vec<Self>> {
        let (start, input) = sniff::peek(input)?;
        let instead = match start {
            Start::PublicKey | Start::RecipientLine => None,
            Start::Armor(_) | Start::Unknown => Some(start.instead_of(FileKind::PublicKey)),
            _ => return Err(start.instead_of(FileKind::PublicKey)),
        };
        let entries = Entries::read(input, PUBLIC_KEY, limits::PUBLIC_FILE_LEN, instead)?;
        if start == Start::PublicKey && !entries.has_block() {
            return Err(no_block());
        }
        let prose = entries.prose.map(|line| (line, entries.has_block()));
        let mut all = Self::parse_items(entries.items, store)?;
        match prose {
            None => {}
            Some((line, false)) => {
                return Err(Start::Unknown.instead_of(FileKind::PublicKey).at_line(line));
            }
            Some((line, true)) => {
                all.dedup_by(|a, b| a.public_key().is_some() && a.public_key() == b.public_key());
                if all.len() > 1 {
                    return Err(Error::Ambiguous("key, and this line is none").at_line(line));
                }
            }
        }
        Ok(all)
    }

    /// Whole keys come first, so that a short name may stand for one in the same file.
    fn parse_items(items: Vec<Item>, store: Option<&KeyStore>) -> Result<Vec<Self>> {
        let (mut loaded, mut lines) = (Vec::new(), Vec::new());
        for (index, item) in items.into_iter().enumerate() {
            match item {
                Item::Block { bytes, .. } => loaded.push(PublicKey::from_bytes(bytes)?),
                Item::Line(entry) => lines.push((index, entry)),
            }
        }
        let mut all: Vec<Self> = loaded.iter().cloned().map(Self::from).collect();
        for (index, entry) in lines {
            let recipient = Self::parse_line(&entry.text, store, &mut loaded);
            all.insert(index, recipient.map_err(|error| error.at_line(entry.line))?);
        }
        Ok(all)
    }

    /// `loaded` collects the keys taken from `store`, so that a repeated name costs no megabyte.
    pub(crate) fn parse_line(
        text: &[u8],
        store: Option<&KeyStore>,
        loaded: &mut Vec<PublicKey>,
    ) -> Result<Self> {
        let wrong_length = |_| Error::damaged_key("it has the wrong length");
        let decode_32 =
            |prefix| <[u8; 32]>::try_from(&bech32::decode(prefix, text)?[..]).map_err(wrong_length);
        let start = Start::of_line(text);
        if start != Start::RecipientLine {
            Err(match start {
                Start::PublicKey => {
                    Error::UnsupportedKey("a whole public key in place of its file".into())
                }
                _ => start.instead_of(FileKind::PublicKey),
            })
        } else if bech32::has_prefix(text, SHORT_NAME_PREFIX) {
            let fingerprint = Fingerprint(decode_32(SHORT_NAME_PREFIX)?);
            if let Some(key) = loaded.iter().find(|key| key.fingerprint() == fingerprint) {
                return Ok(key.clone().into());
            }
            let key = store.ok_or(Error::NotImported(fingerprint))?.find(fingerprint)?;
            loaded.push(key.clone());
            Ok(key.into())
        } else if bech32::has_prefix(text, mlkem::PUBLIC_PREFIX) {
            mlkem::Public::from_bytes(&bech32::decode(mlkem::PUBLIC_PREFIX, text)?).map(Self::new)
        } else if !bech32::has_prefix(text, x25519::PUBLIC_PREFIX) {
            Err(Error::UnsupportedKey("an SSH key".into()))
        } else if is_plugin_recipient(text) {
            Err(Error::UnsupportedKey("a recipient of another age plugin".into()))
        } else {
            Ok(Self::new(x25519::Public(decode_32(x25519::PUBLIC_PREFIX)?.into())))
        }
    }
}

fn trim(text: &str) -> &[u8] {
    Line { number: 1, bytes: text.as_bytes() }.trimmed()
}

/// A plugin's recipient is `age1NAME1…`. A `1` in a mistyped X25519 key fails that checksum.
fn is_plugin_recipient(text: &[u8]) -> bool {
    bech32::prefix_of(text).is_some_and(|prefix| prefix.len() > x25519::PUBLIC_PREFIX.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{KeyKind, ParameterSet, SecretKey};

    #[test]
    fn an_x25519_half_of_low_order_is_refused() {
        let parse = |point: &str| {
            let key = [vec![0; 1184], hex::decode(format!("{point:0<64}")).unwrap()].concat();
            Recipient::parse_line(
                &bech32::encode(mlkem::PUBLIC_PREFIX, &key),
                None,
                &mut Vec::new(),
            )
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
