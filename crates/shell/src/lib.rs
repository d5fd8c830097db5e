#![doc = include_str!("../README.md")]
#![allow(missing_docs, reason = "only our own commands use it, and most names say it all")]

pub mod arguments;
pub mod claims;
pub mod context;
pub mod error;
mod hints;
pub mod input;
mod interrupt;
pub mod keys;
pub mod output;
pub mod progress;
mod prompt;
mod redact;
mod start;
pub mod terminal;

pub use context::Context;
pub use error::{About, Error, Result};
pub use hints::SEPARATE_FILES;
pub use start::start;
