//! Bytes as text, and files with or without armor.

pub(crate) mod armor;
pub(crate) mod bech32;
pub(crate) mod finder;
mod margin;
pub(crate) mod pem;
mod sieve;
pub(crate) mod sink;
pub(crate) mod sops;
pub(crate) mod source;
pub(crate) mod ssh;
