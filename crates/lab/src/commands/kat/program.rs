//! The program that `nieder kat test` talks to, a line at a time.
//!
//! Threads do the reading and the writing, so that the time limit also holds for a program that never
//! reads its input.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use nieder_stream::excerpt;

use super::guard::Guard;
use nieder_shell::{About, Result};

/// The largest key pair takes 2,743,888 hex digits.
const MAX_LINE_LEN: usize = 4 << 20;
/// How long a program may take to exit, once its input or its output is closed.
const GRACE: Duration = Duration::from_secs(2);

/// It is ended when dropped.
pub(super) struct Program {
    child: Child,
    timeout: Duration,
    requests: Option<Sender<String>>,
    /// A message whenever the writer is free.
    writer_is_free: Receiver<()>,
    answers: Receiver<io::Result<Vec<u8>>>,
    _guard: Guard,
}

impl Program {
    /// `words` are the program and its arguments. Its standard error is ours.
    pub(super) fn start(words: &[OsString], timeout: Duration) -> Result<Self> {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let guard = Guard::over(&mut command).about("the process that guards the program")?;
        let mut child = command.spawn().about(words[0].display())?;
        let (mut input, output) =
            child.stdin.take().zip(child.stdout.take()).expect("they are piped");
        let (requests, to_write) = mpsc::channel::<String>();
        let (is_free, writer_is_free) = mpsc::channel();
        let (read, answers) = mpsc::sync_channel(0);
        let requests = Some(requests);
        let program = Self { child, timeout, requests, writer_is_free, answers, _guard: guard };

        thread::Builder::new().spawn(move || {
            while let (Ok(()), Ok(line)) = (is_free.send(()), to_write.recv()) {
                // A program that has closed its input is reported when its answer does not come.
                let _ = input.write_all(line.as_bytes());
            }
        })?;
        thread::Builder::new().spawn(move || lines(output).try_for_each(|line| read.send(line)))?;
        Ok(program)
    }

    /// An error is the end of a sentence that starts with "the program".
    pub(super) fn ask(&mut self, request: String) -> Result<Vec<u8>, String> {
        let late = format!("hung or timed out: no answer in {} s", self.timeout.as_secs_f64());
        if self.writer_is_free.recv_timeout(self.timeout).is_err()
            || self.requests.as_ref().is_none_or(|requests| requests.send(request).is_err())
        {
            return Err(format!("{late}, and it has not read the request before"));
        }
        let ended = |status| format!("ended without an answer ({status})");
        match self.answers.recv_timeout(self.timeout) {
            Ok(Ok(line)) if line.len() > MAX_LINE_LEN => {
                Err(format!("printed a line that is too long: the limit is {MAX_LINE_LEN} bytes"))
            }
            Ok(line) => line.map_err(|error| format!("has an output that cannot be read: {error}")),
            Err(RecvTimeoutError::Timeout) => Err(self.status(Duration::ZERO).map_or(late, ended)),
            Err(RecvTimeoutError::Disconnected) => {
                Err(self.status(GRACE).map_or("closed its output without an answer".into(), ended))
            }
        }
    }

    /// Closes the program's input, and returns its status if it then exits. An error is as for
    /// [`ask`](Self::ask).
    pub(super) fn finish(mut self) -> Result<Option<ExitStatus>, String> {
        self.requests = None;
        match self.answers.recv_timeout(GRACE) {
            Ok(Ok(line)) => {
                Err(format!("printed more after its last answer: {}", excerpt(line.trim_ascii())))
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            _ => Ok(self.status(GRACE)),
        }
    }

    fn status(&mut self, patience: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if start.elapsed() < patience => thread::sleep(Duration::from_millis(2)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// A line over the limit comes in pieces, each longer than the limit.
fn lines(output: ChildStdout) -> impl Iterator<Item = io::Result<Vec<u8>>> {
    let mut output = BufReader::new(output);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let read = output.by_ref().take(MAX_LINE_LEN as u64 + 1).read_until(b'\n', &mut line);
        read.map(|len| (len > 0).then_some(line)).transpose()
    })
}
