#![doc = include_str!("../README.md")]
//!
//! A word is the list of the positions of its ones, ascending and counted from 0. Bits are read most
//! significant first, and zeros complete the last word.
//!
//! | for | use |
//! |---|---|
//! | one message | [`Codec::encode`], [`Codec::decode`] |
//! | many messages at once | [`Codec::encode_many`] |
//! | a stream | [`Encoder`], [`Decoder`] |
//! | the rank of a word, and back | [`cover`], [`ormrod`] |
//! | run lengths | [`golomb`] |
#![no_std]
#![warn(clippy::missing_errors_doc)]

extern crate alloc;

mod binomial;
mod codec;
mod combinatorial;
pub mod cover;
mod cursors;
mod error;
pub mod golomb;
mod inversion;
mod kind;
mod lanes;
pub mod ormrod;
mod run_length;
mod stream;
mod strips;

pub use binomial::binomial;
pub use codec::Codec;
pub use error::Error;
pub use kind::Kind;
pub use num_bigint::BigUint;
pub use stream::{Decoder, Encoder};

/// For the other nieder crates. The strips' shape follows the vector kernels, so it is no promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::cursors::STRIPS;
    pub use crate::error::check_word;
    pub use crate::strips::{Round, StripDecoder, StripEncoder};
}
