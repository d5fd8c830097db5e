//! The PEM block of a secret key, and the forms of it that age takes and the `age` crate does not.

use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use aes::{Aes128, Aes192, Aes256};
use base64ct::{Base64, Encoding};
use curve25519_dalek::EdwardsPoint;
use md5::Md5;
use nieder_file::Error;
use nieder_stream::excerpt;
use rsa::pkcs8::{AlgorithmIdentifierRef, ObjectIdentifier, PrivateKeyInfoRef};
use sha2::{Digest, Sha512};
use zeroize::Zeroizing;

use super::{ED25519, malformed, wire};
use crate::error::refusal;

type Bytes = Zeroizing<Vec<u8>>;

pub(super) const OPENSSH: &str = "OPENSSH PRIVATE KEY";
pub(super) const PKCS1: &str = "RSA PRIVATE KEY";
pub(super) const PKCS8: &str = "PRIVATE KEY";

/// What starts the bytes of an [`OPENSSH`] block.
pub(super) const MAGIC: &[u8] = b"openssh-key-v1\0";

pub(super) struct Block<'a> {
    pub(super) label: &'a str,
    /// The value of a `DEK-Info` header, which says how the bytes are encrypted.
    pub(super) lock: Option<&'a str>,
    pub(super) bytes: Bytes,
}

impl<'a> Block<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (label, rest) = text.trim().strip_prefix("-----BEGIN ")?.split_once("-----")?;
        let body = rest.strip_suffix("-----")?.strip_suffix(label)?.strip_suffix("-----END ")?;
        let (headers, lines): (Vec<_>, Vec<_>) = body.lines().partition(|line| line.contains(':'));
        let lock = headers.iter().find_map(|line| line.strip_prefix("DEK-Info:")).map(str::trim);
        let words: Vec<&str> = lines.iter().flat_map(|line| line.split_whitespace()).collect();
        let mut bytes = Bytes::new(words.concat().into());
        let len = Base64::decode_in_place(&mut bytes).ok()?.len();
        bytes.truncate(len);
        Some(Self { label, lock, bytes })
    }

    /// The block with its key alone in it, and on one line.
    pub(super) fn to_text(&self) -> Zeroizing<String> {
        let (label, body) = (self.label, Zeroizing::new(Base64::encode_string(&self.bytes)));
        ["-----BEGIN ", label, "-----\n", &body, "\n-----END ", label, "-----\n"].concat().into()
    }

    /// The key of a [`PKCS8`] block, as one of the other two.
    pub(super) fn from_pkcs8(bytes: &[u8]) -> Result<Self, Error> {
        const ED25519_OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");
        let info = PrivateKeyInfoRef::try_from(bytes).map_err(|_| malformed())?;
        let (AlgorithmIdentifierRef { oid, .. }, key) =
            (info.algorithm, info.private_key.as_bytes());
        let (label, bytes) = match (oid, key) {
            (rsa::pkcs1::ALGORITHM_OID, _) => (PKCS1, key.to_vec().into()),
            // RFC 8410: the seed, as an octet string of its own.
            (ED25519_OID, [4, 32, seed @ ..]) if seed.len() == 32 => (OPENSSH, openssh_key(seed)),
            _ => {
                return Err(Error::UnsupportedKey(
                    "a private key other than RSA or Ed25519".into(),
                ));
            }
        };
        Ok(Self { label, lock: None, bytes })
    }
}

/// An Ed25519 key as OpenSSH's PROTOCOL.key lays it out, with no cipher, comment or padding.
fn openssh_key(seed: &[u8]) -> Bytes {
    let mut scalar = Zeroizing::new([0; 32]);
    scalar.copy_from_slice(&Sha512::digest(seed)[..32]);
    let point = EdwardsPoint::mul_base_clamped(*scalar).compress().to_bytes();
    let pair = Bytes::new([seed, &point].concat());
    let public = wire::join(&[], &[ED25519.as_bytes(), &point]);
    let private = wire::join(&[0; 8], &[ED25519.as_bytes(), &point, &pair, b""]);
    let start = [&wire::join(MAGIC, &[b"none", b"none", b""])[..], &1u32.to_be_bytes()].concat();
    wire::join(&start, &[&public, &private])
}

/// Decrypts in place, and gives the length without the padding.
type Decrypt = fn(key: &[u8], iv: &[u8], bytes: &mut [u8]) -> Option<usize>;

/// An RSA key under OpenSSL's passphrase scheme, which `ssh-keygen` used until 2018.
pub(super) struct OldLock {
    decrypt: Decrypt,
    iv: [u8; 16],
    bytes: Bytes,
}

impl OldLock {
    pub(super) fn new(header: &str, bytes: Bytes) -> Result<Self, Error> {
        let (cipher, iv) = header.split_once(',').ok_or_else(malformed)?;
        let decrypt = match cipher {
            "AES-128-CBC" => decrypt::<cbc::Decryptor<Aes128>>,
            "AES-192-CBC" => decrypt::<cbc::Decryptor<Aes192>>,
            "AES-256-CBC" => decrypt::<cbc::Decryptor<Aes256>>,
            _ => return Err(other_lock(cipher)),
        };
        Ok(Self { decrypt, iv: hex::FromHex::from_hex(iv).map_err(|_| malformed())?, bytes })
    }

    /// Only the padding is checked here, which a wrong passphrase passes once in 256 tries.
    pub(super) fn open(&self, passphrase: &[u8]) -> Option<Block<'static>> {
        // OpenSSL's EVP_BytesToKey, with one round.
        let hash = |before: &[u8]| {
            let digest = Md5::new_with_prefix(before).chain_update(passphrase);
            Zeroizing::new(digest.chain_update(&self.iv[..8]).finalize().0)
        };
        let first = hash(&[]);
        let key = Bytes::new([&first[..], &hash(&*first)[..]].concat());
        let mut bytes = self.bytes.clone();
        let len = (self.decrypt)(&key, &self.iv, &mut bytes)?;
        bytes.truncate(len);
        Some(Block { label: PKCS1, lock: None, bytes })
    }
}

fn decrypt<C: KeyIvInit + BlockModeDecrypt>(
    key: &[u8],
    iv: &[u8],
    bytes: &mut [u8],
) -> Option<usize> {
    let cipher = C::new_from_slices(&key[..C::key_size()], iv).ok()?;
    cipher.decrypt_padded::<Pkcs7>(bytes).ok().map(<[u8]>::len)
}

/// For a key that is locked with a cipher, or in a format, that we do not have.
pub(super) fn other_lock(name: &str) -> Error {
    let cause = format!("the lock of this SSH key is not supported: {}", excerpt(name));
    refusal(cause, "`ssh-keygen -p -f KEY` rewrites the file with one that is")
}
