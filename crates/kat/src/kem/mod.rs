//! Classic McEliece's records: making them, finding their set, and saying why one differs.

mod diagnose;
mod lengths;
mod record;
mod verify;

pub use record::{Record, Records};
pub(crate) use verify::verify;
