//! The prompt on a terminal that it shares with a shell, and with the rest of its pipeline.
//!
//! SIGSTOP cannot be caught, and any program may change the modes. So the prompt relies on no
//! signal: before each byte, and whenever a short wait runs out, it checks that the modes are still
//! its own. A stop outlasts that wait, so the check comes as soon as the process goes on.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::time::Duration;
use std::{mem, thread};

use nieder_os::{Waiting, lock_byte, wait_for_input};
use nieder_stream::escape;
use rustix::fs::OFlags;
use rustix::io::ioctl_fionread;
use rustix::process::{Pid, Signal, getpgid, getpgrp, kill_current_process_group};
use rustix::termios::{
    InputModes, LocalModes, OptionalActions, SpecialCodeIndex, Termios, tcgetattr, tcsetattr,
};
use zeroize::Zeroizing;

use super::line::{Key, Line};
use crate::interrupt::{self, Silenced, in_background};
use crate::progress::Pause;

const SHORT_WAIT: Duration = Duration::from_millis(10);
/// Where the terminal's own editor cuts a line.
const EDITOR_LIMIT: u64 = if cfg!(target_os = "linux") { 4095 } else { 1023 };

/// This process's turn at the terminal. The echo is off from the first question until it is dropped.
pub(crate) struct Prompt {
    terminal: File,
    /// Whether a read would wait, as one of standard input does.
    blocks: bool,
    /// The modes that we set.
    silent: Option<Termios>,
    /// A byte that came with the end of the last answer.
    ahead: Option<u8>,
    _bar: Pause,
}

impl Prompt {
    /// Fails if there is no terminal.
    pub(crate) fn open() -> io::Result<Self> {
        // The flag belongs to this opening alone, so the shell does not see it.
        let flags = OFlags::NONBLOCK.bits().cast_signed();
        let own = File::options().read(true).write(true).custom_flags(flags).open("/dev/tty");
        let blocks = own.is_err();
        // `su -c` leaves no controlling terminal, and one that its user could not open anew.
        let stdin = || nieder_os::stdin().ok().filter(File::is_terminal);
        let terminal = own.or_else(|error| stdin().ok_or(error))?;
        interrupt::watch();
        wait_for_turn(&terminal);
        Ok(Self { terminal, blocks, silent: None, ahead: None, _bar: Pause::new() })
    }

    /// The line typed after `question`, without its ending, or `None` at Ctrl-D.
    pub(crate) fn ask(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        self.read_line(question, false)
    }

    /// The same for an answer that is no secret, and is shown as it is typed.
    pub(crate) fn ask_visible(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        self.read_line(question, true)
    }

