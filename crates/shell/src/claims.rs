//! The files that a run reads and writes, so that none is both, and none is written twice.
//!
//! A file is remembered by identity, whatever links or redirections lead to it.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::Path;

use nieder_os::{Entry, Facts, FileId, Kind};

use crate::error::{Error, Result, STDOUT};

#[derive(Default)]
pub(crate) struct Claims {
    /// Files that no output may be, each with its role and its name.
    pub(crate) read: HashMap<FileId, (String, String)>,
    /// Existing files that outputs write to or will replace, each with the output's name.
    written: HashMap<FileId, String>,
    /// The files that outputs have become.
    pub(crate) made: HashSet<FileId>,
    /// The folders and names at which outputs will appear.
    pub(crate) promised: HashSet<(FileId, OsString)>,
    /// What standard input has been opened as.
    stdin: Option<String>,
    /// A pipe that ended without a byte, as after a command that failed.
    pub(crate) empty_pipe: Option<String>,
}

impl Claims {
    /// Refuses `path` as `role` if it is standard input, and that serves as something else.
    pub(crate) fn stdin(&mut self, path: Option<&Path>, role: &str) -> Result<()> {
        if not_stdin(path).is_none()
            && let Some(first) = self.stdin.replace(role.to_owned())
        {
            let second = if first == role { "another" } else { role };
            return Err(Error::usage(format!(
                "standard input cannot be both {first} and {second}"
            ))
            .hint("give one of them as a file"));
        }
        Ok(())
    }

    /// Refuses to read a file, which serves as `role`, if this run writes it.
    pub(crate) fn read(&mut self, file: &Facts, role: &str, name: String) -> Result<()> {
        let what = format!("{role} ({name})");
        let Some(id) = file.stored_id() else { return Ok(()) };
        if was_emptied(file) {
            let cause = format!(
                "the output is the same file as {what}, which the shell has already emptied"
            );
            return Err(Error::new(cause).about(STDOUT).hint(
                "> empties a file before any command starts: restore it from a backup, and write to another name",
            ));
        }
        if let Some(output) = self.written.get(&id) {
            return Err(same_file(output, &what));
        }
        self.read.entry(id).or_insert((role.into(), name));
        Ok(())
    }

    /// Refuses to change an existing file, as the output `name`, if this run reads it or made it.
    pub(crate) fn change(&self, file: &Facts, name: &str) -> Result<()> {
        match file.stored_id() {
            Some(id) if let Some((role, read)) = self.read.get(&id) => {
                Err(same_file(name, &format!("{role} ({read})")))
            }
            Some(id) if self.made.contains(&id) => Err(same_file(name, "another output")),
            _ => Ok(()),
        }
    }

    /// The same for an output that keeps nothing of the file, which no other may then use.
    pub(crate) fn write(&mut self, file: &Facts, name: &str) -> Result<()> {
        self.change(file, name)?;
        match file.stored_id().and_then(|id| self.written.insert(id, name.to_owned())) {
            Some(other) if (name, &*other) != (STDOUT, STDOUT) => {
                Err(same_file(name, "another output"))
            }
            _ => Ok(()),
        }
    }

    /// Refuses `place` as the output `name` if another output will appear there.
    pub(crate) fn promise(&mut self, place: &Entry, name: &str) -> Result<()> {
        let folded = match cfg!(any(windows, target_os = "macos")) {
            true => place.name.to_string_lossy().to_lowercase().into(),
            false => place.name.clone(),
        };
        match self.promised.insert((place.folder.id(), folded)) {
            true => Ok(()),
            false => Err(same_file(name, "another output")),
        }
    }
}

/// Whether `file` is also behind `>`. This cannot wait until the output is opened: reading an empty
/// key or ciphertext fails first, with a message that hides the cause.
fn was_emptied(file: &Facts) -> bool {
    (file.kind, file.len) == (Kind::File, 0)
        && nieder_os::stdout().is_ok_and(|stdout| {
            Facts::of(&stdout).is_ok_and(|out| out.stored_id() == Some(file.id))
                && !nieder_os::appends(&stdout)
        })
}

fn same_file(output: &str, what: &str) -> Error {
    Error::new(format!("the output is the same file as {what}"))
        .about(output)
        .hint("choose another name for the output; --force does not allow this")
}

/// The path, unless it stands for a standard stream.
pub(crate) fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// The path, unless it stands for standard input under any of its names.
pub fn not_stdin(path: Option<&Path>) -> Option<&Path> {
    named(path).filter(|path| !nieder_os::names_stream(path, 0))
}
