//! The result of a diagnosis.

use crate::compare::around;
use crate::error::{Mismatch, Step};

pub(crate) struct Finding {
    pub(crate) step: Step,
    notes: Vec<String>,
}

impl Finding {
    pub(super) fn new(step: Step, detail: impl Into<String>) -> Self {
        Self { step, notes: vec![format!("the step that departs is {step}"), detail.into()] }
    }

    pub(super) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// For values that were drawn and really differ from ours.
    pub(super) fn drawn(self) -> Self {
        self.note("other values were drawn than ours, so check how randomness is drawn")
    }

    /// Shows both values around their first difference.
    pub(super) fn showing(mut self, name: &str, expected: &[u8], found: &[u8]) -> Self {
        self.notes.extend(around(name, expected, found));
        self
    }

    pub(crate) fn add_to(self, mut mismatch: Mismatch) -> Mismatch {
        mismatch.step = Some(self.step);
        mismatch.notes.extend(self.notes);
        mismatch
    }
}
