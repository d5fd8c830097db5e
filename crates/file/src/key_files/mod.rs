//! The files and texts that hold keys.

mod argument;
mod entries;
mod identity;
mod lines;
mod list;
mod other;
mod plain;
mod public;
mod recipient;
mod store;
mod text;

pub use argument::is_key_text;
pub use identity::{
    IdentityFile, ProtectedKeys, read_identities, resembles_secret_key, unlock_identities,
    unlock_text,
};
pub use list::{Missing, RecipientList};
pub use other::{OtherKeys, unsupported};
pub(crate) use recipient::read_recipients;
pub use store::KeyStore;
