//! The prompt on Windows, which has no job control.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};

use nieder_os::Waiting;
use zeroize::Zeroizing;

use crate::interrupt::{self, Silenced};
use crate::progress::Pause;

pub(crate) struct Prompt {
    keyboard: File,
    screen: File,
    _bar: Pause,
}

impl Prompt {
    /// Fails if there is no console.
    pub(crate) fn open() -> io::Result<Self> {
        let open = |name| File::options().read(true).write(true).open(name);
        let (keyboard, screen) = (open("CONIN$")?, open("CONOUT$")?);
        interrupt::watch();
        Ok(Self { keyboard, screen, _bar: Pause::new() })
    }

    /// The line typed after `question`, without its ending, or `None` at Ctrl-D.
    pub(crate) fn ask(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        let usual = winapi_util::console::mode(&self.keyboard)?;
        *interrupt::silenced() = Some(Silenced { keyboard: self.keyboard.try_clone()?, usual });
        let answer = rpassword::prompt_password(question);
        *interrupt::silenced() = None;
        match answer {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
            answer => Ok(Some(Zeroizing::new(answer?.into_bytes()))),
        }
    }

    /// The same for an answer that is no secret, and is shown as it is typed.
    pub(crate) fn ask_visible(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        self.show(question)?;
        let line = BufReader::new(Waiting(&self.keyboard)).split(b'\n').next().transpose()?;
        Ok(line.map(|line| Zeroizing::new(line.strip_suffix(b"\r").unwrap_or(&line).to_vec())))
    }

    pub(crate) fn show(&self, text: &str) -> io::Result<()> {
        Waiting(&self.screen).write_all(text.as_bytes())
    }
}
