//! The way in to every check.

use std::io::Read;

use nieder_kem::ParameterSet;

use crate::error::{Mismatch, Result};
use crate::form::{self, Form};
use crate::rsp::{self, Lines};
use crate::sets::Implementation;
use crate::summary::Summary;
use crate::{edge, kem};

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
        form::open(file, |form, text| match form {
            Form::Json => {
                let (cases, stated) = edge::read(text)?;
                self.require(cases.set.name())?;
                edge::verify(&cases, &stated, self.implementation)
            }
            Form::Lines => self.lines(Lines::new(text)),
        })
    }

    fn lines(&self, mut lines: Lines<&mut dyn Read>) -> Result<Summary> {
        if lines.next_is_section()? {
            return kem::botan::verify(lines, self.set, self.implementation);
        }
        let count = lines.count()?.ok_or_else(rsp::no_records)?;
        // Classic McEliece's records go on with `seed`.
        if lines.next_is("n")? {
            self.require("the paper's scheme")?;
            #[cfg(feature = "built-in")]
            return crate::paper::verify(lines, count, self.implementation);
            #[cfg(not(feature = "built-in"))]
            return Err(crate::error::Error::Malformed(
                "the paper's records need the feature `built-in`".into(),
            ));
        }
        kem::verify(lines, count, self.set, self.keys_only, self.implementation)
    }

    /// The name and the outcome of each built-in check, which runs when the iterator reaches it.
    ///
    /// They are ten records of each set, edge cases, the codecs, paper files and age files. A
    /// [`set`](Self::set) leaves that set's records, and the reference leaves
    /// the records and the codecs.
    #[cfg(feature = "built-in")]
    pub fn built_in(
        &self,
    ) -> impl ExactSizeIterator<Item = (&'static str, Result<Summary>)> + use<> {
        crate::built_in::verify(self.set, self.implementation)
    }

    fn require(&self, found: &str) -> Result<()> {
        match self.set.filter(|set| set.name() != found) {
            Some(set) => Err(Mismatch::new(format!("the file is for {found}, not {set}")).into()),
            None => Ok(()),
        }
    }
}