    fn read_line(&mut self, question: &str, echo: bool) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        let mut line = Line::new();
        let (mut asked, mut quoted) = (false, false);
        let answered = loop {
            let modes = match self.modes_if_ours()? {
                Some(modes) => modes,
                None => {
                    let modes = self.silence()?;
                    // The shell may have had part of the answer, and has drawn over the question.
                    if mem::take(&mut asked) {
                        self.show("\nInterrupted. Type it from the start.\n")?;
                    }
                    (line, quoted) = (Line::new(), false);
                    modes
                }
            };
            if !mem::replace(&mut asked, true) {
                self.show(question)?;
            }
            let Some(byte) = self.read()? else {
                wait_for_input(&self.terminal, SHORT_WAIT)?;
                continue;
            };
            match if mem::take(&mut quoted) { Key::Text(byte) } else { Key::of(byte, &modes) } {
                Key::Enter => break true,
                Key::EndOfFile => break false,
                Key::Quote => quoted = true,
                key if echo => {
                    // Only whole characters are shown, and only what has changed.
                    let text = |line: &Line| {
                        escape(line.bytes.utf8_chunks().map(|c| c.valid()).collect::<String>())
                    };
                    let before = text(&line);
                    line.edit(key);
                    let after = text(&line);
                    let erased = before.chars().count().saturating_sub(after.chars().count());
                    self.show(&"\x08 \x08".repeat(erased))?;
                    self.show(after.strip_prefix(&before).unwrap_or_default())?;
                }
                key => line.edit(key),
            }
        };
        // The second half of a pasted CRLF is no answer to the next question.
        self.ahead = self.read().ok().flatten().filter(|&byte| byte != b'\n');
        self.show("\n")?;
        Ok(answered.then_some(line.bytes))
    }

    /// Writes to the terminal, where no redirection can put a secret in a log.
    pub(crate) fn show(&self, text: &str) -> io::Result<()> {
        Waiting(&self.terminal).write_all(text.as_bytes())
    }

    fn read(&mut self) -> io::Result<Option<u8>> {
        if let Some(byte) = self.ahead.take() {
            return Ok(Some(byte));
        }
        if self.blocks && ioctl_fionread(&self.terminal)? == 0 {
            return Ok(None);
        }
        let mut byte = Zeroizing::new([0]);
        match self.terminal.read(&mut *byte) {
            // A terminal that has gone reads as the zero that stands for Ctrl-D.
            Ok(_) => Ok(Some(byte[0])),
            Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    fn modes_if_ours(&self) -> io::Result<Option<Termios>> {
        let _signals = interrupt::silenced();
        let now = tcgetattr(&self.terminal)?;
        let flags = |modes: &Termios| (modes.local_modes, modes.input_modes);
        let unchanged = self.silent.as_ref().is_some_and(|silent| flags(silent) == flags(&now));
        Ok((unchanged && !in_background(&self.terminal)).then_some(now))
    }

    /// Turns the echo and the terminal's editor off, once the process is in the foreground. Until
    /// then the modes are those of the shell's line editor.
    fn silence(&mut self) -> io::Result<Termios> {
        self.wait_for_foreground()?;
        let mut silenced = interrupt::silenced();
        let found = tcgetattr(&self.terminal)?;
        match &mut *silenced {
            // Modes without echo are another prompt's, and must not outlive it.
            Some(_) if !found.local_modes.contains(LocalModes::ECHO) => {}
            Some(silenced) => silenced.usual = found.clone(),
            None => {
                let terminal = self.terminal.try_clone()?;
                *silenced = Some(Silenced { terminal, usual: found.clone() });
            }
        }
        let mut silent = found;
        let editor = LocalModes::ICANON | LocalModes::IEXTEN;
        silent.local_modes.remove(LocalModes::ECHO | LocalModes::ECHONL | editor);
        silent.local_modes.insert(LocalModes::ISIG);
        silent.input_modes.remove(InputModes::ISTRIP | InputModes::IGNCR);
        silent.special_codes[SpecialCodeIndex::VMIN] = 1;
        silent.special_codes[SpecialCodeIndex::VTIME] = 0;
        tcsetattr(&self.terminal, OptionalActions::Now, &silent)?;

        // That call succeeds if any one of the changes does.
        let silent = tcgetattr(&self.terminal)?;
        if silent.local_modes.contains(LocalModes::ECHO) {
            return Err(io::Error::other("its echo cannot be turned off"));
        }
        if ioctl_fionread(&self.terminal).is_ok_and(|waiting| waiting >= EDITOR_LIMIT) {
            return Err(io::Error::other(
                "a line typed before the question is too long, and was cut",
            ));
        }
        Ok(self.silent.insert(silent).clone())
    }

    /// Stops the job until it has the terminal, so that the shell says that it wants it.
    ///
    /// A read would have the system do that. But the call would start again after the SIGTERM and
    /// SIGCONT of `kill %1` or `timeout`, and stop us before we could end.
    fn wait_for_foreground(&mut self) -> io::Result<()> {
        /// After so many stops without effect, the job may have no shell left, or be unable to
        /// stop, as inside bash's `<(…)`. Only a read tells: it fails in both cases.
        const MAX_STOPS: u32 = 100;
        let mut stops = 0;
        while in_background(&self.terminal) {
            thread::sleep(SHORT_WAIT);
            if !in_background(&self.terminal) || interrupt::is_ending() {
                continue;
            }
            if stops < MAX_STOPS && kill_current_process_group(Signal::TTOU).is_ok() {
                stops += 1;
                continue;
            }
            let cause = "this command is in the background for good, and cannot ask";
            let ahead = self.ahead.take();
            self.ahead = self.read().map_err(|_| io::Error::other(cause))?.or(ahead);
        }
        Ok(())
    }
}

impl Drop for Prompt {
    fn drop(&mut self) {
        let mut silenced = interrupt::silenced();
        silenced.take().inspect(Silenced::restore);
    }
}

/// Waits while another command of the pipeline is asking.
///
/// All terminals share `/dev/tty`, so each job locks the byte at its own number. The system frees
/// it however the process ends. Where there are no such locks, or a stranger holds ours, we ask.
fn wait_for_turn(terminal: &File) {
    let job = getpgrp();
    while let Ok(Err(holder)) = lock_byte(terminal, job.as_raw_pid()) {
        let their_job = Pid::from_raw(holder.max(0)).map(|holder| getpgid(Some(holder)));
        match their_job {
            // An error means that the holder has just ended.
            Some(theirs) if theirs.is_err() || theirs == Ok(job) => thread::sleep(SHORT_WAIT),
            _ => return,
        }
    }
}
