//! A file that gets its name only when it is whole.
//!
//! It is written ([`Staged`]), then synced and closed ([`Sealed`]), and only then named. On Linux
//! it starts with no name at all, so even `kill -9` or a power cut leaves nothing behind. Elsewhere
//! it has a hidden name, which a failure or a signal removes.

mod access;
mod folders;
mod names;
mod unnamed;

use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::cleanup::{self, Hold};
use crate::durable::{close, folder_of, sync, sync_folder};
pub use folders::Folders;
use names::Change;
pub use names::is_temporary;
use unnamed::Unnamed;

/// How a file takes its place.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// It may replace a file, whose owner, permissions and extended attributes it then takes on.
    pub replace: bool,
    /// Only its owner may read it, unless the file that it replaces has an ACL.
    pub private: bool,
}

/// An unbuffered file in the making. Dropping it leaves nothing.
pub struct Staged {
    /// First, so that it is closed before its name is removed: NFS and FUSE would keep a ghost.
    file: File,
    plan: Plan,
    held: Held,
    written: u64,
    /// How much of that the disk has been asked to take.
    sent: u64,
}

/// A whole file on the disk, still without its name. Dropping it leaves nothing.
pub struct Sealed {
    plan: Plan,
    held: Held,
    keeps_access: bool,
}

struct Plan {
    destination: PathBuf,
    terms: Terms,
    /// See [`names::hidden_for`].
    reuses_hidden_name: bool,
}

enum Held {
    Unnamed(Unnamed),
    Hidden(TempPath),
}

impl Plan {
    fn folder(&self) -> &Path {
        folder_of(&self.destination)
    }

    fn replaces(&self) -> bool {
        self.terms.replace && self.destination.symlink_metadata().is_ok()
    }

    fn mode(&self) -> u32 {
        if self.terms.private || self.replaces() { 0o600 } else { 0o666 }
    }

    fn start_hidden(self, signals: &mut Hold) -> io::Result<Staged> {
        let mode = self.mode();
        let (file, path) = names::hidden(self.folder(), |path| names::create(path, mode))?;
        signals.retain(|path| path.exists());
        signals.push(path.to_path_buf());
        Ok(self.start(file, Held::Hidden(path), mode))
    }

    fn start(self, file: File, held: Held, mode: u32) -> Staged {
        if mode == 0o600 {
            access::make_private(&file, &held);
        }
        Staged { file, plan: self, held, written: 0, sent: 0 }
    }
}

impl Staged {
    /// Starts a file beside `destination`. A symbolic link there is not followed.
    pub fn create(destination: PathBuf, terms: Terms) -> io::Result<Self> {
        let plan = Plan { destination, terms, reuses_hidden_name: false };
        let mode = plan.mode();
        match Unnamed::create(plan.folder(), mode) {
            Some((file, unnamed)) => Ok(plan.start(file, Held::Unnamed(unnamed), mode)),
            None => plan.start_hidden(&mut cleanup::hold()),
        }
    }

    /// Sets [`Terms::private`], for a file of which nothing has been written yet.
    pub fn make_private(&mut self) {
        self.plan.terms.private = true;
        access::make_private(&self.file, &self.held);
    }

