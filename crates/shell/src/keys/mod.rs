//! From arguments to keys: recipients, identities, passphrases and the default key.
//!
//! Each layer imports only from those below it:
//!
//! | layer | modules |
//! |---|---|
//! | the options | `identities`, `recipients` |
//! | the keys of a run | `keyring` |
//! | the configuration folder | `default`, `imported` |
//! | one key file or list | `key_file`, then `others`, then `files`, `folder`, `ssh` and `user` |
//! | the base | `passphrase`, then `encrypted`, `explain`, `home` and `spoken` |

pub mod default;
pub mod encrypted;
pub mod explain;
mod files;
mod folder;
pub mod home;
pub mod identities;
pub mod imported;
mod key_file;
pub mod keyring;
pub mod others;
pub mod passphrase;
pub mod recipients;
pub mod spoken;
mod ssh;
mod user;

pub use files::{
    NEVER_REPLACED, key_text, new_key, open_key, open_secret_key, write_public, write_secret,
};
pub use key_file::KeyFile;
