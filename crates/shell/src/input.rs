//! A file or standard input, with its name for messages.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, ErrorKind, IoSliceMut, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Once, OnceLock};

use nieder_file::FileKind;
use nieder_os::Waiting;
use zeroize::Zeroizing;

use crate::claims::named;
use crate::error::{About, Error, Result};
use crate::output::Output;
use crate::progress::Progress;
use crate::system::{END_KEY, is_same_file, names_stdin, open_in_place, regular, widen_pipe};
use crate::terminal;

/// An unbuffered reader whose errors name it. [`Context::open`](crate::Context::open) makes one.
pub struct Input {
    file: File,
    name: String,
    size: Option<u64>,
    /// What a regular file was when it was opened.
    opened: Option<Metadata>,
    growth_noted: Once,
    progress: OnceLock<Arc<Progress>>,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let (file, name) = match named(path) {
            Some(path) if names_stdin(path) => (nieder_os::stdin(), path.display().to_string()),
            Some(path) => (open_file(path), path.display().to_string()),
            None => (nieder_os::stdin(), "standard input".to_owned()),
        };
        let file = file.about(&name)?;
        widen_pipe(&file);
        Self::new(file, name)
    }

    /// Neither follows a link nor waits for a pipe, even one that has just taken a file's place.
    pub fn open_regular(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let input = Self::new(open_in_place(path).about(&name)?, name)?;
        match input.size {
            Some(_) => Ok(input),
            None => Err(Error::new("it is no longer a regular file").about(input.name)),
        }
    }

    fn new(mut file: File, name: String) -> Result<Self> {
        let opened = regular(&file);
        if opened.is_none() && file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
            return Err(io::Error::from(ErrorKind::IsADirectory)).about(name);
        }
        let size = opened
            .as_ref()
            .map(|opened| opened.len().saturating_sub(file.stream_position().unwrap_or(0)));
        Ok(Self { file, name, size, opened, growth_noted: Once::new(), progress: OnceLock::new() })
    }

    /// At the end of a regular file, checks that nobody cut it short meanwhile. The files of
    /// `/proc` and `/sys` never have the size that they report, but nor does that report change.
    fn check_end(&self) -> io::Result<()> {
        let Some(opened) = &self.opened else { return Ok(()) };
        let now = self.file.metadata()?;
        if is_unchanged(opened, &now) {
            return Ok(());
        }
        let end = (&self.file).stream_position()?.min(now.len());
        if end < opened.len() {
            let cause = format!("it shrank from {} to {end} bytes while it was read", opened.len());
            let error = Error::new(cause).hint("wait until nothing writes to it, and try again");
            return Err(error.into_io(ErrorKind::Other));
        }
        if now.len() > opened.len() {
            let name = terminal::shown(&self.name);
            self.growth_noted.call_once(|| {
                terminal::note(format!(
                    "{name}: it grew while it was read; its end may be missing"
                ));
            });
        }
        Ok(())
    }

    fn named(&self, error: io::Error) -> io::Error {
        let kind = error.kind();
        Error::from(error).about(&self.name).into_io(kind)
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The name for messages: the path as given, or "standard input".
    pub fn name(&self) -> String {
        self.name.clone()
    }

    /// The length of a regular file when it was opened. It may change, so it is only a guide.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// Shows a bar as the input is read, unless it would mix with typing or with `output`.
    pub fn show_progress(&mut self, label: &str, output: Option<&Output>) {
        if self.file.is_terminal() {
            terminal::note(format!(
                "Reading from the terminal. End with {END_KEY} on a line of its own."
            ));
        } else {
            self.start_bar(label, output);
        }
    }

    /// The bar alone, for an input that a reader has borrowed already.
    pub fn start_bar(&self, label: &str, output: Option<&Output>) {
        if !self.file.is_terminal() && !output.is_some_and(Output::shares_screen) {
            self.progress.get_or_init(|| Progress::bytes(label, self.size).into());
        }
    }

    /// Counts what is read on a bar that many files share.
    pub fn count_on(&self, progress: &Arc<Progress>) {
        self.progress.get_or_init(|| progress.clone());
    }

    /// Counts this file as done on that bar, however much of it was read.
    pub fn count_the_rest(&self) {
        let rest = || Some(self.size?.saturating_sub((&self.file).stream_position().ok()?));
        self.progress.get().inspect(|progress| progress.end_file(|| rest().unwrap_or(0)));
    }

    /// Whether `path` still names this very file, and nothing has written to it since it was opened.
    pub fn is_still_at(&self, path: &Path) -> bool {
        let both = self.opened.as_ref().zip(path.symlink_metadata().ok());
        both.is_some_and(|(opened, now)| is_same_file(opened, &now) && is_unchanged(opened, &now))
    }

    /// Reads the start, unless it would have to be typed.
    pub fn head(&self) -> Result<Head> {
        self.head_of(Head::LEN)
    }

    /// The same, up to `most` bytes.
    pub fn head_of(&self, most: u64) -> Result<Head> {
        let len = match self.size {
            None if self.file.is_terminal() => 0,
            // The files of `/proc` report no size.
            None | Some(0) => most,
            Some(size) => size.min(most),
        };
        let mut bytes = Zeroizing::new(vec![0; len as usize]);
        let filled = nieder_stream::fill(&mut &*self, &mut bytes)?;
        bytes.truncate(filled);
        Ok(Head(bytes))
    }

    /// Reads all that is typed or pasted on a terminal.
    pub fn read_typed(&self) -> Result<Zeroizing<Vec<u8>>> {
        self.read_all(16 << 20, "pasted text")
    }

    /// Reads a small file whole, into memory that is wiped. `what` completes "too large for".
    pub fn read_all(&self, limit: usize, what: &str) -> Result<Zeroizing<Vec<u8>>> {
        let expected = self.size.map_or(4096, |size| size.min(limit as u64) as usize);
        let mut bytes = Zeroizing::new(vec![0; expected + 1]);
        let mut filled = 0;
        while filled <= limit {
            if filled == bytes.len() {
                // Growing in place would leave a copy behind that nothing wipes.
                let mut larger = Zeroizing::new(vec![0; (2 * filled).min(limit + 1)]);
                larger[..filled].copy_from_slice(&bytes);
                bytes = larger;
            }
            match (&*self).read(&mut bytes[filled..])? {
                0 => {
                    bytes.truncate(filled);
                    return Ok(bytes);
                }
                count => filled += count,
            }
        }
        Err(Error::new(format!("too large for {what}: the limit is {limit} bytes")))
            .about(&self.name)
    }
}

