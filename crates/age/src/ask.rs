//! Questions from a key to its user.

use std::io;

use crate::{Passphrase, Zeroizing};

/// How a key reaches the user, as a hardware token does for its PIN. The texts may come from
/// another program, so escape them before printing. An answer of `None` means that nobody could be
/// asked, and is what the provided methods give.
#[allow(unused_variables, reason = "the names document the provided methods")]
pub trait Ask: Send + Sync {
    /// Shows a message that needs no answer.
    fn tell(&self, message: &str) {}

    /// Offers a choice, and tells whether it was `yes`.
    fn confirm(&self, question: &str, yes: &str, no: Option<&str>) -> Option<bool> {
        None
    }

    /// Asks for a line of text, which is not to be shown if it is `secret`.
    fn ask(&self, question: &str, secret: bool) -> Option<Zeroizing<String>> {
        None
    }

    /// Asks for the passphrase of the locked key in the file `name`, after `failures` wrong ones.
    /// It is called again until the passphrase is right, or the answer is `None` or an error.
    fn passphrase(&self, name: &str, failures: u32) -> io::Result<Option<Passphrase>> {
        Ok(None)
    }
}

/// Nobody.
impl Ask for () {}
