//! The one place where the two schemes meet. A key's kind or a file's first bytes choose between
//! `age` and `paper`, and neither of those knows of the other.

mod decrypt;
mod encrypt;
mod kind;
mod public;
mod secret;
pub(crate) mod sniff;

pub use decrypt::{Decryptor, FileInfo, Format, is_for};
pub use encrypt::Encryptor;
pub use kind::KeyKind;
pub use public::{PublicKey, paper_public_code};
pub use secret::{SecretKey, paper_secret_code, paper_seed};