/// The first bytes of an input, which tell what it is.
#[derive(Default)]
pub struct Head(Zeroizing<Vec<u8>>);

impl Head {
    /// More than the comments and the first key of a key file.
    const LEN: u64 = 16 << 10;

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn kind(&self) -> FileKind {
        nieder_file::internal::kind_of(&self.0)
    }

    /// The whole input again.
    pub fn before<'a>(&'a self, rest: impl Read + Send + 'a) -> impl Read + Send + 'a {
        self.0.chain(rest)
    }
}

/// Copies straight from the reader's own buffer, which is wiped.
pub fn copy_in_place(mut reader: impl BufRead, mut output: impl Write) -> io::Result<()> {
    while let bytes @ [_, ..] = reader.fill_buf()? {
        output.write_all(bytes)?;
        let len = bytes.len();
        reader.consume(len);
    }
    Ok(())
}

/// Windows says of a folder only that access is denied.
fn open_file(path: &Path) -> io::Result<File> {
    File::open(path)
        .map_err(|error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error })
}

fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    before.len() == now.len() && before.modified().ok() == now.modified().ok()
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self).read(buffer)
    }

    fn read_vectored(&mut self, parts: &mut [IoSliceMut<'_>]) -> io::Result<usize> {
        (&*self).read_vectored(parts)
    }
}

impl Read for &Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_vectored(&mut [IoSliceMut::new(buffer)])
    }

    fn read_vectored(&mut self, parts: &mut [IoSliceMut<'_>]) -> io::Result<usize> {
        let count = Waiting(&self.file).read_vectored(parts).map_err(|error| self.named(error))?;
        if count == 0 && parts.iter().any(|part| !part.is_empty()) {
            self.check_end().map_err(|error| self.named(error))?;
        }
        self.progress.get().inspect(|progress| progress.advance(count as u64));
        Ok(count)
    }
}

/// Only a regular file seeks: some systems let a pipe or a terminal pretend to.
impl Seek for &Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.size.ok_or(ErrorKind::NotSeekable)?;
        (&self.file).seek(to).map_err(|error| self.named(error))
    }
}
