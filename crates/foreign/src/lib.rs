#![doc = include_str!("../README.md")]

mod error;
pub mod plugin;
mod public;
pub mod ssh;
mod tagged;

use nieder_age::{Error, Recipient};

pub use error::Refusal;

/// Parses a tagged recipient, a plugin's `age1NAME1…`, or an SSH public key from its type on.
///
/// # Errors
/// [`Error::UnsupportedKey`] is for a whole SSH key of a type or size that nothing is encrypted to.
pub fn recipient(text: &str) -> Result<Recipient, Error> {
    let lower = text.to_ascii_lowercase();
    match lower.rfind('1').filter(|_| lower.starts_with("age1")).map(|at| &lower[..=at]) {
        Some(tagged::CLASSICAL_PREFIX) => tagged::classical(&lower),
        Some(tagged::HYBRID_PREFIX) => tagged::hybrid(&lower),
        Some(_) => plugin::recipient(&lower),
        None => ssh::recipient(text),
    }
}