    /// Ends the writing. A failure that the file system has kept until now comes out here.
    pub fn seal(self) -> io::Result<Sealed> {
        let Plan { destination, terms, .. } = &self.plan;
        let keeps_access =
            !terms.replace || access::inherit(&self.file, &self.held, destination, terms.private)?;
        sync(&self.file)?;
        close(self.file)?;
        Ok(Sealed { plan: self.plan, held: self.held, keeps_access })
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        const STEP: u64 = 8 << 20;
        let count = self.file.write_vectored(parts)?;
        self.written += count as u64;
        if self.written - self.sent >= STEP {
            // Linux answers this advice by starting to write the dirty pages. So the disk works
            // while we do, and the final sync has little left to wait for.
            #[cfg(target_os = "linux")]
            {
                use rustix::fs::{Advice, fadvise};
                let len = std::num::NonZero::new(self.written - self.sent);
                let _ = fadvise(&self.file, self.sent, len, Advice::DontNeed);
            }
            self.sent = self.written;
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sealed {
    /// Whether it could take on all of the owner, permissions and attributes of the file that it
    /// replaces. If not, it is still readable by nobody new but its maker.
    pub fn keeps_access(&self) -> bool {
        self.keeps_access
    }

    /// Gives the file its name. Without [`Terms::replace`], a name that is taken by then is an
    /// error of the kind `AlreadyExists`.
    pub fn publish(self) -> io::Result<()> {
        Self::publish_all(vec![self]).map_err(|(_, error)| error)
    }

    /// Names files that belong together, in order. If one fails, those before it are taken back,
    /// and the error comes with its index.
    pub fn publish_all(files: Vec<Self>) -> Result<(), (usize, io::Error)> {
        // With nothing to name, there is no need to start catching signals.
        if files.is_empty() {
            return Ok(());
        }
        let at = |index| move |error| (index, error);
        let folders: Vec<PathBuf> = files.iter().map(|file| file.plan.folder().into()).collect();
        // A replacement cannot be taken back, so a folder that cannot be synced should say so
        // first. That costs a wait for the disk, which local file systems (those with unnamed
        // files) are spared: there the file's own sync has just shown that the disk works.
        for (index, file) in files.iter().enumerate() {
            if matches!(file.held, Held::Hidden(_)) && file.plan.replaces() {
                sync_folder(file.plan.folder()).map_err(at(index))?;
            }
        }
        // One new link is atomic by itself. Whatever hinders it, the long way will meet too.
        if let [file] = &files[..]
            && let Some(change) = file.link()
        {
            return settle(vec![change], &folders);
        }

        let mut signals = cleanup::hold();
        let mut changes = Vec::new();
        for (index, file) in files.into_iter().enumerate() {
            match file.name(folders.len() > 1, &mut signals) {
                Ok(change) => changes.push(change),
                Err(error) => {
                    changes.into_iter().for_each(Change::undo);
                    return Err((index, error));
                }
            }
        }
        settle(changes, &folders)
    }

    /// Gives an unnamed file its name at once, if that is free, so that it never has a hidden one.
    fn link(&self) -> Option<Change> {
        let Held::Unnamed(unnamed) = &self.held else { return None };
        unnamed
            .link(&self.plan.destination)
            .ok()
            .map(|()| Change::New(self.plan.destination.clone()))
    }

    fn name(self, keep_old: bool, signals: &mut Hold) -> io::Result<Change> {
        if let Some(change) = self.link() {
            return Ok(change);
        }
        let (path, plan) = self.hidden(signals)?;
        match plan.replaces() {
            true => names::replace(path, &plan.destination, keep_old),
            false => names::add(path, &plan.destination, plan.terms.replace),
        }
    }

    /// Gives the file a hidden name, since only a rename can replace another.
    fn hidden(self, signals: &mut Hold) -> io::Result<(TempPath, Plan)> {
        let unnamed = match self.held {
            Held::Hidden(path) => return Ok((path, self.plan)),
            Held::Unnamed(unnamed) => unnamed,
        };
        let link = |path: &Path| unnamed.link(path);
        if self.plan.reuses_hidden_name
            && let Ok(path) = names::hidden_for(&self.plan.destination, link)
        {
            return Ok((path, self.plan));
        }
        match names::hidden(self.plan.folder(), link) {
            Ok(((), path)) => Ok((path, self.plan)),
            // A sandbox may allow unnamed files and forbid links.
            Err(e) if matches!(e.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) => {
                let mut copy = self.plan.start_hidden(signals)?;
                io::copy(&mut unnamed.open()?, &mut copy.file)?;
                copy.seal()?.hidden(signals)
            }
            Err(error) => Err(error),
        }
    }
}

/// Makes the new names last, or else takes them back.
fn settle(changes: Vec<Change>, folders: &[PathBuf]) -> Result<(), (usize, io::Error)> {
    for (index, folder) in folders.iter().enumerate() {
        let Err(error) = sync_folder(folder) else { continue };
        if changes.iter().all(Change::can_be_undone) {
            changes.into_iter().for_each(Change::undo);
            return Err((index, error));
        }
        return Err((index, may_not_last(&error)));
    }
    Ok(())
}

fn may_not_last(error: &io::Error) -> io::Error {
    io::Error::other(format!("the new file is in place, but may not survive a power cut: {error}"))
}
