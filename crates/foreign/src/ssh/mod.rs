//! `ssh-ed25519` and `ssh-rsa` keys.
//!
//! The `age` crate wraps and unwraps, and reads the usual key files. `pem` converts the other files
//! that age takes, and `wire` reads the fields that the crate does not show.

mod pem;
mod public;
mod secret;
mod wire;

pub(crate) use public::recipient;
pub use secret::{KeyFile, Locked, Secret};

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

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

/// Runs a parser of the `age` crate, and gives `None` in place of a panic and its message.
///
/// Version 0.13.0 panics on a number that has only zero bytes, which one flipped bit can make of an
/// RSA key. Inside a locked key, nothing can check for that beforehand.
fn unless_it_panics<T>(parse: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static PARSING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !PARSING.get() {
                usual(panic);
            }
        }));
    });
    PARSING.set(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(parse));
    PARSING.set(false);
    parsed.ok()
}
