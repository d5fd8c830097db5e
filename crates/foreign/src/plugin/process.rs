//! Finding and running a plugin, and its messages.

use std::env;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use age_core::format::{Stanza, read, write};
use nieder_stream::fill_at_least;
use zeroize::Zeroizing;

/// All that a plugin may say about one file. The largest stanzas in use take under 2 KiB.
const OUTPUT_LEN: usize = 256 << 10;

/// The first `program` in an absolute entry of the `PATH`. A relative entry, or an empty one, would
/// let a file in the working folder run.
pub(super) fn find(program: &str) -> Option<PathBuf> {
    let (path, name) = (env::var_os("PATH")?, [program, env::consts::EXE_SUFFIX].concat());
    let folders = env::split_paths(&path).filter(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(&name)).find(|path| is_program(path))
}

fn is_program(path: &Path) -> bool {
    let Ok(metadata) = path.metadata() else { return false };
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
        return false;
    }
    metadata.is_file()
}

/// A running plugin, which ends when this is dropped.
pub(super) struct Process {
    child: Child,
    /// Leads to a thread that writes. If we wrote ourselves, a plugin that talks and does not listen
    /// would leave both sides waiting at full pipes.
    input: Option<Sender<Zeroizing<Vec<u8>>>>,
    /// What it has written, which may hold a file key.
    output: Zeroizing<Vec<u8>>,
    parsed: usize,
    filled: usize,
}

impl Process {
    /// The plugin starts in its own folder, so that nothing that it runs or loads by a relative
    /// name comes from ours.
    pub(super) fn start(path: &Path, machine: &str) -> io::Result<Self> {
        let debug = env::var_os("AGEDEBUG").is_some_and(|value| value == "plugin");
        let mut child = Command::new(path)
            .arg(format!("--age-plugin={machine}"))
            .current_dir(path.parent().unwrap_or(path))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(if debug { Stdio::inherit() } else { Stdio::null() })
            .spawn()?;
        let (pipe, (input, messages)) = (child.stdin.take(), mpsc::channel());
        let output = vec![0; OUTPUT_LEN].into();
        let process = Self { child, input: Some(input), output, parsed: 0, filled: 0 };
        let mut pipe = pipe.ok_or(ErrorKind::BrokenPipe)?;
        thread::Builder::new()
            .spawn(move || messages.iter().try_for_each(|m| pipe.write_all(&m)))?;
        Ok(process)
    }

    /// A plugin that has stopped reading may have written why, so the failure is left for
    /// [`receive`](Self::receive) to find.
    pub(super) fn send(&self, command: &str, arguments: &[&str], body: &[u8]) {
        // With this much room the vector never moves, and so leaves no copy of a secret.
        let words: usize = arguments.iter().map(|word| word.len() + 1).sum();
        let mut message =
            Zeroizing::new(Vec::with_capacity(command.len() + words + 2 * body.len() + 8));
        let written = write::age_stanza(command, arguments, body)((&mut *message).into());
        written.expect("a vector takes all that it is given");
        self.input.as_ref().inspect(|input| _ = input.send(message));
    }

    pub(super) fn receive(&mut self) -> io::Result<Stanza> {
        loop {
            match read::age_stanza(&self.output[self.parsed..self.filled]) {
                Ok((rest, stanza)) => {
                    self.parsed = self.filled - rest.len();
                    return Ok(stanza.into());
                }
                Err(error) if error.is_incomplete() && self.filled < OUTPUT_LEN => {}
                Err(error) if error.is_incomplete() => {
                    return Err(io::Error::other(format!("it wrote over {OUTPUT_LEN} bytes")));
                }
                Err(_) => return Err(io::Error::other("it wrote something that is no message")),
            }
            let pipe = self.child.stdout.as_mut().ok_or(ErrorKind::BrokenPipe)?;
            match fill_at_least(pipe, &mut self.output[self.filled..], 1)? {
                0 => return Err(io::Error::other("it ended before it had finished")),
                len => self.filled += len,
            }
        }
    }
}

impl Drop for Process {
    /// It gets a second to let go of its hardware.
    fn drop(&mut self) {
        (self.input, self.child.stdout) = (None, None);
        for pause in (0..14).map(|step| Duration::from_micros(64 << step)) {
            if !matches!(self.child.try_wait(), Ok(None)) {
                return;
            }
            thread::sleep(pause);
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
