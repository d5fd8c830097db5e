#![doc = include_str!("../README.md")]

pub mod bench;
pub mod commands;
pub mod crack;
mod error;
pub mod lesson;
mod strength;
mod table;

pub use error::{Error, Result};
pub use strength::{Strength, log2_binomial};
