//! What a verification found to match.

use std::fmt;

use nieder_kem::ParameterSet;

/// A passed verification. It displays as a line such as `10 records of mceliece348864 match`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// How many records or cases matched. It is never 0.
    pub count: u64,
    /// The sets that reproduce them. Some records are the same in a set and in its `f` variant.
    pub sets: Vec<ParameterSet>,
    /// 3, if the file names its set as round 3 of NIST's process did.
    pub round: Option<u8>,
    /// What else the owner of the file should know.
    pub notes: Vec<String>,
    pub(crate) line: String,
}

impl Summary {
    /// `of` follows the noun, with a space in front unless it is empty.
    pub(crate) fn new(count: u64, noun: &str, of: &str) -> Self {
        let line = match count {
            1 => format!("1 {noun}{of} matches"),
            _ => format!("{count} {noun}s{of} match"),
        };
        Self { count, sets: Vec::new(), round: None, notes: Vec::new(), line }
    }

    pub(crate) fn of_sets(count: u64, noun: &str, sets: Vec<ParameterSet>) -> Self {
        let of = format!(" of {}", either(&sets));
        Self { sets, ..Self::new(count, noun, &of) }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}

pub(crate) fn either(sets: &[ParameterSet]) -> String {
    sets.iter().map(|set| set.name()).collect::<Vec<_>>().join(" or ")
}
