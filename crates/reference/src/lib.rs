#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![allow(non_snake_case, reason = "the names are those of the documents")]

pub mod bits;
pub mod classic;
pub mod cover;
pub mod field;
pub mod goppa;
pub mod information_set;
pub mod matrix;
pub mod mceliece;
pub mod niederreiter;
pub mod ormrod;
pub mod polynomial;
pub mod sendrier;

pub use num_bigint::BigUint;
