#![doc = include_str!("../README.md")]

// Each group of modules imports only from the groups after it.
mod plugin;

mod key_files;

mod scheme;

mod text;

mod classify;
mod paper;
pub mod passphrase;
mod ssh;

mod problem;

pub use classify::{Kind, classify, classify_argument};
pub use key_files::{Contents, IdentityFile, KeyReader, KeyStore, Keys, Source};
pub use nieder_age::{
    Ask, Effort, Error, FileKey, Fingerprint, Identity, Labels, ParameterSet, Passphrase,
    Recipient, Stanza, Unwrap, Wrap, Writer, Zeroizing, find_file_key, limits,
};
pub use nieder_constant_weight::Kind as CodecKind;
pub use plugin::run_age_plugin;
pub use problem::{Missing, Problem};
/// The version of the generator traits that this crate takes.
pub use rand_core;
pub use scheme::{
    Decryptor, Encryptor, FileInfo, Format, KeyKind, PublicKey, Reader, RecipientInfo, Salvage,
    SecretKey, Unlocked,
};
pub use text::source::BinaryForm;

/// The parts beneath keys, for study and for checks. **Nothing here protects a file**, and a bare
/// code decodes any syndrome for whoever asks.
pub mod hazmat {
    pub use nieder_age::bech32;

    pub use crate::paper::size::params as paper_params;
    pub use crate::paper::{paper_public_code, paper_secret_code, paper_seed};
}

type Result<T, E = Error> = std::result::Result<T, E>;
