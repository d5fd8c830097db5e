//! SSH public keys.

use base64ct::{Base64, Encoding};
use curve25519_dalek::edwards::CompressedEdwardsY;
use nieder_age::{Error, Recipient, Stanza};
use nieder_stream::excerpt;
use rsa::{BoxedUint, Oaep};
use ssh_key::encoding::{Decode, Decoder, Encode};
use ssh_key::public::KeyData;

use super::{ED25519, MAX_RSA_BITS, RSA, RSA_LABEL, TOO_LARGE, ed25519, malformed};
use crate::error::refusal;
use crate::public::{Public, Seal, tag};

/// Parses `TYPE BASE64`, which a comment may follow.
pub(crate) fn recipient(line: &str) -> Result<Recipient, Error> {
    let mut words = line.split_whitespace();
    let (name, text) = words.next().zip(words.next()).ok_or_else(|| malformed(()))?;
    let bytes = Base64::decode_vec(text).map_err(malformed)?;
    let inner_name = Decoder::from_bytes(&bytes).and_then(|mut fields| String::decode(&mut fields));
    if inner_name.as_deref() != Ok(name) {
        return Err(malformed(()));
    }
    to_recipient(&parse(&bytes)?)
}

/// The first fields are read here, since `ssh-key` names neither a type nor a size that it lacks.
pub(super) fn parse(bytes: &[u8]) -> Result<KeyData, Error> {
    let fields = &mut Decoder::from_bytes(bytes).map_err(malformed)?;
    match &String::decode(fields).map_err(malformed)?[..] {
        ED25519 => {}
        RSA => (0..2).try_for_each(|_| check_size(&Vec::decode(fields).map_err(malformed)?))?,
        name => return Err(Error::UnsupportedKey(format!("an SSH key of type {}", excerpt(name)))),
    }
    Ok(ssh_key::PublicKey::from_bytes(bytes).map_err(malformed)?.into())
}

/// Refuses a number that is too large for an RSA key. It may start with a zero byte, for its sign.
pub(super) fn check_size(number: &[u8]) -> Result<(), Error> {
    let digits = number.strip_prefix(&[0]).unwrap_or(number);
    if 8 * digits.len() > MAX_RSA_BITS { Err(TOO_LARGE) } else { Ok(()) }
}

/// The name of its type, which is also that of its stanza.
pub(super) fn name(key: &KeyData) -> &'static str {
    if key.is_rsa() { RSA } else { ED25519 }
}

/// The first of `stanzas` that names this key.
pub(super) fn find<'a>(key: &KeyData, stanzas: &'a [Stanza]) -> Option<&'a Stanza> {
    let tag = tag(name(key), &key.encode_vec().ok()?, &[]);
    stanzas.iter().find(|one| one.name() == name(key) && one.arguments().next() == Some(&tag))
}

/// A weak key may still open its files, but gets no new ones.
pub(super) fn to_recipient(data: &KeyData) -> Result<Recipient, Error> {
    let (name, key) = (name(data), data.encode_vec().map_err(malformed)?);
    let seal: Seal = match data {
        // In bytes, as age counts, since some programs made keys of 2047 bits.
        KeyData::Rsa(to) if to.n().as_bytes().len() < 256 => {
            return Err(Error::UnsupportedKey(
                "encrypting to an RSA key of under 2048 bits".into(),
            ));
        }
        KeyData::Rsa(to) => {
            let [n, e] = [to.n(), to.e()].map(|x| BoxedUint::from_be_slice_vartime(x.as_bytes()));
            let to = rsa::PublicKey::new_with_size_limits(n, e, 1..=MAX_RSA_BITS);
            let to = to.map_err(malformed)?;
            Box::new(move |file_key| {
                let padding = Oaep::<sha2::Sha256>::new_with_label(RSA_LABEL);
                Some((Vec::new(), to.encrypt(&mut getrandom::SysRng, padding, file_key).ok()?))
            })
        }
        _ => {
            let point = data.ed25519().and_then(|to| CompressedEdwardsY(to.0).decompress());
            let (to, key) = (point.ok_or_else(|| malformed(()))?, key.clone());
            if to.is_small_order() {
                return Err(refusal("the SSH key has low order, so it keeps nothing secret", None));
            }
            Box::new(move |file_key| ed25519::seal(&key, to.to_montgomery(), file_key))
        }
    };
    let text = format!("{name} {}", Base64::encode_string(&key));
    Ok(Recipient::new(Public { name, text, key, seal }))
}
