#![doc = include_str!("../README.md")]

#[cfg(feature = "built-in")]
mod built_in;
mod compare;
mod dialogue;
mod drbg;
mod edge;
mod error;
mod form;
mod kem;
#[cfg(feature = "built-in")]
mod paper;
mod rsp;
mod sets;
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
pub use sets::Implementation;
pub use verifier::{Summary, Verifier};

/// What `nieder kat` needs beyond the public items. It promises no stable API.
#[doc(hidden)]
pub mod internal {
    pub use crate::dialogue::{Group, Report, Stop, test};
    pub use crate::edge::write_wycheproof;
    pub use crate::kem::Requests;
}
