//! Ciphertexts at the edge of what decapsulation accepts, which NIST's files never hold.

mod cases;
mod generate;
mod json;
mod own_form;
mod read;
mod verify;
mod wycheproof;

pub use cases::{Case, EdgeCases, KeyCases};
pub(crate) use generate::generate;
pub(crate) use read::read;
pub(crate) use verify::verify;
pub use wycheproof::write_wycheproof;
