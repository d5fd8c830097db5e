//! One open file of a walk, and the outputs that its job may have.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::MutexGuard;

use nieder_file::{Decryptor, FileInfo, Format, Kind};
use nieder_os::{Entry, FileId, folder_of};
use nieder_shell::context::lock;
use nieder_shell::input::Input;
use nieder_shell::output::{Content, Output, Target};
use nieder_shell::{Error, Result};

use super::{Walk, Work, is_named_as_encrypted};

/// From this size a file gets all the threads, and such files take turns.
const LARGE: u64 = 2 << 20;

pub(crate) struct Visit<'a> {
    walk: &'a Walk<'a>,
    pub(crate) path: &'a Path,
    /// Whether the user named it, and not just its folder.
    pub(crate) named: bool,
    /// It stands at its start.
    pub(crate) input: &'a Input,
    /// What it is by its first bytes, if it is a regular file.
    pub(crate) kind: Kind,
    /// Where it is, and the name that it was found under, unless it is a stream.
    places: Option<(Entry, Entry)>,
}

impl<'a> Visit<'a> {
    pub(super) fn new(
        walk: &'a Walk<'a>,
        path: &'a Path,
        named: bool,
        input: &'a Input,
        places: Option<(Entry, Entry)>,
    ) -> Result<Self> {
        let kind = if input.size().is_some() { input.classify()? } else { Kind::Other };
        Ok(Self { walk, path, named, input, kind, places })
    }

    /// The identity of the folder that it lies in.
    pub(crate) fn folder(&self) -> FileId {
        self.places().0.folder.id()
    }

    /// Whether a job on encrypted files has to open this one, or else fail.
    pub(crate) fn is_meant_as_encrypted(&self) -> bool {
        self.named || is_named_as_encrypted(self.path) || self.kind.is_encrypted()
    }

    /// Whether a file is known to be a locked key without its passphrase: it is in use as one, or
    /// it has the name and the very length of one that `keygen` or `age-keygen` wrote.
    pub(crate) fn is_locked_key(&self, info: &FileInfo) -> bool {
        let is_named_so = self.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("key"));
        let plaintext_len = || self.open_again()?.plaintext_len().ok()?;
        let has_usual_len = || matches!(plaintext_len(), Some(184 | 189 | 356..=358));
        info.needs_passphrase()
            && (self.walk.cx.uses_as_key(self.input.facts().id) || (is_named_so && has_usual_len()))
    }

    /// Whether it is an encrypted file and nothing else. Notes may start as one, and go on in the clear.
    pub(crate) fn is_wholly_encrypted(&self) -> bool {
        let read_on = |file: Decryptor<File>| match file.info().format {
            Format::Age { .. } => file.plaintext_len().is_ok(),
            Format::Paper { .. } => true,
        };
        self.kind.is_encrypted() && self.open_again().is_some_and(read_on)
    }

    fn open_again(&self) -> Option<Decryptor<File>> {
        Decryptor::new(self.places.as_ref()?.0.open().ok()?).ok()
    }

    /// The threads that this file may use, for as long as it holds the guard. A file that is large
    /// gets them all. It takes turns with others such, and with any that takes much memory.
    pub(crate) fn threads(&self, takes_memory: bool) -> (usize, Option<MutexGuard<'a, ()>>) {
        match takes_memory || self.input.size().is_none_or(|size| size >= LARGE) {
            true => (self.walk.cx.threads(), Some(lock(&self.walk.turn))),
            false => (1, None),
        }
    }

    /// Has `write` fill a new file, which then takes this one's place.
    pub(crate) fn rewrite(
        &self,
        content: Content,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        let (place, _) = self.places();
        let target = Target::stdout(content).at(place, self.path).rewrite(self.input);
        let mut output = self.walk.cx.create(target)?;
        if self.walk.work == Work::Rehearsing {
            return write(&mut io::sink());
        }
        write(&mut output)?;
        self.finish(output, place)
    }

    /// Has `write` fill a file beside this one, whose name `rename` makes from this one's.
    pub(crate) fn write_beside(
        &self,
        rename: impl Fn(&Path) -> PathBuf,
        target: Target<'_>,
        write: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<()> {
        let ((_, found_as), cx) = (self.places(), self.walk.cx);
        let (place, path) = (found_as.beside(rename(found_as.name.as_ref())), rename(self.path));
        let mut output = cx.create(target.at(&place, &path))?;
        // A file of the kind that the job takes may be one of its inputs.
        if let Some(old) = output.old_kind()
            && old.is_encrypted() == (self.walk.work == Work::Decrypting)
        {
            let error =
                Error::new("the output would replace one of the inputs, or a file like them");
            return Err(error.about(path.display()).hint("move it away"));
        }
        write(&mut output)?;
        self.finish(output, &place)
    }

    fn finish(&self, output: Output, place: &Entry) -> Result<()> {
        output.finish_unsynced().map(|()| self.walk.sync_later(&place.folder, folder_of(self.path)))
    }

    fn places(&self) -> &(Entry, Entry) {
        self.places.as_ref().expect("only a job that writes nothing is given a stream")
    }
}
