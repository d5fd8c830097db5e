#![doc = include_str!("../README.md")]
// The `age` crate deprecates its classical recipients, which people still have.
#![allow(deprecated)]

mod bridge;
mod error;
pub mod plugin;
pub mod ssh;

use nieder_file::{Error, Recipient};

pub use error::Refusal;

/// Parses a tagged recipient, a plugin's `age1NAME1…`, or an SSH public key from its type on.
///
/// # Errors
/// [`Error::UnsupportedKey`] is for a whole SSH key of a type or size that nothing is encrypted to.
pub fn recipient(text: &str) -> Result<Recipient, Error> {
    let lower = text.to_ascii_lowercase();
    let invalid = |why| Error::DamagedKey(format!("it is not a valid tagged recipient ({why})"));
    match lower.rsplit_once('1').filter(|_| lower.starts_with("age1")) {
        Some(("age1tag", _)) => {
            let key: age::tag::Recipient = lower.parse().map_err(invalid)?;
            Ok(bridge::classical(key, "p256tagv2"))
        }
        Some(("age1tagpq", _)) => {
            let key: age::tagpq::Recipient = lower.parse().map_err(invalid)?;
            Ok(bridge::post_quantum(key, "mlkem768p256tagv2"))
        }
        Some(_) => plugin::recipient(&lower),
        None => ssh::recipient(text),
    }
}
