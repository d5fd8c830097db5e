//! `ssh-ed25519` and `ssh-rsa` keys, with the stanzas that age writes for them.

mod ed25519;
mod key_file;
mod openssh;
mod pkcs;
mod public;
mod secret;

pub use key_file::{KeyFile, Locked};
pub(crate) use public::recipient;
pub use secret::Secret;

use nieder_age::Error;

use crate::error::refusal;

const ED25519: &str = "ssh-ed25519";
const RSA: &str = "ssh-rsa";
const RSA_LABEL: &[u8] = b"age-encryption.org/v1/ssh-rsa";

/// The most that OpenSSH makes or takes. The work grows with the cube of this.
const MAX_RSA_BITS: usize = 16384;
const TOO_LARGE: Error = Error::Limit { what: "the RSA key's size in bits", limit: MAX_RSA_BITS };

/// Stands for any error of a library, since those tell a user no more.
fn malformed<Cause>(_: Cause) -> Error {
    refusal("the SSH key is malformed", "it may be cut off or mistyped: copy it again, whole")
}

/// For a key that is locked with a cipher, or in a format, that we do not have.
fn unsupported_lock(name: &str) -> Error {
    let name = nieder_stream::excerpt(name);
    let hint = "`ssh-keygen -p -f KEY` rewrites the file with one that is";
    refusal(format!("the lock of this SSH key is not supported: {name}"), hint)
}
