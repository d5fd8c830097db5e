//! One job for each of many files: those that the user names, and those in the folders named.
//!
//! A file that fails is reported, and the others go on.

mod entries;
mod tally;

use std::cell::RefCell;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use nieder_file::{Decryptor, FileInfo, FileKind};
use nieder_os::Folders;

use entries::{Entry, Roots};
use nieder_shell::context::Context;
use nieder_shell::error::{About, Error, Result};
use nieder_shell::input::{Head, Input};
use nieder_shell::keys::keyring::Keyring;
use nieder_shell::output::{Closed, Output, Target, is_named_as_key};
use nieder_shell::progress::Progress;
use nieder_shell::system::{FileId, identity};
use nieder_shell::terminal::{note, shown};
pub(crate) use tally::Tally;

/// From this size a file gets all the threads, and such files take turns.
const LARGE: u64 = 2 << 20;
/// A small file's time goes to waiting for the disk, which serves many syncs at the price of one.
const WRITERS_PER_THREAD: usize = 16;
const MOST_WRITERS: usize = 32;

pub(crate) const NOT_ENCRYPTED: &str = "not an encrypted file";
pub(crate) const NEITHER: &str = "not a key or an encrypted file";
pub(crate) const ENCRYPTED: &str = "encrypted already";
const REPORT: &str = "the output of this run";

pub(crate) const LOCKED_KEY: Outcome = Outcome::Skipped("a locked secret key");

#[derive(Clone, Copy)]
pub(crate) enum Outcome {
    Done,
    /// With words that complete "it is".
    Skipped(&'static str),
}

/// What a job does with its files, which decides how many run side by side.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Work {
    /// It prints a line for each, so they go in order.
    Listing,
    Reading,
    Writing,
}

pub(crate) struct Walk<'a> {
    roots: Roots,
    work: Work,
    cx: &'a Context,
    threads: usize,
    turn: Mutex<()>,
    folders: Folders,
    stdout: Option<FileId>,
}

/// One open file of a walk.
pub(crate) struct Visit<'a> {
    walk: &'a Walk<'a>,
    pub(crate) path: &'a Path,
    /// Whether the user named it, and not just its folder.
    pub(crate) named: bool,
    pub(crate) input: &'a Input,
    head: Head,
    cx: RefCell<Context>,
}

/// Whether these arguments call for a walk, and not for the usual work on one input.
pub(crate) fn is_many(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.as_os_str() != "-" && path.is_dir())
}

/// Whether the name ends as those do that `encrypt --each` makes.
pub(crate) fn is_named_as_encrypted(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "age" || extension == "nie")
}

impl<'a> Walk<'a> {
    /// `cx` holds the files, such as keys, that no output may be.
    pub(crate) fn new(paths: &[PathBuf], work: Work, cx: &'a Context) -> Self {
        let roots = Roots::new(paths, work != Work::Writing);
        let (turn, folders) = Default::default();
        let stdout = nieder_os::stdout().ok().as_ref().and_then(identity);
        Self { roots, work, cx, threads: cx.threads(), turn, folders, stdout }
    }

    /// Visits just what [`Work::Writing`] would, but in order.
    pub(crate) fn rehearsal(self) -> Self {
        Self { work: Work::Listing, ..self }
    }

