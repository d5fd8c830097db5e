//! SSH public keys.

use age::ssh::{ParseRecipientKeyError, Recipient as Key};
use base64ct::{Base64, Encoding};
use nieder_file::{Error, Recipient};

use super::{known_type, malformed, unless_it_panics, wire};
use crate::bridge;
use crate::error::refusal;

/// Parses `TYPE BASE64`, which a comment may follow.
pub(crate) fn recipient(line: &str) -> Result<Recipient, Error> {
    let mut words = line.split_whitespace();
    let (name, text) = words.next().zip(words.next()).ok_or_else(malformed)?;
    let bytes = Base64::decode_vec(text).map_err(|_| malformed())?;
    if wire::field(&mut &bytes[..]) != Some(name.as_bytes()) {
        return Err(malformed());
    }
    from_bytes(&bytes)
}

pub(super) fn from_bytes(bytes: &[u8]) -> Result<Recipient, Error> {
    let name = known_type(wire::field(&mut &*bytes).ok_or_else(malformed)?)?;
    let line = format!("{name} {}", Base64::encode_string(bytes));
    from_parsed(unless_it_panics(|| line.parse()).ok_or_else(malformed)?)
}

pub(super) fn from_parsed(key: Result<Key, ParseRecipientKeyError>) -> Result<Recipient, Error> {
    let size =
        |size| Err(Error::UnsupportedKey(format!("encrypting to an RSA key of {size} bits")));
    match key {
        // Anyone could compute the shared secret.
        Ok(Key::SshEd25519(_, point)) if point.is_small_order() => {
            Err(refusal("the SSH key is a point of low order, which keeps nothing secret", None))
        }
        Ok(key @ Key::SshEd25519(..)) => Ok(bridge::classical(key, super::ED25519)),
        Ok(key @ Key::SshRsa(..)) => Ok(bridge::classical(key, super::RSA)),
        Err(ParseRecipientKeyError::RsaModulusTooSmall) => size("under 2048"),
        Err(ParseRecipientKeyError::RsaModulusTooLarge) => size("over 8192"),
        Err(_) => Err(malformed()),
    }
}
