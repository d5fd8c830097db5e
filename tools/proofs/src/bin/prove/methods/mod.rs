//! Ways to decide whether a circuit is the function that a claim names.
//!
//! Each is exact when it says yes. It says no to a wrong circuit, and also to one whose form is beyond
//! it.

pub mod diagram;
pub mod lanes;
pub mod linear;
pub mod quadratic;
pub mod switches;

/// Why a claim was not proved.
pub type Verdict = Result<(), String>;

/// Fails at the first of `count` outputs that is not right.
pub fn all(count: usize, mut is_right: impl FnMut(usize) -> bool) -> Verdict {
    (0..count)
        .find(|&i| !is_right(i))
        .map_or(Ok(()), |i| Err(format!("output bit {i} is not as claimed")))
}
