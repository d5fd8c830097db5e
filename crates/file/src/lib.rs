#![doc = include_str!("../README.md")]

// Each group of modules imports only from the groups after it.
mod inspect;
#[doc(hidden)]
pub mod internal;
mod plugin;

mod key_files;

mod scheme;

mod age;
mod paper;

mod encoding;
mod passphrase;

mod buffer;
mod random;

mod error;

mod fingerprint;
pub mod limits;

pub use age::FileKey;
pub use age::ask::Ask;
pub use age::identity::{Identity, Unwrap};
pub use age::reader::Reader;
pub use age::recipient::{Labels, Recipient, Wrap};
pub use age::stanza::Stanza;
pub use age::stanza_kind::StanzaKind;
pub use age::writer::Writer;
pub use error::{Error, FileKind};
pub use fingerprint::Fingerprint;
pub use inspect::{Contents, inspect};
pub use key_files::{IdentityFile, KeyStore, ProtectedKeys};
pub use nieder_constant_weight::Kind as CodecKind;
/// Another name for [`CodecKind`]. The `Codec` of `nieder-constant-weight` is a kind with its sizes.
pub use nieder_constant_weight::Kind as Codec;
pub use nieder_kem::ParameterSet;
pub use passphrase::Passphrase;
/// The version of the generator traits that this crate takes.
pub use rand_core;
pub use scheme::{Decryptor, Encryptor, FileInfo, Format, KeyKind, PublicKey, SecretKey};
/// Holds an answer of [`Ask::ask`].
pub use zeroize::Zeroizing;

type Result<T, E = Error> = std::result::Result<T, E>;
