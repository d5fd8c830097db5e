//! Output that loses nothing: a file appears whole or not at all.

mod open;
mod place;
mod screen;
mod target;

use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, IsTerminal, Write};

use nieder_os::{Folders, Sealed, Waiting};

use crate::claims::Claims;
use crate::error::{About, Error, Result, STDOUT};
use crate::system::{appends_in_mid_line, is_disk, is_pipe};
use crate::terminal::{note, shown};
pub use open::is_named_as_key;
use open::{Sink, exists};
use screen::TextCheck;
use target::TO_A_FILE;
pub use target::{Content, OutputArgs, Target};

/// An unbuffered writer whose errors name it. Dropping it without [`finish`](Self::finish)
/// leaves no file. [`Context::create`](crate::Context::create) makes one.
pub struct Output {
    sink: Sink,
    name: String,
    text_check: Option<TextCheck>,
    if_exists: &'static str,
}

impl Output {
    pub fn create(target: Target<'_>, claims: &mut Claims) -> Result<Self> {
        let name = target.path.map_or(STDOUT.to_owned(), |path| path.display().to_string());
        let sink = Sink::open(target, &name, claims).about(&name)?;
        let mut output = Self { sink, name, text_check: None, if_exists: target.if_exists };
        if output.is_terminal() {
            match target.content {
                Content::Text => {}
                Content::Binary => return Err(binary_on_terminal(target.if_terminal)),
                Content::Unknown => output.text_check = Some(TextCheck::default()),
            }
        }
        Ok(output)
    }

    /// The name for messages: the path as given, or "standard output".
    pub fn name(&self) -> String {
        self.name.clone()
    }

    pub fn is_terminal(&self) -> bool {
        self.stream().is_some_and(File::is_terminal)
    }

    fn stream(&self) -> Option<&File> {
        match &self.sink {
            Sink::Stream(stream) => Some(&stream.0),
            Sink::File(_) => None,
        }
    }

    /// Whether a progress bar would draw over this output, or over the program that reads it.
    pub fn shares_screen(&self) -> bool {
        self.is_terminal() || self.stream().is_some_and(is_pipe)
    }

    /// Ends a line that `>>` would continue: a key that lands in its comment is a lost recipient.
    pub fn start_on_a_new_line(&mut self) -> io::Result<()> {
        if self.name == STDOUT && self.stream().is_some_and(appends_in_mid_line) {
            self.write_all(b"\n")?;
        }
        Ok(())
    }

    /// Gives a file mode 0600, where only its input shows that it needs that.
    pub fn make_private(&mut self) {
        if let Sink::File(file) = &mut self.sink {
            file.make_private();
        }
    }

    /// Closes the output and, if it is a file, gives it its name.
    pub fn finish(self) -> Result<()> {
        Self::finish_all([self])
    }

    /// Finishes outputs that belong together, in order. None is named until all are whole, and if
    /// one cannot be named, those before it are taken back.
    pub fn finish_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let outputs = outputs.into_iter().map(Self::close).collect::<Result<_>>()?;
        Closed::publish_with(outputs, Sealed::publish_all)
    }

    /// The first half of [`finish`](Self::finish), which is where a full store shows.
    pub fn close(self) -> Result<Closed> {
        if self.text_check.as_ref().is_some_and(TextCheck::is_unfinished) {
            return Err(binary_on_terminal(TO_A_FILE));
        }
        let file = match self.sink {
            Sink::File(file) => file.seal().map(Some),
            Sink::Stream(Waiting(stream)) => close_stream(stream).map(|()| None),
        };
        let file = file.map_err(|error| Error::writing(error, &self.name))?;
        Ok(Closed { file, name: self.name, if_exists: self.if_exists })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        let sink: &mut dyn Write = match &mut self.sink {
            Sink::Stream(stream) => stream,
            Sink::File(file) => file,
        };
        let written = match &mut self.text_check {
            None => sink.write_vectored(parts),
            Some(check) => {
                let bytes = parts.iter().find(|part| !part.is_empty()).map_or(&[][..], |part| part);
                let refusal = || binary_on_terminal(TO_A_FILE).into_io(ErrorKind::Other);
                sink.write_all(&check.pass(bytes).ok_or_else(refusal)?).map(|()| bytes.len())
            }
        };
        written.map_err(|error| {
            let kind = error.kind();
            Error::writing(error, &self.name).into_io(kind)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A whole output that, if it is a file, still lacks its name.
pub struct Closed {
    file: Option<Sealed>,
    name: String,
    if_exists: &'static str,
}

impl Closed {
    pub fn publish(self) -> Result<()> {
        Self::publish_with(vec![self], Sealed::publish_all)
    }

    /// Leaves the sync of its folder to `folders`.
    pub fn publish_among(self, folders: &Folders) -> Result<()> {
        Self::publish_with(vec![self], |files| {
            files.into_iter().try_for_each(|file| folders.publish(file)).map_err(|error| (0, error))
        })
    }

    /// Whether it has the owner, permissions and attributes of the file that it will replace.
    pub fn keeps_access(&self) -> bool {
        self.file.as_ref().is_none_or(Sealed::keeps_access)
    }

    fn publish_with(
        outputs: Vec<Self>,
        publish: impl FnOnce(Vec<Sealed>) -> Result<(), (usize, io::Error)>,
    ) -> Result<()> {
        crate::interrupt::give_way();
        let (files, facts): (Vec<_>, Vec<_>) = outputs
            .into_iter()
            .filter_map(|Self { file, name, if_exists }| {
                let keeps_access = file.as_ref()?.keeps_access();
                Some((file?, (name, if_exists, keeps_access)))
            })
            .unzip();
        publish(files).map_err(|(index, error)| {
            let (name, if_exists, _) = &facts[index];
            let error = match error.kind() {
                ErrorKind::AlreadyExists => exists(if_exists),
                // A file that is mounted by itself, or a store that cannot rename.
                ErrorKind::ResourceBusy | ErrorKind::CrossesDevices | ErrorKind::Unsupported => {
                    Error::from(error).hint("no file can be moved to this name; write it with >")
                }
                _ => error.into(),
            };
            error.about(name)
        })?;
        for (name, ..) in facts.iter().filter(|(.., keeps_access)| !keeps_access) {
            let name = shown(name);
            note(format!("{name}: could not keep all of its owner, permissions and attributes"));
        }
        Ok(())
    }
}

/// A file that the shell opened is not synced: `>` is the way to leave that to the system.
fn close_stream(stream: File) -> io::Result<()> {
    if stream.metadata().is_ok_and(|metadata| is_disk(metadata.file_type())) {
        nieder_os::sync(&stream)?;
    }
    nieder_os::close(stream)
}

fn binary_on_terminal(hint: &str) -> Error {
    Error::new("the output is binary, and would garble the terminal").about(STDOUT).hint(hint)
}
