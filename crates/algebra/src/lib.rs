#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

// Its macros serve the modules below.
#[macro_use]
pub mod sliced;

pub mod basis;
mod berlekamp;
mod conversion;
mod decoder;
mod fft;
mod field;
mod minimal;
pub mod split;
mod systematic;

pub use decoder::Decoder;
pub use field::Field;
pub use minimal::minimal_polynomial;
pub use systematic::{IDENTITY_PIVOTS, Systematic, swap_columns, systematic};
