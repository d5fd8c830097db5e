#![doc = include_str!("../README.md")]

// Each group of modules imports only from the groups after it.
mod opener;
mod reader;
mod sealer;
mod writer;

mod header;
mod payload;

mod keys;
mod wrap;

mod ask;
mod identity;
mod recipient;

pub mod bech32;
mod chunker;
mod cipher;
mod error;
mod fingerprint;
pub mod limits;
mod passphrase;
pub mod pem;
mod random;
mod stanza;

use std::fmt;

use hkdf::Hkdf;
use sha2::Sha256;

pub use ask::Ask;
pub use error::Error;
pub use fingerprint::Fingerprint;
pub use header::Header;
pub use identity::{Effort, Identity, Unwrap, find_file_key};
pub use keys::{KeyBlock, PublicKey, SecretKey};
pub use nieder_kem::ParameterSet;
pub use opener::{BadChunk, Opener};
pub use passphrase::Passphrase;
pub use payload::{CHUNK_LEN, plaintext_len};
pub use random::system_rng;
pub use reader::Reader;
pub use recipient::{Labels, Recipient, Wrap, check_recipient_count, check_recipients};
pub use sealer::Sealer;
pub use stanza::Stanza;
pub use writer::Writer;
/// Holds an answer of [`Ask::ask`].
pub use zeroize::Zeroizing;

type Result<T, E = Error> = std::result::Result<T, E>;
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

/// Runs `work`, and then wipes the stack, where our dependencies leave copies of keys. Each public
/// function that computes with a key does so inside one call of this, and no private one calls it.
/// Only the payload's cipher, which also runs on other threads, wipes for itself.
fn wiping_stack<T>(work: impl FnOnce() -> T) -> T {
    nieder_secret::ct::wiping_stack::<{ 96 << 10 }, T>(work)
}

/// HKDF-SHA-256 with 32 bytes of output.
fn hkdf(secret: &[u8], salt: &[u8], info: &str) -> Key {
    let mut key = Key::default();
    let expanded = Hkdf::<Sha256>::new(Some(salt), secret).expand(info.as_bytes(), &mut *key);
    expanded.expect("HKDF gives up to 8160 bytes");
    key
}
