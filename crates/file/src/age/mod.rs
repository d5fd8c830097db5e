//! The standard scheme, which is the age v1 format (c2sp.org/age): a header that wraps a file key
//! for each recipient, and a payload of authenticated chunks.

pub(crate) mod ask;
mod chunker;
mod cipher;
mod diagnosis;
pub(crate) mod header;
pub(crate) mod identity;
pub(crate) mod payload;
pub(crate) mod reader;
pub(crate) mod recipient;
pub(crate) mod stanza;
pub(crate) mod stanza_kind;
pub(crate) mod wrap;
pub(crate) mod writer;

use std::fmt;

use hkdf::Hkdf;
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::encoding::pem::Envelope;

pub(crate) const FILE: Envelope =
    Envelope { label: "AGE ENCRYPTED FILE", magic: b"age-encryption.org/" };

type Key = Zeroizing<[u8; 32]>;

/// The key of one file, which its header wraps for each recipient. It is wiped on drop.
// On the heap, so that handing it up from a wiped frame leaves no copy on the stack.
pub struct FileKey(Box<Zeroizing<[u8; 16]>>);

impl FileKey {
    /// Copies the bytes.
    pub fn new(bytes: &[u8; 16]) -> Self {
        let mut key = Self(Box::default());
        key.0.copy_from_slice(bytes);
        key
    }

    /// The secret itself.
    pub fn as_bytes(&self) -> &[u8; 16] {
        &self.0
    }
}

impl fmt::Debug for FileKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileKey").finish_non_exhaustive()
    }
}

/// HKDF-SHA-256 with 32 bytes of output.
fn hkdf(secret: &[u8], salt: &[u8], info: &str) -> Key {
    let mut key = Key::default();
    let expanded = Hkdf::<Sha256>::new(Some(salt), secret).expand(info.as_bytes(), &mut *key);
    expanded.expect("HKDF gives up to 8160 bytes");
    key
}
