//! How the files of a walk fared.

use std::collections::BTreeMap;

use super::Outcome;
use nieder_shell::error::{Error, Result};

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) done: u64,
    skipped: BTreeMap<&'static str, u64>,
    failed: u64,
}

impl Tally {
    /// Counts a file, and reports it if it failed.
    pub(super) fn add(&mut self, outcome: Result<Outcome>) {
        match outcome {
            Ok(Outcome::Done) => self.done += 1,
            Ok(Outcome::Skipped(reason)) => *self.skipped.entry(reason).or_default() += 1,
            Err(error) => {
                error.report();
                self.failed += 1;
            }
        }
    }

    /// One line, such as `2 moved, 1 skipped (a link: 1), 0 failed.`
    pub(crate) fn summary(&self, done: &str) -> String {
        let skipped: u64 = self.skipped.values().sum();
        let reasons: Vec<_> = self.skipped.iter().map(|(why, n)| format!("{why}: {n}")).collect();
        let reasons =
            if skipped == 0 { String::new() } else { format!(" ({})", reasons.join("; ")) };
        format!("{} {done}, {skipped} skipped{reasons}, {} failed.", self.done, self.failed)
    }

    /// Status 1 if any file failed, each of which has had its message.
    pub(crate) fn status(&self) -> Result<()> {
        if self.failed == 0 { Ok(()) } else { Err(Error::quiet(1)) }
    }
}
