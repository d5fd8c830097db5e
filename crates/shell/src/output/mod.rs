//! Output that loses nothing: a file appears whole or not at all.

mod old;
mod open;
mod screen;
mod target;

use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, IsTerminal, Write};

use nieder_file::Passphrase;
use nieder_os::{Changed, Kind, Staged, Waiting};

use crate::context::Context;
use crate::error::{About, Error, Result, STDOUT};
use old::Doubts;
use open::Sink;
use screen::TextCheck;
pub use target::{Content, OutputArgs, Target};

/// An unbuffered writer whose errors name it. Dropping it without [`finish`](Self::finish)
/// leaves no file. [`Context::create`] makes one.
pub struct Output {
    sink: Sink,
    name: String,
    /// Whether it is standard output, under any of its names.
    pub is_stdout: bool,
    content: Content,
    text_check: Option<TextCheck>,
    doubts: Doubts,
    if_exists: &'static str,
    cx: Context,
}

impl Output {
    pub(crate) fn create(target: Target<'_>, cx: &Context) -> Result<Self> {
        let name = target.path.map_or(STDOUT.to_owned(), |path| path.display().to_string());
        let (sink, doubts) = Sink::open(target, &name, cx).about(&name)?;
        let Target { content, if_exists, .. } = target;
        let is_stdout = target.path.is_none_or(|path| nieder_os::names_stream(path, 1));
        let (text_check, cx) = (None, cx.clone());
        let mut output = Self { sink, name, is_stdout, content, text_check, doubts, if_exists, cx };
        if output.is_terminal() && !target.any_on_terminal {
            match content {
                Content::Text | Content::Ciphertext { armored: true, .. } => {}
                Content::Unknown | Content::Plaintext => {
                    output.text_check = Some(TextCheck::default())
                }
                Content::Binary => return Err(binary_on_terminal()),
                Content::Ciphertext { .. } => {
                    return Err(binary_on_terminal()
                        .better_hint("write a file with -o OUT, or text with -a"));
                }
            }
        }
        Ok(output)
    }

    /// The name for messages: the path as given, or "standard output".
    pub fn name(&self) -> String {
        self.name.clone()
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(stream, Kind::Device) if stream.is_terminal())
    }

    /// Whether a progress bar would draw over this output, or over the program that reads it.
    pub(crate) fn shares_screen(&self) -> bool {
        self.is_terminal() || matches!(self.sink, Sink::Stream(_, Kind::Pipe))
    }

    /// Ends a line that `>>` would continue: a key that lands in its comment is a lost recipient.
    pub fn start_on_a_new_line(&mut self) -> io::Result<()> {
        match &self.sink {
            Sink::Stream(out, _) if self.is_stdout && nieder_os::appends_in_mid_line(out) => {
                self.write_all(b"\n")
            }
            _ => Ok(()),
        }
    }

    /// Gives a file mode 0600, where only its input shows that it needs that.
    pub fn make_private(&mut self) {
        if let Sink::File(file) = &mut self.sink {
            file.make_private();
        }
    }

    /// What the file is that it will replace, if there is one.
    pub fn old_kind(&self) -> Option<nieder_file::Kind> {
        self.doubts.old_kind
    }

    /// Refuses to replace what may be a locked key, unless the new `passphrase` shows that it is none.
    pub fn check_old_with(&mut self, passphrase: &Passphrase) -> Result<()> {
        self.doubts.open_locked(passphrase).about(&self.name)
    }

    /// Closes the output and, if it is a file, gives it its name.
    pub fn finish(self) -> Result<()> {
        Self::finish_all([self])
    }

    /// Finishes outputs that belong together, in order. None is named until all are whole, and if
    /// one cannot be named, those before it are taken back.
    pub fn finish_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let (mut files, mut labels) = (Vec::new(), Vec::new());
        for output in outputs {
            let label = (output.name(), output.if_exists);
            if let Some(file) = output.close()? {
                files.push(file);
                labels.push(label);
            }
        }
        Staged::publish_all(&mut files).map_err(|(index, error)| not_named(error, &labels[index]))
    }

    /// Like [`finish`](Self::finish), but the caller has to sync the file's folder.
    pub fn finish_unsynced(self) -> Result<()> {
        let label = (self.name(), self.if_exists);
        self.close()?
            .map_or(Ok(()), Staged::publish_unsynced)
            .map_err(|error| not_named(error, &label))
    }

    /// Ends a stream, or gives the file that is ready for its name.
    fn close(self) -> Result<Option<Staged>> {
        if self.text_check.as_ref().is_some_and(TextCheck::is_unfinished) {
            return Err(binary_on_terminal());
        }
        crate::interrupt::wait_if_ending();
        match self.sink {
            Sink::Stream(stream, kind) => {
                close_stream(stream, kind, self.content).map(|()| None).about(self.name)
            }
            Sink::File(file) => {
                self.doubts.settle(&self.cx).about(&self.name)?;
                self.cx.claims().made.insert(file.facts().about(self.name)?.id);
                Ok(Some(file))
            }
        }
    }

    fn write_checked(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        let first = parts.iter().find(|part| !part.is_empty()).map_or(&[][..], |part| part);
        match (&mut self.sink, &mut self.text_check) {
            (Sink::File(file), _) => {
                self.doubts.see_start(first);
                file.write_vectored(parts)
            }
            (Sink::Stream(stream, _), None) => Waiting(&*stream).write_vectored(parts),
            (Sink::Stream(stream, _), Some(check)) => {
                let text = check.pass(first).ok_or_else(binary_on_terminal)?;
                Waiting(&*stream).write_all(&text).map(|()| first.len())
            }
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    /// A reader that closes standard output has all that it wants, as with `| head`. But behind
    /// `-o` the shell cannot see the reader fail, and nobody wants a part of a ciphertext.
    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        self.write_checked(parts).map_err(|error| {
            let is_loss = self.name != STDOUT || matches!(self.content, Content::Ciphertext { .. });
            match (error.kind(), &self.sink) {
                (kind @ ErrorKind::BrokenPipe, Sink::Stream(_, Kind::Pipe)) => {
                    Error::quiet(is_loss.into()).into_io(kind)
                }
                (kind, _) => Error::from(error).about(&self.name).into_io(kind),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn not_named(error: io::Error, (name, if_exists): &(String, &str)) -> Error {
    let error = match error.kind() {
        ErrorKind::AlreadyExists => old::exists(if_exists),
        // A file that is mounted by itself, or a store that cannot rename.
        ErrorKind::ResourceBusy | ErrorKind::CrossesDevices | ErrorKind::Unsupported => {
            Error::from(error).hint("no file can be moved to this name; write it with >")
        }
        _ if error.get_ref().is_some_and(|error| error.is::<Changed>()) => {
            Error::from(error).hint("run the command again when nothing else writes to it")
        }
        _ => error.into(),
    };
    error.about(name)
}

/// Status 0 may lead a script to remove the input, so the result of encrypting or decrypting is
/// synced even if the shell opened its file.
fn close_stream(stream: File, kind: Kind, content: Content) -> io::Result<()> {
    let is_only_copy = matches!(content, Content::Plaintext | Content::Ciphertext { .. });
    if kind == Kind::Disk || (kind == Kind::File && is_only_copy) {
        nieder_os::sync(&stream)?;
    }
    nieder_os::close(stream)
}

fn binary_on_terminal() -> Error {
    Error::new("the output is binary, and would garble the terminal")
        .about(STDOUT)
        .hint("send it to a file or a pipe")
}
