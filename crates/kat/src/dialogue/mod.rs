//! Tests an implementation by asking it questions, one JSON object a line. `docs/kat.md` gives the
//! protocol.

mod checks;
mod protocol;
mod report;

pub use checks::test;
pub use report::{Group, Report, Stop};
