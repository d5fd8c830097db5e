//! Ciphertexts at the edge of what decapsulation accepts, which NIST's files never hold.

mod cases;
mod generate;
mod json;
mod verify;

pub use cases::{Case, EdgeCases, KeyCases};
pub(crate) use verify::verify;
