//! One job for each of many files: those that the user names, and those in the folders named.
//!
//! A file that fails is reported, and the others go on.

mod files;
mod links;
mod tally;
mod visit;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use nieder_os::{Facts, FileId, Folder};
use nieder_shell::context::lock;
use nieder_shell::input::Input;
use nieder_shell::progress::Progress;
use nieder_shell::terminal::{note, shown};
use nieder_shell::{Context, Error, Result};

use files::{Files, Found, What};
use links::Links;
pub(crate) use tally::{Outcome, Skip, Tally};
pub(crate) use visit::Visit;

/// A small file's time goes to waiting for the disk, which serves many syncs at the price of one.
const WRITERS_PER_THREAD: usize = 16;
const MOST_WORKERS: usize = 32;

/// So many folders wait for their sync, so that the files of one share it.
const UNSYNCED_FOLDERS: usize = 4;

/// What a job does with its files.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Work {
    /// Prints a line for each, so they go in order.
    Listing,
    Checking,
    Encrypting,
    Decrypting,
    Rewriting,
    /// Meets the files that `Rewriting` would, in order, and changes nothing.
    Rehearsing,
}

pub(crate) struct Walk<'a> {
    paths: &'a [PathBuf],
    work: Work,
    cx: &'a Context,
    /// Also for paper keys, whose large tables the allocator would keep for each thread.
    pub(crate) one_at_a_time: bool,
    /// Names no file that is skipped.
    pub(crate) quiet: bool,
    stdout: Option<FileId>,
    /// Held by a file that takes all the threads, or much memory.
    turn: Mutex<()>,
    links: Links,
    unsynced: Mutex<VecDeque<(Arc<Folder>, PathBuf)>>,
    tally: Mutex<Tally>,
}

/// Whether these arguments call for a walk, and not for the usual work on one input.
pub(crate) fn is_many(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| files::is_folder(path))
}

/// Whether the name ends as those do that `encrypt --each` makes.
pub(crate) fn is_named_as_encrypted(path: &Path) -> bool {
    path.extension()
        .is_some_and(|end| ["age", "nie"].iter().any(|own| end.eq_ignore_ascii_case(own)))
}

impl<'a> Walk<'a> {
    pub(crate) fn new(paths: &'a [PathBuf], work: Work, cx: &'a Context) -> Self {
        let stdout = nieder_os::stdout().and_then(|stdout| Facts::of(&stdout));
        let stdout = stdout.ok().and_then(|facts| facts.stored_id());
        let (turn, links, unsynced, tally) = Default::default();
        let one_at_a_time = matches!(work, Work::Listing | Work::Rehearsing);
        Self { paths, work, cx, one_at_a_time, quiet: false, stdout, turn, links, unsynced, tally }
    }

    fn writes(&self) -> bool {
        matches!(self.work, Work::Encrypting | Work::Decrypting | Work::Rewriting)
    }