    /// Fails only if the run as a whole must stop, as when nobody reads its output any more.
    pub(crate) fn run(
        &self,
        label: &str,
        job: impl Fn(&Visit<'_>) -> Result<Outcome> + Sync,
    ) -> Result<Tally> {
        let progress = Arc::new(Progress::files(label, || self.count()));
        let (entries, tally) = (Mutex::new(self.roots.entries()), Mutex::new(Tally::default()));
        let next = || lock(&entries).next();
        let worker = || {
            while let Some(entry) = next() {
                match entry.and_then(|entry| self.visit(&entry, &job, &progress)) {
                    Err(error) if error.is_quiet() => return Err(error),
                    outcome => lock(&tally).add(outcome),
                }
            }
            Ok(())
        };
        let workers = match (self.work, self.threads) {
            (Work::Listing, _) | (_, 1) => 1,
            (Work::Reading, threads) => threads.min(MOST_WRITERS),
            (Work::Writing, threads) => (threads * WRITERS_PER_THREAD).min(MOST_WRITERS),
        };
        thread::scope(|scope| {
            // If the system refuses a thread, those that did start do all the work.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
            let others: Vec<_> = (1..workers).map_while(spawn).collect();
            others.into_iter().fold(worker(), |result, other| {
                result.and(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })?;
        let mut tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        for (folder, error) in self.folders.sync() {
            tally.add(Err(error).about(folder.display()));
        }
        Ok(tally)
    }

    /// The files, and their bytes.
    fn count(&self) -> (u64, u64) {
        let files = self.roots.entries().flatten().filter(|entry| entry.skip.is_none());
        let sizes = files.map(|entry| entry.path.metadata().map_or(0, |file| file.len()));
        sizes.fold((0, 0), |(files, bytes), size| (files + 1, size.saturating_add(bytes)))
    }

    fn visit(
        &self,
        entry: &Entry,
        job: impl Fn(&Visit<'_>) -> Result<Outcome>,
        progress: &Arc<Progress>,
    ) -> Result<Outcome> {
        let Entry { path, named, skip } = entry;
        let open_and_work = || {
            let mut cx = self.cx.clone();
            let input = match *named && self.roots.takes_any {
                true => cx.open(Some(path)),
                false => cx.open_regular(path),
            }?;
            input.count_on(progress);
            let outcome = input.head().and_then(|head| {
                job(&Visit { walk: self, path, named: *named, input: &input, head, cx: cx.into() })
            });
            input.count_the_rest();
            outcome
        };
        let outcome = match skip {
            Some(reason) => Outcome::Skipped(reason),
            None if !named && self.is_report(path) => Outcome::Skipped(REPORT),
            None => open_and_work().map_err(|error: Error| error.within(path.display()))?,
        };
        // The user expects something of these, so a mere count could hide a loss.
        let belies_name = |reason| match is_named_as_encrypted(path) {
            true => reason == NOT_ENCRYPTED || reason == NEITHER,
            false => reason == ENCRYPTED,
        };
        if let Outcome::Skipped(reason) = outcome
            && (*named || reason == REPORT || belies_name(reason))
        {
            note(format!("{}: skipped, since it is {reason}", shown(&path.to_string_lossy())));
        }
        Ok(outcome)
    }

    /// As in `inspect . > report`. If the shell has emptied an encrypted file, that is an error.
    fn is_report(&self, path: &Path) -> bool {
        self.stdout.is_some()
            && !is_named_as_encrypted(path)
            && Input::open_regular(path).is_ok_and(|input| identity(input.file()) == self.stdout)
    }
}

impl<'a> Visit<'a> {
    /// What the file is, by its first bytes.
    pub(crate) fn kind(&self) -> FileKind {
        self.head.kind()
    }

    /// Whether an encrypted file is known to be a secret key, without its passphrase.
    pub(crate) fn is_locked_key(&self, info: &FileInfo, in_use: &Keyring) -> bool {
        info.needs_passphrase() && (is_named_as_key(self.path) || in_use.holds(self.input.file()))
    }

    /// Whether a header follows the first bytes. Notes may start with a block and go on in the clear.
    /// A file that is longer than its head is not looked at, and counts as having one.
    pub(crate) fn has_header(&self) -> bool {
        let bytes = self.head.bytes();
        self.input.size() != Some(bytes.len() as u64) || Decryptor::new(bytes).is_ok()
    }

    /// Whether it is named as encrypted but starts with nothing or with zeros, as after a failed copy.
    pub(crate) fn looks_wiped(&self) -> bool {
        is_named_as_encrypted(self.path) && self.head.bytes().iter().all(|&byte| byte == 0)
    }

    /// The whole file. It can be read once.
    pub(crate) fn contents(&self) -> impl Read + Send + '_ {
        self.head.before(self.input)
    }

    /// The threads that this file may use, for as long as it holds the guard. A file that is large
    /// gets them all. It takes turns with others such, and with any that needs scrypt's memory.
    pub(crate) fn threads(&self, has_passphrase: bool) -> (usize, Option<MutexGuard<'a, ()>>) {
        match has_passphrase || self.input.size().is_none_or(|size| size >= LARGE) {
            true => (self.walk.threads, Some(lock(&self.walk.turn))),
            false => (1, None),
        }
    }

    /// Starts an output beside the file. `would_take` tells whether the job takes a file of some
    /// kind as an input, which must then not be replaced.
    pub(crate) fn create_beside(
        &self,
        path: &Path,
        target: Target<'_>,
        would_take: impl Fn(FileKind) -> bool,
    ) -> Result<Output> {
        let refuse = |cause| Err(Error::new(cause).about(path.display()).hint("move it away"));
        let is_input = || -> Result<bool> {
            let is_walked = !self.named || self.walk.roots.contains(path);
            Ok(is_walked && would_take(Input::open_regular(path)?.head()?.kind()))
        };
        // The user did not choose this name, so it must not lead anywhere else.
        match path.symlink_metadata() {
            Ok(old) if !old.is_file() => refuse("the name is taken, and not by a file"),
            Ok(_) if target.replaces() && is_input()? => {
                refuse("the output would replace one of the inputs")
            }
            _ => self.create(target),
        }
    }

    pub(crate) fn create(&self, target: Target<'_>) -> Result<Output> {
        self.cx.borrow_mut().create(target)
    }

    /// Gives an output its name. Its folder is synced once, at the end of the walk.
    pub(crate) fn publish(&self, output: Closed) -> Result<()> {
        output.publish_among(&self.walk.folders)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
