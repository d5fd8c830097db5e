//! OpenSSL's formats for a secret key: PKCS #1, its old passphrase scheme, and PKCS #8.
//!
//! Like age, we read only the fields that we need. Programs disagree on how to write the later ones.

use der::Decode;
use der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use md5::{Digest, Md5};
use nieder_age::Error;
use ssh_key::Cipher;
use zeroize::Zeroizing;

use super::secret::{Secret, Unlock};
use super::{MAX_RSA_BITS, TOO_LARGE, malformed, unsupported_lock};

const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");

/// All the numbers of a key are together under five times as long as its modulus.
const MAX_PKCS1_LEN: usize = 5 * MAX_RSA_BITS / 8;

/// RFC 8017, appendix A.1.2.
pub(super) fn pkcs1(bytes: &[u8]) -> Result<Secret, Error> {
    if bytes.len() > MAX_PKCS1_LEN {
        return Err(TOO_LARGE);
    }
    let fields = sequence(bytes)?;
    let [_version, n, e, d, p, q, ref rest @ ..] = fields[..] else { return Err(malformed(())) };
    let mut primes = vec![number(p)?, number(q)?];
    if let [_dp, _dq, _q_inverse, more] = rest {
        for other in more.decode_as::<Vec<Vec<AnyRef<'_>>>>().map_err(malformed)? {
            primes.push(number(*other.first().ok_or_else(|| malformed(()))?)?);
        }
    }
    Secret::rsa([number(n)?, number(e)?, number(d)?], &primes)
}

/// RFC 5958, in either version, and RFC 8410 for the seed.
pub(super) fn pkcs8(bytes: &[u8]) -> Result<Secret, Error> {
    let [_version, algorithm, key, ..] = sequence(bytes)?[..] else { return Err(malformed(())) };
    let algorithm = algorithm.decode_as::<Vec<AnyRef<'_>>>().map_err(malformed)?;
    let algorithm =
        algorithm.first().ok_or_else(|| malformed(()))?.decode_as().map_err(malformed)?;
    match (algorithm, key.value()) {
        (RSA, key) => pkcs1(key),
        (ED25519, [4, 32, seed @ ..]) if seed.len() == 32 => Ok(Secret::ed25519(seed)),
        (ED25519, _) => Err(malformed(())),
        _ => Err(Error::UnsupportedKey("a private key other than RSA or Ed25519".into())),
    }
}

/// The fields of the sequence that `bytes` start with. A cipher's padding may follow it.
fn sequence(bytes: &[u8]) -> Result<Vec<AnyRef<'_>>, Error> {
    Ok(Vec::from_der_partial(bytes).map_err(malformed)?.0)
}

fn number(field: AnyRef<'_>) -> Result<&[u8], Error> {
    Ok(field.decode_as::<UintRef<'_>>().map_err(malformed)?.as_bytes())
}

/// An RSA key under OpenSSL's passphrase scheme, which `ssh-keygen` used until 2018.
pub(super) fn locked_pkcs1(dek_info: &str, bytes: Zeroizing<Vec<u8>>) -> Result<Unlock, Error> {
    let (name, iv) = dek_info.split_once(',').ok_or_else(|| malformed(()))?;
    let (cipher, key_len, times) = match name {
        "AES-128-CBC" => (Cipher::Aes128Cbc, 16, 1),
        "AES-192-CBC" => (Cipher::Aes192Cbc, 24, 1),
        "AES-256-CBC" => (Cipher::Aes256Cbc, 32, 1),
        "DES-EDE3-CBC" => (Cipher::TdesCbc, 24, 1),
        // DES is triple DES with one key three times.
        "DES-CBC" => (Cipher::TdesCbc, 8, 3),
        _ => return Err(unsupported_lock(name)),
    };
    let iv = hex::decode(iv).map_err(malformed)?;
    if bytes.len() > MAX_PKCS1_LEN {
        return Err(TOO_LARGE);
    } else if iv.len() != cipher.block_size() || !bytes.len().is_multiple_of(iv.len()) {
        return Err(malformed(()));
    }
    Ok(Box::new(move |passphrase| {
        // OpenSSL's EVP_BytesToKey, with one round.
        let hash = |before: &[u8]| {
            Md5::new_with_prefix(before).chain_update(passphrase).chain_update(&iv[..8]).finalize()
        };
        let derived = Zeroizing::new([hash(&[]), hash(&hash(&[]))].concat());
        let (key, mut bytes) = (Zeroizing::new(derived[..key_len].repeat(times)), bytes.clone());
        cipher.decrypt(&key, &iv, &mut bytes, None).ok()?;
        // The scheme has no check, but a wrong passphrase gives no valid key.
        pkcs1(&bytes).ok()
    }))
}
