#![doc = include_str!("../README.md")]

#[cfg(feature = "built-in")]
mod built_in;
mod drbg;
mod edge;
mod error;
mod kem;
#[cfg(feature = "built-in")]
mod paper;
mod rsp;
mod sets;
mod summary;
mod verifier;

pub use drbg::Drbg;
pub use edge::{Case, EdgeCases, KeyCases};
pub use error::{Error, Mismatch, Step};
pub use kem::{Record, Records};
#[cfg(feature = "built-in")]
pub use nieder_file::CodecKind;
pub use nieder_kem::ParameterSet;
#[cfg(feature = "built-in")]
pub use paper::PaperRecord;
/// The version of the generator traits that [`Drbg`] implements.
pub use rand_core;
pub use summary::Summary;
pub use verifier::Verifier;
