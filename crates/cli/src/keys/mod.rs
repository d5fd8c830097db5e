//! From arguments to keys: recipients, identities, passphrases and the default key.
//!
//! Each layer imports only from those below it:
//!
//! | layer | modules |
//! |---|---|
//! | the options | `bare`, `identities`, `recipients` |
//! | the keys of a run | `keyring` |
//! | the configuration folder | `default`, `imported` |
//! | one key file or list | `key_file`, then `others`, then `files`, `folder`, `ssh` and `user` |
//! | the base | `passphrase`, then `encrypted`, `explain`, `home` and `spoken` |

pub(crate) mod bare;
pub(crate) mod default;
pub(crate) mod encrypted;
pub(crate) mod explain;
mod files;
mod folder;
pub(crate) mod home;
pub(crate) mod identities;
pub(crate) mod imported;
mod key_file;
pub(crate) mod keyring;
pub(crate) mod others;
pub(crate) mod passphrase;
pub(crate) mod recipients;
pub(crate) mod spoken;
mod ssh;
mod user;

pub(crate) use files::{
    NEVER_REPLACED, key_text, new_key, open_key, open_secret_key, write_public, write_secret,
};
pub(crate) use key_file::KeyFile;
