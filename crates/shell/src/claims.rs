//! The files that a run reads and writes, so that none is both.
//!
//! A file is remembered by identity, whatever links or redirections lead to it.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, STDOUT};
use crate::system::{FileId, appends, identity, names_stdin};

#[derive(Clone, Default)]
pub struct Claims {
    /// Files that no output may be, each with words that say what it is.
    read: Vec<(FileId, String)>,
    /// Existing files that outputs write to or will replace, each with the output's name.
    written: Vec<(FileId, String)>,
    /// The resolved paths at which outputs will appear.
    promised: Vec<PathBuf>,
    /// What standard input has been opened as.
    stdin: Option<String>,
}

impl Claims {
    /// Refuses `path` as `role` if it is standard input, and that serves as something else.
    pub fn stdin(&mut self, path: Option<&Path>, role: &str) -> Result<()> {
        if not_stdin(path).is_none()
            && let Some(first) = self.stdin.replace(role.to_owned())
        {
            return Err(Error::usage(format!("standard input cannot be both {first} and {role}"))
                .hint("give one of them as a file"));
        }
        Ok(())
    }

    /// Refuses to read a file, which messages call `what`, if this run writes it.
    pub fn read(&mut self, file: &File, what: String) -> Result<()> {
        let Some(id) = identity(file) else { return Ok(()) };
        if was_emptied(file, id) {
            let cause = format!(
                "the output is the same file as {what}, which the shell has already emptied"
            );
            return Err(Error::new(cause).about(STDOUT).hint(
                "> empties a file before any command starts: restore it from a backup, and write to another name",
            ));
        }
        if let Some((_, output)) = self.written.iter().find(|(other, _)| *other == id) {
            return Err(same_file(output, &what));
        }
        self.read.push((id, what));
        Ok(())
    }

    /// Refuses an existing file as the output `name` if this run also reads or writes it.
    pub fn write(&mut self, file: &File, name: &str) -> Result<()> {
        let Some(id) = identity(file) else { return Ok(()) };
        if let Some((_, what)) = self.read.iter().find(|(other, _)| *other == id) {
            return Err(same_file(name, what));
        }
        if name != STDOUT && self.written.iter().any(|(other, _)| *other == id) {
            return Err(same_file(name, "another output"));
        }
        self.written.push((id, name.to_owned()));
        Ok(())
    }

    /// Refuses a resolved path as the output `name` if another output will appear there.
    pub fn promise(&mut self, path: &Path, name: &str) -> Result<()> {
        let folded = |path: &Path| path.to_string_lossy().to_lowercase();
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        let is_same =
            |other: &PathBuf| other == path || (ignores_case && folded(other) == folded(path));
        if self.promised.iter().any(is_same) {
            return Err(same_file(name, "another output"));
        }
        self.promised.push(path.to_owned());
        Ok(())
    }

    pub fn promises_files(&self) -> bool {
        !self.promised.is_empty()
    }
}

/// Whether `file` is also behind `>`. This cannot wait until the output is opened: reading an empty
/// key or ciphertext fails first, with a message that hides the cause.
fn was_emptied(file: &File, id: FileId) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
        && nieder_os::stdout()
            .is_ok_and(|stdout| identity(&stdout) == Some(id) && !appends(&stdout))
}

fn same_file(output: &str, what: &str) -> Error {
    Error::new(format!("the output is the same file as {what}"))
        .about(output)
        .hint("choose another name for the output; --force does not allow this")
}

/// The path, unless it stands for a standard stream.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// The path, unless it stands for standard input under any of its names.
pub fn not_stdin(path: Option<&Path>) -> Option<&Path> {
    named(path).filter(|path| !names_stdin(path))
}
