//! Keys, and the files that hold them.

mod argument;
mod entries;
mod identity;
mod kind;
mod lines;
mod passphrase;
mod public;
mod recipient;
mod secret;
mod store;
mod text;

pub use identity::{Identity, IdentityFile, ProtectedKeys};
pub use kind::KeyKind;
pub use passphrase::Passphrase;
pub use public::{Fingerprint, PublicKey};
pub use recipient::Recipient;
pub use secret::SecretKey;
pub use store::KeyStore;
