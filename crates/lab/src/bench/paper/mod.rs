//! `nieder bench paper` and `scaling`: the tables and claims of Sendrier's paper, measured again.

mod claims;
mod fast;
mod plain;
mod plot;
mod published;
mod results;
mod scaling;
mod tables;

pub use self::plot::{plot, plot_scaling};
pub use self::published::SIZES;
pub use self::results::{Results, Row};
pub use self::scaling::{Curve, report_scaling};
pub use self::tables::report;
