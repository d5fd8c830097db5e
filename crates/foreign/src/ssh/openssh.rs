//! OpenSSH's own format for a secret key, which its PROTOCOL.key describes.
//!
//! `ssh-key` decodes and decrypts each part. Its reader of whole files is not used, because it
//! refuses padding that OpenSSH and age take, such as a whole block of it in a locked key.

use nieder_age::Error;
use ssh_key::encoding::{Decode, Decoder};
use ssh_key::private::KeypairData;
use ssh_key::public::KeyData;
use ssh_key::{Cipher, Kdf, Mpint};
use zeroize::Zeroizing;

use super::secret::{Secret, Unlock};
use super::{malformed, public, unsupported_lock};

/// `ssh-keygen` uses 16 or 24, and careful people a few hundred. This many take minutes.
const MAX_ROUNDS: usize = 1 << 15;

/// The public key, whether the secret one is locked, and what opens it.
pub(super) fn parse(bytes: &[u8]) -> Result<(KeyData, bool, Unlock), Error> {
    let bytes = bytes.strip_prefix(b"openssh-key-v1\0").ok_or_else(|| malformed(()))?;
    let fields = &mut Decoder::from_bytes(bytes).map_err(malformed)?;
    let cipher = String::decode(fields).map_err(malformed)?;
    let cipher = Cipher::new(&cipher).map_err(|_| unsupported_lock(&cipher))?;
    let _kdf_name = String::decode(fields).map_err(malformed)?;
    let options = Vec::<u8>::decode(fields).map_err(malformed)?;
    let kdf = if cipher.is_some() { bcrypt(&options)? } else { Kdf::None };
    let _count_of_keys = u32::decode(fields).map_err(malformed)?;
    let public = public::parse(&Vec::decode(fields).map_err(malformed)?)?;
    let private = Zeroizing::new(Vec::<u8>::decode(fields).map_err(malformed)?);
    let tag =
        cipher.has_tag().then(|| <[u8; 16]>::decode(fields)).transpose().map_err(malformed)?;

    let expected = public.clone();
    let unlock = move |passphrase: &[u8]| {
        let mut bytes = private.clone();
        if cipher.is_some() {
            let (key, iv) = kdf.derive_key_and_iv(cipher, passphrase).ok()?;
            cipher.decrypt(&key, &iv, &mut bytes, tag.map(Into::into)).ok()?;
        }
        // This finds a wrong passphrase, and also damage that the check numbers would miss.
        secret(&bytes).filter(|secret| secret.public == expected)
    };
    Ok((public, cipher.is_some(), Box::new(unlock)))
}

fn bcrypt(options: &[u8]) -> Result<Kdf, Error> {
    let fields = &mut Decoder::from_bytes(options).map_err(malformed)?;
    match (Vec::decode(fields).map_err(malformed)?, u32::decode(fields).map_err(malformed)?) {
        (salt, rounds) if rounds as usize <= MAX_ROUNDS => Ok(Kdf::Bcrypt { salt, rounds }),
        _ => Err(Error::Limit { what: "the SSH key's count of bcrypt rounds", limit: MAX_ROUNDS }),
    }
}

/// Two check numbers come before the key, and a comment and padding after it.
fn secret(bytes: &[u8]) -> Option<Secret> {
    match &KeypairData::decode(&mut Decoder::from_bytes(bytes.get(8..)?).ok()?).ok()? {
        KeypairData::Ed25519(pair) => Some(Secret::ed25519(pair.private.as_ref())),
        KeypairData::Rsa(pair) => {
            let (public, private) = (pair.public(), pair.private());
            let primes = [private.p(), private.q()].map(Mpint::as_bytes);
            Secret::rsa([public.n(), public.e(), private.d()].map(Mpint::as_bytes), &primes).ok()
        }
        _ => None,
    }
}
