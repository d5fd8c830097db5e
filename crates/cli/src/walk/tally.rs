//! How the files of a walk fared.

use std::collections::BTreeMap;

use nieder_shell::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Done,
    Skipped(Skip),
}

/// Why a file is no part of the job.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    Link,
    LockedKey,
    Temporary,
    VersionControl,
    Encrypted,
    Neither,
    NotRegular,
    NotEncrypted,
    PostQuantum,
    Report,
}

impl Skip {
    /// Words that complete "it is".
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Link => "a link",
            Self::LockedKey => "a locked secret key",
            Self::Temporary => "a temporary file of another run",
            Self::VersionControl => "a version-control folder",
            Self::Encrypted => "encrypted already",
            Self::Neither => "not a key or an encrypted file",
            Self::NotRegular => "not a regular file",
            Self::NotEncrypted => "not an encrypted file",
            Self::PostQuantum => "post-quantum already",
            Self::Report => "the output of this run",
        }
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) done: u64,
    skipped: BTreeMap<Skip, u64>,
    failed: u64,
}

impl Tally {
    /// Counts a file, and reports it if it failed.
    pub(crate) fn add(&mut self, outcome: Result<Outcome>) {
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
        let reasons = self.skipped.iter().map(|(why, count)| format!("{}: {count}", why.words()));
        let reasons = Vec::from_iter(reasons).join("; ");
        let reasons = if skipped == 0 { reasons } else { format!(" ({reasons})") };
        format!("{} {done}, {skipped} skipped{reasons}, {} failed.", self.done, self.failed)
    }

    /// Status 1 if any file failed, each of which has had its message.
    pub(crate) fn status(&self) -> Result<()> {
        if self.failed == 0 { Ok(()) } else { Err(Error::quiet(1)) }
    }

    /// The same for a job on encrypted files, which also fails if it met none.
    pub(crate) fn status_if_any(&self) -> Result<()> {
        self.status()?;
        match self.done > 0 || self.skipped.contains_key(&Skip::PostQuantum) {
            true => Ok(()),
            false => {
                Err(Error::new("no encrypted file was found").hint("check the name of the folder"))
            }
        }
    }
}
