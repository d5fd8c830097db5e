#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod array;
mod compact_key;
mod decapsulate;
mod encode;
mod error;
mod fixed_weight;
mod hash;
mod keygen;
mod message;
mod params;
mod permutation;
mod prepared_key;
mod public_key;
mod secret;
mod secret_key;
pub mod traits;

pub use compact_key::CompactKey;
pub use error::{Error, Object};
pub use message::{Ciphertext, SharedSecret};
pub use params::ParameterSet;
pub use prepared_key::PreparedKey;
pub use public_key::PublicKey;
/// The version of the generator traits that this crate takes.
pub use rand_core;
pub use secret_key::{SecretKey, generate, generate_from_seed};
