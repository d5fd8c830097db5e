//! The way in to every check.

use std::io::{BufRead, Read};

use nieder_kem::ParameterSet;
use nieder_stream::Text;

use crate::edge::{self, EdgeCases};
use crate::error::{Error, Mismatch, Result};
use crate::kem;
use crate::rsp::Lines;
use crate::sets::Implementation;
use crate::summary::Summary;

/// A file with more white space than this in front is not taken for JSON.
const MAX_INDENT_LEN: usize = 1 << 16;

/// Checks files of answers against nieder, or nieder against its built-in answers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verifier {
    set: Option<ParameterSet>,
    implementation: Implementation,
}

impl Verifier {
    /// One that takes any set, and computes with the fast code.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes this set only, whatever a file calls itself.
    #[must_use]
    pub fn set(self, set: ParameterSet) -> Self {
        Self { set: Some(set), ..self }
    }

    /// Computes with the plain and slow `nieder-reference`.
    #[must_use]
    pub fn reference(self) -> Self {
        Self { implementation: Implementation::Reference, ..self }
    }

    /// Recomputes every value in a file of [`Record`](crate::Record)s, of `PaperRecord`s or of
    /// [`EdgeCases`]. It stops at the first that is wrong.
    pub fn file(&self, file: impl Read) -> Result<Summary> {
        let (mut text, mut indent) = (Text::new(file), Vec::new());
        let is_json = loop {
            match text.fill_buf()?.first() {
                Some(&byte) if byte.is_ascii_whitespace() && indent.len() < MAX_INDENT_LEN => {
                    indent.push(byte);
                    text.consume(1);
                }
                first => break first == Some(&b'{'),
            }
        };
        // The white space goes back in front, so that lines keep their numbers.
        let file = indent.chain(text);
        if is_json {
            let cases = EdgeCases::read(file)?;
            self.require(cases.set.name())?;
            return edge::verify(&cases, self.implementation);
        }

        let mut lines = Lines::new(file);
        let empty = "the file holds no records, so nothing was verified";
        let count = lines.count()?.ok_or_else(|| Error::Malformed(empty.into()))?;
        // Classic McEliece's records go on with `seed`.
        if lines.next_is("n")? {
            self.require("the paper's scheme")?;
            #[cfg(feature = "built-in")]
            return crate::paper::verify(lines, count, self.implementation);
            #[cfg(not(feature = "built-in"))]
            return Err(Error::Malformed("the paper's records need the feature `built-in`".into()));
        }
        kem::verify(lines, count, self.set, self.implementation)
    }

    /// The name and the outcome of each built-in check, which runs when the iterator reaches it.
    ///
    /// They are ten records of each set, edge cases, the codecs, paper files and age files. A
    /// [`set`](Self::set) leaves that set's records, and the [`reference`](Self::reference) leaves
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
