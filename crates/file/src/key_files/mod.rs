//! The files and texts that hold keys.

mod argument;
mod entries;
mod identity;
mod lines;
mod recipient;
mod store;
mod text;

pub use argument::is_key_text;
pub use identity::{IdentityFile, ProtectedKeys, resembles_secret_key};
pub use store::KeyStore;
