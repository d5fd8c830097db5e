//! Our keys, and the text of the keys that are built in.

use std::any::Any;
use std::io::{Read, Write};
use std::str::FromStr;
use std::sync::{Arc, Mutex, mpsc};

use nieder_stream::{excerpt, with_helpers};
use rand_core::CryptoRng;
use sha3::{Digest, Sha3_256};

use crate::bech32::{self, has_prefix};
use crate::fingerprint::SideBySide;
use crate::pem::{PUBLIC_KEY, Sink};
use crate::wrap::{mlkem, nieder, x25519};
use crate::{
    Error, Fingerprint, Identity, ParameterSet, Recipient, Result, Zeroizing, limits, wiping_stack,
};

const VERSION: &str = "1";
/// The first line is shorter than this in every version.
const MAX_FIRST_LINE: usize = 128;
/// Room for any standard key, so that it does not move as it is read.
const KEY_ROOM: usize = 1_400_000;
/// A key is hashed in pieces of this length.
const PIECE_LEN: usize = 32 << 10;

/// What a public key file holds: `"nieder-pub-v1 " kind "\n" || key || fingerprint`.
pub struct KeyBlock {
    pub(crate) kind: String,
    pub(crate) key: Vec<u8>,
    pub(crate) fingerprint: Fingerprint,
}

impl KeyBlock {
    /// Computes the fingerprint.
    pub fn new(kind: &str, key: Vec<u8>) -> Self {
        let digest = Sha3_256::new_with_prefix(first_line(kind)).chain_update(&key).finalize();
        Self { kind: kind.into(), key, fingerprint: Fingerprint(digest.into()) }
    }

    /// Reads the bytes inside the PEM, and checks the fingerprint. That takes longer than all else
    /// that a small file needs, so with `two_threads` one hashes while the other reads.
    pub fn read(input: &mut (dyn Read + Send), two_threads: bool) -> Result<Self> {
        let (mut bytes, (pieces, received)) = (Vec::with_capacity(KEY_ROOM), mpsc::channel());
        let received = Mutex::new(received);
        let hash =
            || Some(received.lock().ok()?.iter().fold(Sha3_256::new(), Digest::chain_update));
        // Sending cannot fail, since the receiver outlives it.
        let send = move |piece: &[u8]| _ = two_threads.then(|| pieces.send(piece.to_vec()));
        let (read, mut hashed) =
            with_helpers(two_threads.into(), hash, || read_pieces(input, &mut bytes, send));
        read?;
        let whole = || Sha3_256::new_with_prefix(&bytes[..hashed_len(&bytes)]);
        let digest = hashed.pop().flatten().unwrap_or_else(whole).finalize();
        Self::checked(bytes, Fingerprint(digest.into()))
    }

    /// The same for several inputs on one thread, which is fastest for four.
    pub fn read_many(inputs: impl Iterator<Item = Result<impl Read>>) -> Vec<Result<Self>> {
        let all = Vec::from_iter(inputs.map(|input| {
            let mut bytes = Vec::with_capacity(KEY_ROOM);
            read_pieces(&mut input?, &mut bytes, |_| {}).map(|()| bytes)
        }));
        let texts = all.iter().map(|bytes| bytes.as_deref().unwrap_or_default());
        let mut pairs = Vec::from_iter(texts.map(|b| (&b[..hashed_len(b)], Fingerprint([0; _]))));
        keccak::Keccak::new().with_backend(SideBySide(&mut pairs));
        let digests = Vec::from_iter(pairs.into_iter().map(|(_, digest)| digest));
        all.into_iter().zip(digests).map(|(bytes, digest)| Self::checked(bytes?, digest)).collect()
    }

    fn checked(mut bytes: Vec<u8>, fingerprint: Fingerprint) -> Result<Self> {
        let stated = bytes.split_off(hashed_len(&bytes));
        let (version, kind) = (bytes.iter().take(MAX_FIRST_LINE).position(|&byte| byte == b'\n'))
            .and_then(|end| str::from_utf8(bytes[..end].strip_prefix(PUBLIC_KEY.magic)?).ok())
            .and_then(|line| line.split_once(' '))
            .filter(|(version, _)| {
                !version.starts_with(['0', '+']) && version.parse::<u32>().is_ok()
            })
            .ok_or_else(|| Error::damaged_key("it does not start as a public key does"))?;
        if version != VERSION {
            return Err(Error::NewerVersion { what: "public key", version: excerpt(version) });
        }
        let kind = kind.to_owned();
        if stated != fingerprint.0 {
            return Err(Error::damaged_key("it does not match its fingerprint"));
        }
        bytes.drain(..first_line(&kind).len());
        Ok(Self { kind, key: bytes, fingerprint })
    }

    /// The name of the key's kind, its bytes and its fingerprint.
    pub fn parts(&self) -> (&str, &[u8], Fingerprint) {
        (&self.kind, &self.key, self.fingerprint)
    }

    /// Its PEM, without the last line feed.
    pub fn text(&self) -> String {
        let mut sink = Sink::new(Vec::with_capacity(self.key.len() / 2 * 3), Some(PUBLIC_KEY));
        let parts = [&first_line(&self.kind)[..], &self.key, &self.fingerprint.0];
        let written = parts.iter().try_for_each(|part| sink.write_all(part));
        let mut text = written.and_then(|()| sink.finish()).expect("a vector takes any bytes");
        text.pop();
        String::from_utf8(text).expect("PEM is ASCII")
    }
}

