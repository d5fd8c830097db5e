//! Public keys. The file is PEM around `"nieder-pub-v1 " kind "\n" || key || fingerprint`.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use nieder_stream::excerpt;
use sha3::{Digest, Sha3_256};

use super::sniff::PUBLIC_KEY;
use crate::age::wrap::nieder;
use crate::encoding::pem;
use crate::fingerprint::Hasher;
use crate::{
    Ask, Error, FileKey, Fingerprint, KeyKind, Labels, Recipient, Result, Stanza, Wrap, paper,
    random,
};

const VERSION: &str = "1";
/// The first line is shorter than this in every version.
const MAX_FIRST_LINE: usize = 128;

/// A standard or paper public key. Clones share its bytes.
#[derive(Clone)]
pub struct PublicKey {
    kind: KeyKind,
    fingerprint: Fingerprint,
    key: Arc<Key>,
}

enum Key {
    Standard(Box<nieder::Public>),
    Paper(Vec<u8>),
}

impl PublicKey {
    /// Writes the public key file.
    pub fn write(&self, output: impl Write) -> Result<()> {
        let key = match &*self.key {
            Key::Standard(key) => &key.to_bytes(),
            Key::Paper(matrix) => matrix,
        };
        let mut output = pem::Writer::new(output, PUBLIC_KEY);
        [&first_line(self.kind)[..], key, self.fingerprint.as_bytes()]
            .into_iter()
            .try_for_each(|part| output.write_all(part))
            .and_then(|()| output.finish())
            .map_err(Error::Write)
    }

    /// Its scheme and parameters.
    pub fn kind(&self) -> KeyKind {
        self.kind
    }

    /// The digest that names it.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    pub(super) fn new(kind: KeyKind, key: Vec<u8>) -> Result<Self> {
        let digest = Sha3_256::new_with_prefix(first_line(kind)).chain_update(&key).finalize();
        Self::with_fingerprint(kind, key, Fingerprint(digest.into()))
    }

    /// Parses what the PEM block holds.
    pub(crate) fn from_bytes(bytes: Vec<u8>, mut hash: Hasher) -> Result<Self> {
        let (version, name) = (bytes.iter().take(MAX_FIRST_LINE).position(|&byte| byte == b'\n'))
            .and_then(|end| str::from_utf8(bytes[..end].strip_prefix(PUBLIC_KEY.magic)?).ok())
            .and_then(|line| line.split_once(' '))
            .filter(|(version, _)| version.parse::<u32>().is_ok_and(|number| number > 0))
            .ok_or_else(|| Error::damaged_key("it does not start as a public key does"))?;
        if version != VERSION {
            return Err(Error::NewerVersion { what: "public key", version: excerpt(version) });
        }
        let mismatch = || Error::damaged_key("it does not match its fingerprint");
        let fingerprint = Fingerprint(*bytes.last_chunk().ok_or_else(mismatch)?);
        hash.keep_up(&bytes);
        // The key is parsed while the hash runs, but damage is the first thing to report.
        let key = name.parse().and_then(|kind| Self::from_block(kind, bytes, fingerprint));
        if hash.finish() == fingerprint { key } else { Err(mismatch()) }
    }

    fn from_block(kind: KeyKind, mut bytes: Vec<u8>, fingerprint: Fingerprint) -> Result<Self> {
        let start = first_line(kind).len();
        bytes.truncate(bytes.len() - fingerprint.0.len());
        if bytes.len() != start + kind.public_key_len()? {
            return Err(Error::damaged_key(format!("it has the wrong length for {kind}")));
        }
        bytes.drain(..start);
        Self::with_fingerprint(kind, bytes, fingerprint)
    }

    fn with_fingerprint(kind: KeyKind, key: Vec<u8>, fingerprint: Fingerprint) -> Result<Self> {
        let key = match kind {
            KeyKind::Standard(set) => Key::Standard(nieder::Public::from_bytes(set, key)?.into()),
            KeyKind::Paper { .. } => Key::Paper(key),
        };
        Ok(Self { kind, fingerprint, key: key.into() })
    }

    pub(crate) fn standard(&self) -> Result<&nieder::Public> {
        match &*self.key {
            Key::Standard(key) => Ok(key),
            Key::Paper(_) => Err(Error::PaperUnsupported("used in an age header")),
        }
    }
}

/// The bare Goppa code of a paper key.
pub fn paper_public_code(key: &PublicKey) -> Result<nieder_goppa::PublicKey> {
    match (key.kind, &*key.key) {
        (KeyKind::Paper { n, t }, Key::Paper(matrix)) => paper::public_code(n, t, matrix),
        _ => Err(Error::NotPaper),
    }
}

/// It is private so that every wrapping goes through [`Recipient`], which wipes the stack.
struct Ours(PublicKey);

impl Wrap for Ours {
    fn wrap_key(&self, file_key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        let stanza = self.0.standard()?.wrap(self.0.fingerprint, file_key, &mut random::system()?);
        Ok((vec![stanza?], nieder::labels()))
    }

    fn type_name(&self) -> String {
        self.0.kind.to_string()
    }

    fn labels(&self) -> Option<Labels> {
        Some(nieder::labels())
    }

    fn text(&self) -> Option<String> {
        Some(self.0.to_string())
    }
}

impl From<PublicKey> for Recipient {
    fn from(key: PublicKey) -> Self {
        Self::new(Ours(key))
    }
}

impl Recipient {
    /// The key, if it is one of ours.
    pub fn public_key(&self) -> Option<&PublicKey> {
        self.as_kind().map(|Ours(key)| key)
    }
}

fn first_line(kind: KeyKind) -> Vec<u8> {
    [PUBLIC_KEY.magic, format!("{VERSION} {kind}\n").as_bytes()].concat()
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Eq for PublicKey {}

/// The public key file, without its last line feed.
impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text).map_err(|_| fmt::Error)?;
        f.write_str(String::from_utf8_lossy(&text).trim_end())
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({}, {})", self.kind, self.fingerprint)
    }
}
