//! `ssh-ed25519` and `ssh-rsa` keys.
//!
//! The `age` crate wraps and unwraps, and reads the usual key files. `pem` converts the other files
//! that age takes, and `wire` checks what the crate would trip over.

mod pem;
mod public;
mod secret;
mod wire;

pub(crate) use public::recipient;
pub use secret::{KeyFile, Locked, Secret};

use nieder_file::Error;
use nieder_stream::excerpt;

use crate::error::refusal;

const ED25519: &str = "ssh-ed25519";
const RSA: &str = "ssh-rsa";

/// The name of the key's type, which is also that of its stanza, if age has that type.
fn known_type(name: &[u8]) -> Result<&'static str, Error> {
    let known = [ED25519, RSA].into_iter().find(|known| known.as_bytes() == name);
    known.ok_or_else(|| Error::UnsupportedKey(format!("an SSH key of type {}", excerpt(name))))
}

fn malformed() -> Error {
    refusal("the SSH key is malformed", "it may be cut off or mistyped: copy it again, whole")
}