    /// Shows `look` each regular file beforehand. What fails here will fail again in the run.
    pub(crate) fn survey(&self, mut look: impl FnMut(&Visit<'_>) -> Result<()>) {
        for Found { path, named, what } in
            Files::new(self.paths, self.work, self.writes()).flatten()
        {
            if let What::File { place, found_as, .. } = what
                && let Ok(input) = Input::at(&place, String::new(), self.cx)
            {
                let _ = Visit::new(self, &path, named, &input, Some((place, found_as)))
                    .and_then(|v| look(&v));
            }
        }
    }

    /// Fails only if the run as a whole must stop, as when nobody reads its output any more.
    pub(crate) fn run(
        self,
        label: &str,
        job: impl Fn(&Visit<'_>) -> Result<Outcome> + Sync,
    ) -> Result<Tally> {
        let progress = Arc::new(Progress::files(label, || self.count()));
        let files = Mutex::new(Files::new(self.paths, self.work, self.writes()));
        let next = || lock(&files).next();
        let worker = || {
            while let Some(found) = next() {
                match found.and_then(|found| self.visit(found, &job, &progress)).transpose() {
                    Some(Err(error)) if error.is_quiet() => {
                        return lock(&self.tally).status().and(Err(error));
                    }
                    Some(outcome) => lock(&self.tally).add(outcome),
                    None => {}
                }
            }
            Ok(())
        };
        Files::named_files_then_folders(&files, || {
            let (own, others) = nieder_stream::with_helpers(self.workers() - 1, worker, worker);
            others.into_iter().fold(own, Result::and)
        })?;
        lock(&self.unsynced).drain(..).for_each(|folder| self.sync(folder));
        let unreached = self.links.unreached(&lock(&files).seen_folders, self.cx);
        let mut tally = lock(&self.tally);
        unreached.into_iter().for_each(|error| tally.add(Err(error)));
        Ok(std::mem::take(&mut tally))
    }

    fn workers(&self) -> usize {
        let wanted = match (self.work, self.cx.threads()) {
            (_, threads) if threads == 1 || self.one_at_a_time => 1,
            (Work::Checking, threads) => threads,
            (_, threads) => threads * WRITERS_PER_THREAD,
        };
        // A worker holds a folder, an input, an old output, a new one, and for a moment one more.
        let reserved = (files::KEPT_OPEN + UNSYNCED_FOLDERS + 12) as u64;
        nieder_os::spare_capacity(reserved, 5).clamp(1, wanted.min(MOST_WORKERS) as u64) as usize
    }

    /// The files, and their bytes.
    fn count(&self) -> (u64, u64) {
        let all = Files::new(self.paths, self.work, false).flatten();
        all.fold((0, 0), |(files, bytes), found| match found.what {
            What::File { len, .. } => (files + 1, len.saturating_add(bytes)),
            What::Stream => (files + 1, found.path.metadata().map_or(0, |file| file.len()) + bytes),
            _ => (files, bytes),
        })
    }

    /// `None` for an output of this run.
    fn visit(
        &self,
        Found { path, named, what }: Found,
        job: impl Fn(&Visit<'_>) -> Result<Outcome>,
        progress: &Arc<Progress>,
    ) -> Result<Option<Outcome>> {
        let name = path.display().to_string();
        let takes_encrypted = !matches!(self.work, Work::Listing | Work::Encrypting);
        let work = |visit: Visit<'_>| {
            lock(&self.links.reached).insert(visit.input.facts().id);
            visit.input.count_on(progress, || job(&visit)).map(Some)
        };
        let skip = |reason| Ok(Some(Outcome::Skipped(reason)));
        let outcome = (|| match what {
            What::Skipped(Skip::NotRegular) if takes_encrypted && is_named_as_encrypted(&path) => {
                Err(Error::new("it is not a regular file"))
            }
            What::Skipped(reason) => skip(reason),
            What::Link(link) if takes_encrypted => {
                self.links.add(link, &path, self.cx).and(skip(Skip::Link))
            }
            What::Link(_) => skip(Skip::Link),
            What::Stream => {
                work(Visit::new(self, &path, named, &self.cx.open(Some(&path))?, None)?)
            }
            What::File { place, found_as, .. } => {
                let input = Input::at(&place, name.clone(), self.cx)?;
                match input.facts().id {
                    id if !named && self.cx.made(id) => Ok(None),
                    // As in `inspect . > report`. If the shell has emptied a backup, that is an error.
                    id if self.stdout == Some(id) && (named || is_named_as_encrypted(&path)) => {
                        Err(Error::new("it is also standard output, so the shell has emptied it"))
                    }
                    id if self.stdout == Some(id) => skip(Skip::Report),
                    _ => work(Visit::new(self, &path, named, &input, Some((place, found_as)))?),
                }
            }
        })()
        .map_err(|error| error.within(&name))?;
        // The user may expect something of these, so a mere count could hide a loss.
        if let Some(Outcome::Skipped(reason)) = outcome
            && !self.quiet
            && (named
                || matches!(reason, Skip::Report | Skip::LockedKey)
                || (reason == Skip::Encrypted && !is_named_as_encrypted(&path)))
        {
            note(format!("{}: skipped, since it is {}", shown(&name), reason.words()));
        }
        Ok(outcome)
    }

    /// Has the folder synced before the walk ends.
    fn sync_later(&self, folder: &Arc<Folder>, path: &Path) {
        let mut waiting = lock(&self.unsynced);
        if !waiting.iter().any(|(other, _)| other.id() == folder.id()) {
            waiting.push_back((folder.clone(), path.into()));
        }
        let due = (waiting.len() > UNSYNCED_FOLDERS).then(|| waiting.pop_front()).flatten();
        drop(waiting);
        due.into_iter().for_each(|folder| self.sync(folder));
    }

    fn sync(&self, (folder, path): (Arc<Folder>, PathBuf)) {
        if let Err(error) = folder.sync() {
            let cause =
                format!("the new files are in place, but may not survive a power cut: {error}");
            lock(&self.tally).add(Err(Error::new(cause).about(path.display())));
        }
    }
}
