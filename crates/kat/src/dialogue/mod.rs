//! Tests an implementation by asking it questions, one JSON object a line. `docs/kat.md` gives the
//! protocol.

mod checks;
mod protocol;

pub use checks::test;
use nieder_kem::ParameterSet;

use crate::error::Mismatch;

/// The outcome for one set.
pub struct Report {
    /// The set.
    pub set: ParameterSet,
    /// In the order in which they ran.
    pub groups: Vec<Group>,
    /// What else the program's author should know.
    pub notes: Vec<String>,
    /// Why the test ended early, if it did.
    pub stop: Option<Stop>,
}

/// The cases of one kind, for one operation.
#[derive(Default)]
pub struct Group {
    /// `keygen`, `encap` or `decap`.
    pub op: &'static str,
    /// The kind of case, such as `weight below t`.
    pub kind: &'static str,
    /// How many were answered rightly.
    pub passed: usize,
    /// How many the program declined.
    pub unsupported: usize,
    /// Each that was answered wrongly. Its message starts with the name of the case.
    pub failures: Vec<Mismatch>,
}

/// The program crashed, hung or printed something that is no answer.
pub struct Stop {
    /// What it did, as the end of a sentence that starts with "the program".
    pub cause: String,
    /// The operation that it was on.
    pub op: &'static str,
    /// The kind and the name of the case.
    pub case: String,
    /// The request, with its keys cut short.
    pub request: String,
}

impl Report {
    fn group(&mut self, op: &'static str, kind: &'static str) -> &mut Group {
        match self.groups.iter().position(|group| (group.op, group.kind) == (op, kind)) {
            Some(index) => &mut self.groups[index],
            None => self.groups.push_mut(Group { op, kind, ..Group::default() }),
        }
    }

    fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.into());
        }
    }
}
