//! The one place where the two schemes meet. A key's kind or a file's first bytes choose between
//! the core and `paper`.

mod decrypt;
mod encrypt;
mod info;
mod keys;
mod kind;
mod salvage;

pub use decrypt::{Decryptor, Reader, Unlocked};
pub use encrypt::Encryptor;
pub use info::{FileInfo, Format, RecipientInfo};
pub use keys::{PublicKey, SecretKey};
pub use kind::KeyKind;
pub use salvage::Salvage;
