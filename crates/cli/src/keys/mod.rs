//! From arguments to keys: recipients, identities, passphrases and the default key.
//!
//! Imports point down: `identities` and `recipients`, then `keyring`, `default`, `files`,
//! `passphrase`, and last `home` and `explain`.

pub(crate) mod default;
pub(crate) mod explain;
mod files;
pub(crate) mod home;
pub(crate) mod identities;
pub(crate) mod keyring;
pub(crate) mod passphrase;
pub(crate) mod recipients;

pub(crate) use files::{
    KeyFile, NEVER_REPLACED, key_text, new_key, open_key, write_public, write_secret,
};
