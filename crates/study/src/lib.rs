//! The lessons and benchmarks of the nieder command.

mod strength;

pub use strength::{Strength, log2_binomial};
