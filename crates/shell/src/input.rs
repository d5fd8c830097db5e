//! A file or standard input, with its name for messages.

use std::fs::File;
use std::io::{self, ErrorKind, IoSliceMut, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use nieder_os::{END_KEY, Entry, Facts, Kind, Waiting};
use zeroize::Zeroizing;

use crate::claims::{named, not_stdin};
use crate::context::Context;
use crate::error::{About, Error, Result};
use crate::output::Output;
use crate::progress::Progress;
use crate::terminal;

/// More than the comments and the first key of a key file.
const HEAD_LEN: usize = 16 << 10;

/// An unbuffered reader whose errors name it. A regular file that changes while it is read gives
/// an error in place of its end. [`Context::open`] makes one.
pub struct Input {
    pub(crate) file: Arc<File>,
    name: String,
    facts: Facts,
    size: Option<u64>,
    gave_bytes: AtomicBool,
    progress: OnceLock<Arc<Progress>>,
    cx: Context,
}

impl Input {
    pub(crate) fn open(path: Option<&Path>, cx: &Context) -> Result<Self> {
        let name = named(path).map_or("standard input".into(), |path| path.display().to_string());
        let file = not_stdin(path).map_or_else(|| Ok(nieder_os::stdin()?), open_file);
        Self::new(file.about(&name)?, name, cx)
    }

    /// Opens a regular file that is not claimed, so that the run may [rewrite](crate::output::Target::rewrite)
    /// it. It neither follows a link nor waits for a pipe, even one that has just taken its place.
    pub fn at(place: &Entry, name: String, cx: &Context) -> Result<Self> {
        let input = Self::new(place.open().about(&name)?, name, cx)?;
        match input.size {
            Some(_) => Ok(input),
            None => Err(Error::new("it is not a regular file").about(input.name)),
        }
    }

    fn new(mut file: File, name: String, cx: &Context) -> Result<Self> {
        let (facts, mut size) = (Facts::of(&file).about(&name)?, None);
        match facts.kind {
            Kind::Folder => return Err(io::Error::from(ErrorKind::IsADirectory)).about(name),
            Kind::File => {
                size = Some(facts.len.saturating_sub(file.stream_position().unwrap_or(0)))
            }
            _ => nieder_os::widen_pipe(&file),
        }
        let (gave_bytes, progress) = Default::default();
        Ok(Self { file: file.into(), name, facts, size, gave_bytes, progress, cx: cx.clone() })
    }

    /// The files of `/proc` and `/sys` never have the size that they report, but nor does that
    /// report change.
    fn reached_end(&self) -> io::Result<()> {
        if self.size.is_some() && !self.facts.is_unchanged(&Facts::of(&self.file)?) {
            let hint =
                "try again when nothing writes to it, or pipe a file that is still being written";
            return Err(Error::new("it changed while it was read").hint(hint).into());
        }
        let may_have_failed =
            self.facts.kind == Kind::Pipe || self.size.is_none() && self.is_terminal();
        if may_have_failed && !self.gave_bytes.load(Ordering::Relaxed) {
            self.cx.claims().empty_pipe = Some(self.name());
        }
        Ok(())
    }

    fn named(&self, error: io::Error) -> io::Error {
        let kind = error.kind();
        Error::from(error).about(&self.name).into_io(kind)
    }

    /// The name for messages: the path as given, or "standard input".
    pub fn name(&self) -> String {
        self.name.clone()
    }

    /// What it was when it was opened.
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// The length of a regular file when it was opened. It may change, so it is only a guide.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    pub fn is_terminal(&self) -> bool {
        self.facts.kind == Kind::Device && self.file.is_terminal()
    }

    /// Shows a bar as the input is read, unless it would mix with typing or with `output`.
    pub fn show_progress(&self, label: &str, output: Option<&Output>) {
        if self.is_terminal() {
            terminal::note(format!(
                "Reading from the terminal. End with {END_KEY} on a line of its own."
            ));
        }
        self.start_bar(label, output);
    }

    /// The bar alone.
    pub fn start_bar(&self, label: &str, output: Option<&Output>) {
        if !self.is_terminal() && !output.is_some_and(Output::shares_screen) {
            self.progress.get_or_init(|| Progress::bytes(label, self.size).into());
        }
    }

    /// Counts what `work` reads on a bar that many files share, and then the rest of the file.
    pub fn count_on<T>(&self, progress: &Arc<Progress>, work: impl FnOnce() -> T) -> T {
        self.progress.get_or_init(|| progress.clone());
        let result = work();
        let rest = || Some(self.size?.saturating_sub((&*self.file).stream_position().ok()?));
        progress.end_file(|| rest().unwrap_or(0));
        result
    }

    /// Reads the first bytes, which tell what it is, unless they would have to be typed.
    pub fn head(&self) -> Result<Zeroizing<Vec<u8>>> {
        let len = match self.size {
            None if self.is_terminal() => 0,
            // The files of `/proc` report no size.
            None | Some(0) => HEAD_LEN,
            Some(size) => size.min(HEAD_LEN as u64) as usize,
        };
        let mut bytes = Zeroizing::new(vec![0; len]);
        let filled = nieder_stream::fill(&mut &*self, &mut bytes)?;
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// What a regular file is by its first bytes. It then stands where it did.
    pub fn classify(&self) -> Result<nieder_file::Kind> {
        let head = self.head()?;
        (&*self).seek_relative(-(head.len() as i64))?;
        Ok(nieder_file::classify(&head))
    }

    /// Reads all that is typed or pasted on a terminal.
    pub fn read_typed(&self) -> Result<Zeroizing<Vec<u8>>> {
        self.read_all(16 << 20, "pasted text")
    }

    /// Reads a small file whole, into memory that is wiped. `what` completes "too large for".
    pub fn read_all(&self, limit: usize, what: &str) -> Result<Zeroizing<Vec<u8>>> {
        let mut buffer = nieder_stream::Buffer::new(limit + 1);
        let len = buffer.fill(&mut &*self, 0, limit + 1)?;
        if len > limit {
            let cause = format!("too large for {what}: the limit is {limit} bytes");
            return Err(Error::new(cause).about(&self.name));
        }
        Ok(buffer.get(0..len).to_vec().into())
    }
}

fn open_file(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| match Entry::at(path).map(|place| place.aside()) {
        // Windows says of a folder only that access is denied.
        _ if path.is_dir() => io::Error::from(ErrorKind::IsADirectory).into(),
        Ok(aside) if matches!(aside.facts(), Ok(Some(_))) => {
            Error::from(error).better_hint(format!(
                "a run was cut off, and left it as {}; run that again, or rename it",
                aside.name.display()
            ))
        }
        _ => error.into(),
    })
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
        let count = Waiting(&*self.file).read_vectored(parts).map_err(|error| self.named(error))?;
        if count == 0 && parts.iter().any(|part| !part.is_empty()) {
            self.reached_end().map_err(|error| self.named(error))?;
        }
        self.gave_bytes.fetch_or(count > 0, Ordering::Relaxed);
        self.progress.get().inspect(|progress| progress.advance(count as u64));
        Ok(count)
    }
}

/// Only a regular file seeks: some systems let a pipe or a terminal pretend to.
impl Seek for &Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.size.ok_or(ErrorKind::NotSeekable)?;
        (&*self.file).seek(to).map_err(|error| self.named(error))
    }
}
