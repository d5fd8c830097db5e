//! Classic McEliece's records: making them, finding their set, and saying why one differs.

pub(crate) mod botan;
pub(crate) mod diagnose;
mod lengths;
mod record;
mod requests;
mod values;
mod verify;

pub use record::{Record, Records};
pub use requests::Requests;
pub(crate) use values::{Seed, Values};
pub(crate) use verify::verify;