/// Reads to the end, and hands on all but the fingerprint as it comes.
fn read_pieces(
    input: &mut dyn Read,
    bytes: &mut Vec<u8>,
    mut take: impl FnMut(&[u8]),
) -> Result<()> {
    let mut start = 0;
    while input.take(PIECE_LEN as u64).read_to_end(bytes).map_err(Error::reading)? > 0 {
        Error::check_limit("the size of the key in bytes", bytes.len(), limits::PUBLIC_FILE_LEN)?;
        take(&bytes[start..hashed_len(bytes)]);
        start = hashed_len(bytes);
    }
    Ok(())
}

fn hashed_len(bytes: &[u8]) -> usize {
    bytes.len().saturating_sub(size_of::<Fingerprint>())
}

fn first_line(kind: &str) -> Vec<u8> {
    [PUBLIC_KEY.magic, format!("{VERSION} {kind}\n").as_bytes()].concat()
}

/// A standard public key: Classic McEliece and X-Wing. Clones share its bytes.
#[derive(Clone)]
pub struct PublicKey(Arc<nieder::Public>);

impl PublicKey {
    /// Checks the kind, the length and both halves.
    pub fn from_block(block: KeyBlock) -> Result<Self> {
        Ok(Self(nieder::Public::from_block(block)?.into()))
    }

    /// The key of a recipient, if it is a standard one.
    pub fn of(recipient: &Recipient) -> Option<Self> {
        Arc::<dyn Any + Send + Sync>::downcast(recipient.kind.clone()).ok().map(Self)
    }

    /// Its McEliece parameters.
    pub fn set(&self) -> ParameterSet {
        self.0.mceliece.set()
    }

    /// The digest that names it.
    pub fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }
}

impl From<PublicKey> for Recipient {
    fn from(key: PublicKey) -> Self {
        Self::shared(key.0)
    }
}

/// A standard secret key: a few seeds and the public key's fingerprint. Clones share the seeds,
/// which are wiped with the last of them.
#[derive(Clone)]
pub struct SecretKey(Arc<nieder::Secret>);

impl SecretKey {
    /// How its line starts.
    pub const PREFIX: &str = "AGE-PLUGIN-NIEDER-1";

    /// Makes a key pair, and tries it once.
    pub fn generate(
        set: ParameterSet,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<(Self, PublicKey)> {
        wiping_stack(|| {
            let (secret, public) = nieder::Secret::generate(set, rng)?;
            Ok((Self(secret.into()), PublicKey(public.into())))
        })
    }

    /// The key of an identity, if it is a standard one.
    pub fn of(identity: &Identity) -> Option<Self> {
        Arc::<dyn Any + Send + Sync>::downcast(identity.kind.clone()).ok().map(Self)
    }

    /// Its McEliece parameters.
    pub fn set(&self) -> ParameterSet {
        self.0.mceliece.set()
    }

    /// The fingerprint of its public key.
    pub fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    /// Its line of Bech32, which `Identity::from_str` reads.
    pub fn line(&self) -> Zeroizing<Vec<u8>> {
        wiping_stack(|| bech32::encode(Self::PREFIX, &self.0.to_bytes()))
    }
}

impl From<SecretKey> for Identity {
    fn from(key: SecretKey) -> Self {
        Self::shared(key.0)
    }
}

impl Identity {
    /// How the secret keys start that `from_str` reads.
    pub const PREFIXES: [&str; 3] =
        [SecretKey::PREFIX, mlkem::SECRET_PREFIX, x25519::SECRET_PREFIX];
}

/// Reads one secret key of ours or of age's: its Bech32, and nothing around it.
impl FromStr for Identity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let prefix = Self::PREFIXES.into_iter().find(|prefix| has_prefix(text.as_bytes(), prefix));
        let prefix = prefix.ok_or_else(unknown_type)?;
        wiping_stack(|| {
            let bytes = bech32::decode(prefix, text.as_bytes())?;
            let key = match prefix {
                mlkem::SECRET_PREFIX => mlkem::Secret::from_bytes(&bytes).map(Self::new),
                x25519::SECRET_PREFIX => x25519::Secret::from_bytes(&bytes).map(Self::new),
                _ => Some(Self::new(nieder::Secret::from_bytes(&bytes)?)),
            };
            key.ok_or_else(wrong_length)
        })
    }
}

impl Recipient {
    /// How the recipients start that `from_str` reads.
    pub const PREFIXES: [&str; 2] = [mlkem::PUBLIC_PREFIX, x25519::PUBLIC_PREFIX];
}

/// Reads age's `age1…` or `age1pq1…`, and nothing around it.
impl FromStr for Recipient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let prefix = Self::PREFIXES.into_iter().find(|prefix| has_prefix(text.as_bytes(), prefix));
        let prefix = prefix.ok_or_else(unknown_type)?;
        let bytes = bech32::decode(prefix, text.as_bytes())?;
        if prefix == mlkem::PUBLIC_PREFIX {
            return mlkem::Public::from_bytes(&bytes).map(Self::new);
        }
        let point: [u8; 32] = *bytes.as_array().ok_or_else(wrong_length)?;
        Ok(Self::new(x25519::Public(point.into())))
    }
}

fn unknown_type() -> Error {
    Error::UnsupportedKey("a key of an unknown type".into())
}

fn wrong_length() -> Error {
    Error::damaged_key("it has the wrong length")
}
