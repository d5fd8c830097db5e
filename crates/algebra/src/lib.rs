//! Constant-time field and matrix arithmetic for the nieder crates.
