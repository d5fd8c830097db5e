//! Binary Goppa codes, with textbook Niederreiter and McEliece encryption.
//!
//! **The textbook schemes protect nothing.** They are malleable, they take variable time, and
//! they leak their messages in known ways. They are here for study. Classic McEliece is in
//! `nieder-kem`, which uses nothing of this crate.
//!
//! A *word* is a vector of `n` bits with exactly `t` ones, given as the positions of those ones in
//! ascending order. Bit strings are packed most significant bit first.
//!
//! ```
//! use nieder_goppa::{Params, keypair};
//!
//! let (public, secret) = keypair(Params::new(10, 1000, 4)?, &[7; 32]);
//!
//! // Niederreiter: the ciphertext of a word is its syndrome.
//! let word = [3, 141, 592, 653];
//! let syndrome = public.syndrome(&word)?;
//! assert_eq!(secret.decode(&syndrome)?, word);
//! # Ok::<(), nieder_goppa::Error>(())
//! ```
#![cfg_attr(doctest, doc = include_str!("../README.md"))]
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
