//! A program on a pseudo-terminal, and the person at it.

use std::io::{Read, Write};
use std::process::{Child, ExitStatus};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use pty_process::blocking::{Command, Pty};
use rustix::process::{Signal, kill_process_group};
use rustix::termios::{LocalModes, tcgetattr, tcgetpgrp};

use crate::common::{HUGE_PAGES, NIEDER, Run, Sandbox, wait_until};

/// `nieder` with a terminal of its own.
pub(crate) struct Session {
    pty: Arc<Pty>,
    pub(crate) child: Child,
    screen: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
    /// How much of the screen `answer` has dealt with.
    seen: usize,
}

impl Session {
    pub(crate) fn start(dir: &Sandbox, args: &str) -> Self {
        Self::spawn(Self::command(dir, args))
    }

    pub(crate) fn command(dir: &Sandbox, args: &str) -> Command {
        Self::program(dir, NIEDER).args(args.split_whitespace())
    }

    /// An interactive shell with job control, whose prompt is `ready>`.
    pub(crate) fn shell(dir: &Sandbox, shell: &str) -> Self {
        let command = Self::program(dir, shell).env("PS1", "ready>").env("NIEDER", NIEDER);
        let options = if shell == "bash" { &["--norc", "-ib"][..] } else { &["-i"] };
        Self::spawn(command.args(options).env("HISTFILE", "/dev/null"))
    }

    pub(crate) fn program(dir: &Sandbox, program: &str) -> Command {
        let command = Command::new(program).envs([("TERM", "xterm"), HUGE_PAGES]);
        command.current_dir(dir.path("")).env("NIEDER_HOME", dir.home())
    }

    pub(crate) fn spawn(command: Command) -> Self {
        // A shell starts background jobs with Ctrl-C ignored, and children inherit that. They do
        // not inherit a handler.
        let always = Arc::new(AtomicBool::new(true));
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
            .unwrap();
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, 80)).unwrap();
        let child = command.spawn(pts).unwrap();
        let (pty, screen) = (Arc::new(pty), Arc::new(Mutex::new(Vec::new())));
        let (source, sink) = (pty.clone(), screen.clone());
        let reader = std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = (&*source).read(&mut buffer) {
                // Shown if the test fails.
                print!("{}", buffer[..count].escape_ascii());
                sink.lock().unwrap().extend(&buffer[..count]);
            }
        });
        Self { pty, child, screen, reader, seen: 0 }
    }

    pub(crate) fn shows(&self, words: &str) -> bool {
        String::from_utf8_lossy(&self.screen.lock().unwrap()[self.seen..]).contains(words)
    }

    /// Waits for `question`, and types `keys`.
    #[track_caller]
    pub(crate) fn answer(mut self, question: &str, keys: &str) -> Self {
        wait_until(|| self.shows(question));
        let screen = self.screen.lock().unwrap();
        let at = screen[self.seen..].windows(question.len()).position(|w| w == question.as_bytes());
        self.seen += at.unwrap() + question.len();
        drop(screen);
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Sends a signal to the job that has the terminal.
    pub(crate) fn signal(self, signal: Signal) -> Self {
        kill_process_group(tcgetpgrp(&*self.pty).unwrap(), signal).unwrap();
        self
    }

    pub(crate) fn echoes(&self) -> bool {
        tcgetattr(&*self.pty).unwrap().local_modes.contains(LocalModes::ECHO)
    }

    /// The status and the screen, once the run has ended with the echo on.
    pub(crate) fn end(mut self) -> (ExitStatus, String) {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        assert!(self.echoes());
        self.reader.join().unwrap();
        let screen = String::from_utf8_lossy(&self.screen.lock().unwrap()).into_owned();
        (self.child.wait().unwrap(), screen)
    }

    /// The ended run, with the screen as its standard error.
    pub(crate) fn run(self) -> Run {
        let (status, screen) = self.end();
        Run { status: status.code(), stdout: Vec::new(), stderr: screen }
    }
}
