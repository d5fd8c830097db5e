#![doc = include_str!("../README.md")]
//!
//! A *word* is a vector of `n` bits with exactly `t` ones, given as the positions of those ones in
//! ascending order. Bit strings are packed most significant bit first.
#![no_std]
#![warn(clippy::missing_errors_doc)]

extern crate alloc;

mod batch;
mod columns;
mod error;
mod keygen;
mod logs;
mod mceliece;
mod params;
mod patterson;
mod poly;
mod public;
mod secret;

pub use error::Error;
pub use keygen::keypair;
pub use params::Params;
pub use public::PublicKey;
/// The version of the generator traits that this crate takes.
pub use rand_core;
pub use secret::SecretKey;
