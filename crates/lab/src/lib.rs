#![doc = include_str!("../README.md")]

mod bench;
pub mod commands;
pub mod lesson;
mod strength;
mod table;

use nieder_shell::{Error, Result};
use serde_json::Value;
pub use strength::{Strength, log2_binomial};

/// Fails with `fault` unless a result is `right`.
fn check(right: bool, fault: impl std::fmt::Display) -> Result<()> {
    if right { Ok(()) } else { Err(Error::new(fault)) }
}

/// Adds the `fields` of one JSON object to another.
fn extend(object: &mut Value, fields: Value) {
    let Value::Object(fields) = fields else { unreachable!("the fields are an object") };
    fields.into_iter().for_each(|(name, value)| object[name] = value);
}
