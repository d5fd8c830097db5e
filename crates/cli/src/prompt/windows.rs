//! The prompt on Windows, which has no job control.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};

use zeroize::Zeroizing;

use crate::progress::Pause;

pub(crate) struct Prompt {
    screen: File,
    _bar: Pause,
}

impl Prompt {
    pub(crate) fn open() -> io::Result<Self> {
        let screen = File::options().read(true).write(true).open("CONOUT$")?;
        Ok(Self { screen, _bar: Pause::new() })
    }

    pub(crate) fn ask(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        rpassword::prompt_password(question).map(|line| Some(Zeroizing::new(line.into_bytes())))
    }

    pub(crate) fn ask_visible(&mut self, question: &str) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        self.show(question)?;
        let line = BufReader::new(File::open("CONIN$")?).split(b'\n').next().transpose()?;
        Ok(line.map(|line| Zeroizing::new(line.strip_suffix(b"\r").unwrap_or(&line).to_vec())))
    }

    pub(crate) fn show(&self, text: &str) -> io::Result<()> {
        (&self.screen).write_all(text.as_bytes())
    }
}
