//! The way in to every check, and what a check found to match.

use std::fmt;
use std::io::Read;

use nieder_kem::ParameterSet;

use crate::error::{Mismatch, Result};
use crate::rsp::{self, Lines};
use crate::sets::Implementation;
use crate::{edge, form, kem};

/// Checks files of answers against nieder, or nieder against its built-in answers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verifier {
    /// Takes this set only, whatever a file calls itself.
    pub set: Option<ParameterSet>,
    /// The code that computes the answers.
    pub implementation: Implementation,
    /// Checks only the keys in a file of [`Record`](crate::Record)s, which then need no `ct` or `ss`.
    /// Their `seed` may also be a δ of 32 bytes. Files of other kinds are still checked whole.
    pub keys_only: bool,
}

impl Verifier {
    /// One that takes any set, and computes with the fast code.
    pub fn new() -> Self {
        Self::default()
    }

    /// Recomputes every value in a file of [`Record`](crate::Record)s, of `PaperRecord`s, of Botan's
    /// vectors or of [`EdgeCases`](crate::EdgeCases), which may be compressed with gzip. It stops at
    /// the first record that is wrong, but reports every wrong edge case.
    pub fn file(&self, file: impl Read) -> Result<Summary> {
        form::open(file, &|text, is_json| {
            if is_json {
                let (cases, stated) = edge::read(text)?;
                self.require(cases.set.name())?;
                return edge::verify(&cases, &stated, self.implementation);
            }
            let mut lines = Lines::new(text);
            if lines.next_is_section()? {
                return kem::botan::verify(lines, self);
            }
            let count = lines.count()?.ok_or_else(rsp::no_records)?;
            // Classic McEliece's records go on with `seed`.
            if lines.next_is("n")? {
                self.require("the paper's scheme")?;
                #[cfg(feature = "built-in")]
                return crate::paper::verify(lines, count, self.implementation);
                #[cfg(not(feature = "built-in"))]
                crate::error::refuse!("the paper's records need the feature `built-in`");
            }
            kem::verify(lines, count, self)
        })
    }

    fn require(&self, found: &str) -> Result<()> {
        match self.set.filter(|set| set.name() != found) {
            Some(set) => Err(Mismatch::new(format!("the file is for {found}, not {set}")).into()),
            None => Ok(()),
        }
    }
}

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
        let (plural, verb) = if count == 1 { ("", "matches") } else { ("s", "match") };
        let line = format!("{count} {noun}{plural}{of} {verb}");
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
