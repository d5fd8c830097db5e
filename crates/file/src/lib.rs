//! File encryption with hybrid Classic McEliece keys, in the [age](https://c2sp.org/age) format.
//!
//! ```
//! use nieder_file::{Decryptor, Encryptor, KeyKind, SecretKey};
//!
//! let (secret, public) = SecretKey::generate(KeyKind::default())?;
//!
//! let mut file = Vec::new();
//! Encryptor::new(&[public.into()])?.encrypt(&b"attack at dawn"[..], &mut file)?;
//!
//! let mut plaintext = Vec::new();
//! Decryptor::new(&file[..])?.decrypt(&[secret.into()], &mut plaintext)?;
//! assert_eq!(plaintext, b"attack at dawn");
//! # Ok::<(), nieder_file::Error>(())
//! ```
//!
//! The [`KeyKind`] chooses the scheme. A standard key wraps the file key with Classic McEliece and
//! X-Wing together, and the file is authenticated. A paper key sends every word of the file through
//! Sendrier's Niederreiter system, which is for study and is **not secure**.
//!
//! Files of any length are streamed on several threads in bounded memory. Reads and writes are
//! large, and buffers that held secrets are wiped, so pass readers and writers unbuffered. Every
//! parser keeps to the [`limits`].

mod age;
mod buffer;
mod decrypt;
mod encoding;
mod encrypt;
mod error;
mod inspect;
mod keys;
pub mod limits;
mod paper;
mod random;
mod sniff;

#[doc(hidden)]
pub use age::plugin::run as run_age_plugin;
pub use decrypt::Decryptor;
pub use encrypt::Encryptor;
pub use error::{Error, FileKind};
pub use inspect::{Contents, FileInfo, Format, StanzaKind, inspect};
pub use keys::{
    Fingerprint, Identity, IdentityFile, KeyKind, KeyStore, Passphrase, ProtectedKeys, PublicKey,
    Recipient, SecretKey,
};
pub use nieder_kem::ParameterSet;
pub use paper::Codec;
/// The version of the generator traits that this crate takes.
pub use rand_core;

type Result<T, E = Error> = std::result::Result<T, E>;
