//! The hook through which a caller reads the kinds of key that this crate lacks.

use nieder_stream::escape;

use crate::encoding::bech32::has_prefix;
use crate::{Error, Fingerprint, Identity, PublicKey, Recipient, Result};

/// `()` implements it with the provided methods, which know no further key.
#[allow(unused_variables, reason = "the names document the provided methods")]
pub trait OtherKeys {
    /// Reads an `age1NAME1…` whose checksum holds, or an SSH line from its key's type on. An
    /// argument has no `line`. `None` leaves the key out.
    fn recipient(&mut self, text: &str, line: Option<u64>) -> Result<Option<Recipient>> {
        Err(unsupported(text))
    }

    /// Reads an `AGE-PLUGIN-…` line, or a whole PEM block with a private key. After
    /// [`Error::UnsupportedKey`] the text is passed over, if the file has a usable key.
    fn identity(&mut self, text: &str) -> Result<Identity> {
        Err(unsupported(text))
    }

    /// Looks for a key that is not in the store. What it finds must have this fingerprint.
    fn find(&mut self, fingerprint: Fingerprint) -> Result<Option<PublicKey>> {
        Ok(None)
    }
}

impl OtherKeys for () {}

/// Names another program's key. Only a plugin's name is repeated, and only if it is set off from
/// the secret as it should be.
pub fn unsupported(text: &str) -> Error {
    const PLUGIN_PREFIX: &str = "AGE-PLUGIN-";
    const MAX_NAME_LEN: usize = 32;
    let text = text.as_bytes();
    let name = has_prefix(text, PLUGIN_PREFIX).then(|| &text[PLUGIN_PREFIX.len()..]);
    let name = name.and_then(|rest| {
        Some(&rest[..rest.windows(2).take(MAX_NAME_LEN).position(|pair| pair == b"-1")?])
    });
    Error::UnsupportedKey(match name {
        Some(name) => format!("another age plugin's identity (AGE-PLUGIN-{})", escape(name)),
        None if has_prefix(text, "age1") => "a recipient of another age plugin".into(),
        None if has_prefix(text, "AGE-") || has_prefix(text, "NIEDER-") => {
            "an identity of an unknown type".into()
        }
        None => "an SSH key".into(),
    })
}
