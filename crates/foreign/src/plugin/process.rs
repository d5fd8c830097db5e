//! Finding, running and ending a plugin.

use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{env, thread};

use nieder_age::{Error, Stanza};

/// The first `program` in an absolute entry of the `PATH`. A relative entry, or an empty one, would
/// let a file in the working folder run.
pub(super) fn find(program: &str) -> Option<PathBuf> {
    let (path, name) = (env::var_os("PATH")?, [program, env::consts::EXE_SUFFIX].concat());
    let folders = env::split_paths(&path).filter(|folder| folder.is_absolute());
    let files = folders.map(|folder| folder.join(&name));
    #[cfg(unix)]
    let files = files.filter(|path| rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok());
    files.into_iter().find(|path| path.is_file())
}

/// A running plugin, which ends when this is dropped.
pub(super) struct Process {
    child: Child,
    /// Its messages, and last why there are no more. A thread reads them, so that a plugin that
    /// talks and does not listen cannot leave both sides waiting at full pipes.
    pub(super) messages: Receiver<Result<Stanza, &'static str>>,
}

impl Process {
    /// It starts in its own folder, so that nothing that it loads by a relative name is from ours.
    pub(super) fn start(path: &Path, machine: &str) -> io::Result<Self> {
        let debug = env::var_os("AGEDEBUG").is_some_and(|value| value == "plugin");
        let mut child = Command::new(path)
            .arg(format!("--age-plugin={machine}"))
            .current_dir(path.parent().unwrap_or(path))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(if debug { Stdio::inherit() } else { Stdio::null() })
            .spawn()?;
        let (pipe, (sender, messages)) = (child.stdout.take().expect("piped"), mpsc::channel());
        let process = Self { child, messages };
        thread::Builder::new().spawn(move || sender.send(Err(read(pipe, &sender))))?;
        Ok(process)
    }

    /// A plugin that has stopped reading may have written why, so its messages tell of a failure.
    pub(super) fn send(&self, command: &str, arguments: &[&str], body: &[u8]) {
        let message = Stanza::new(command, arguments, body).expect("the words were checked");
        self.child.stdin.as_ref().map(|mut pipe| pipe.write_all(&message.to_bytes()));
    }

    /// Closes its input, interrupts it as age does if a second is not enough, and gives it four more.
    pub(super) fn stop(&mut self) -> bool {
        self.child.stdin = None;
        #[cfg(unix)]
        if !self.ends_within(Duration::from_secs(1)) {
            use rustix::process::{Pid, Signal, kill_process};
            let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
        }
        self.ends_within(Duration::from_secs(4))
    }

    pub(super) fn ends_within(&mut self, time: Duration) -> bool {
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) {
            if start.elapsed() > time {
                return false;
            }
            thread::sleep((start.elapsed() / 4).min(Duration::from_millis(50)));
        }
        true
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.stop() {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}

/// Passes on each message, and returns why there are no more.
fn read(pipe: ChildStdout, to: &Sender<Result<Stanza, &'static str>>) -> &'static str {
    // A larger buffer would keep a file key unwiped. The largest stanzas in use take under 2 KiB.
    let input = &mut BufReader::with_capacity(1, pipe).take(256 << 10);
    loop {
        match Stanza::read(input) {
            Ok(message) => _ = to.send(Ok(message)),
            _ if input.limit() == 0 => return "it wrote over 256 KiB",
            Err(Error::DamagedHeader(_)) => return "it wrote something that is no message",
            Err(_) => return "it ended before it had finished",
        }
    }
}
