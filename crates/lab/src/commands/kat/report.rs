//! What the verdicts of `verify` and `test` share.

use std::fmt::Display;

use nieder_kat::Mismatch;
use serde_json::{Value, json};

use nieder_shell::Result;
use nieder_shell::terminal::{self, shown};

/// Prints a line of a report. The status must be the verdict, even if nobody reads on.
pub(super) fn print(line: impl Display) -> Result<()> {
    terminal::print(line).or_else(|error| if error.is_quiet() { Ok(()) } else { Err(error) })
}

pub(super) fn mismatch(mismatch: &Mismatch) -> Value {
    without_nulls(json!({
        "message": shown(&mismatch.message),
        "notes": Vec::from_iter(mismatch.notes.iter().map(|note| shown(note))),
        "round": mismatch.round,
        "record": mismatch.record,
        "cases": (!mismatch.cases.is_empty()).then_some(&mismatch.cases),
        "field": mismatch.field,
        "step": mismatch.step.map(|step| step.name()),
        "consistent": mismatch.consistent,
    }))
}

/// A field that does not apply is left out.
pub(super) fn without_nulls(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
