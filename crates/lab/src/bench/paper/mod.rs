//! `nieder bench paper`: Tables I to III of Sendrier's paper, and its claims, measured again.

mod claims;
mod fast;
mod plain;
mod plot;
mod published;
mod results;
mod tables;

pub use self::plot::plot;
pub use self::published::SIZES;
pub use self::results::{Results, Row};
pub use self::tables::report;
