//! The one way to write a file: it gets its name only when it is whole and on the disk.
//!
//! On Linux it starts with no name at all, so even `kill -9` or a power cut leaves nothing behind.
//! Elsewhere it has a [hidden name](hidden). btrfs passes over the sync of a file that has no name,
//! so every file is synced once it has one, and before it replaces anything.

#[cfg_attr(unix, path = "access/unix.rs")]
#[cfg_attr(windows, path = "access/windows.rs")]
mod access;
mod hidden;
mod naming;

use std::fs::File;
use std::io::{self, IoSlice, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use hidden::Hidden;
pub use hidden::is_temporary;
pub use naming::Changed;
use naming::Old;

use crate::cleanup::Step;
use crate::folder::{Rename, folder_of};
use crate::{Entry, Facts, close, create_folders, sync};

/// What a new file may take the place of.
#[derive(Clone)]
pub enum Replaces {
    /// If the name is taken, that is an error of the kind `AlreadyExists`.
    Nothing,
    /// This file, whose owner, permissions and attributes it takes on, or it fails. If the name no
    /// longer leads to the file with these facts, the error is [`Changed`].
    File(Arc<File>, Facts),
    /// Whatever has the name, for files that can be made again.
    Anything,
}

/// An unbuffered file in the making. Dropping it leaves nothing.
pub struct Staged {
    /// First, so that it is closed before its name is removed: NFS and FUSE would keep a ghost.
    file: File,
    hidden: Option<Hidden>,
    place: Entry,
    replaces: Replaces,
    private: bool,
    written: u64,
    /// How much of that the disk has been asked to take.
    sent: u64,
}

impl Staged {
    /// Starts a file for `place`. Only its owner may read a `private` one, unless the file that it
    /// replaces has an ACL.
    pub fn create(place: Entry, replaces: Replaces, private: bool) -> io::Result<Self> {
        Self::start(place, replaces, private, true, &mut Step::default())
    }

    fn start(
        place: Entry,
        replaces: Replaces,
        private: bool,
        unnamed: bool,
        step: &mut Step,
    ) -> io::Result<Self> {
        let mode = if private || matches!(replaces, Replaces::File(..)) { 0o600 } else { 0o666 };
        let (file, hidden) = match unnamed.then(|| place.folder.create_unnamed(mode)).flatten() {
            Some(file) => (file, None),
            None => Hidden::create(&place, mode, step).map(|(file, name)| (file, Some(name)))?,
        };
        let new = Self { file, hidden, place, replaces, private, written: 0, sent: 0 };
        if mode == 0o600 {
            access::make_private(&new);
        }
        match &new.replaces {
            Replaces::File(old, _) if !access::inherit(&new, old)? => Err(io::Error::other(
                "a new file could not keep its owner, permissions and attributes",
            )),
            _ => Ok(new),
        }
    }

    /// Makes it private after all, before anything is written.
    pub fn make_private(&mut self) {
        self.private = true;
        access::make_private(self);
    }

    /// The facts of the new file.
    pub fn facts(&self) -> io::Result<Facts> {
        Facts::of(&self.file)
    }

    /// Ends the writing. A failure that the file system has kept until now comes out here.
    fn seal(&mut self, step: &mut Step) -> io::Result<()> {
        match (&self.hidden, &self.replaces) {
            (None, Replaces::Nothing) | (Some(_), Replaces::Nothing | Replaces::Anything) => {}
            // Only a rename can replace a file.
            (None, _) => self.hide(step)?,
            // A remote store must show that it can sync the folder before a file is replaced.
            (Some(_), Replaces::File(..)) => self.place.folder.sync()?,
        }
        step.end();
        sync(&self.file)?;
        // Closing a copy is enough, and keeps the lock.
        close(self.file.try_clone()?)
    }

    /// Gives a file that has no name a hidden one.
    fn hide(&mut self, step: &mut Step) -> io::Result<()> {
        let _ = self.file.try_lock();
        match Hidden::claim(&self.place, step, |name| name.link_unnamed(&self.file)) {
            // A sandbox may allow unnamed files and forbid links.
            Err(error) if naming::is_refusal(&error) => {
                let (place, replaces) = (self.place.clone(), self.replaces.clone());
                let mut copy = Self::start(place, replaces, self.private, false, step)?;
                self.file.rewind()?;
                io::copy(&mut self.file, &mut copy.file)?;
                *self = copy;
            }
            claimed => self.hidden = Some(claimed?.1),
        }
        Ok(())
    }

    /// Gives the sealed file its name, and tells where the old one is.
    fn name(&mut self, keep_old: bool, step: &mut Step) -> io::Result<Old> {
        let Some(hidden) = &mut self.hidden else {
            return match self.place.link_unnamed(&self.file) {
                Err(error) if naming::is_refusal(&error) => {
                    self.hide(step)?;
                    sync(&self.file)?;
                    self.name(keep_old, step)
                }
                Err(error) => Err(error),
                Ok(()) => {
                    sync(&self.file).inspect_err(|_| self.undo(Old::Nowhere)).map(|()| Old::Nowhere)
                }
            };
        };
        step.begin();
        if !hidden.entry.names(&self.file)? {
            hidden.release();
            return Err(io::Error::other("another program has removed its temporary file"));
        }
        // FUSE hides a file that is replaced while it is open, and Windows may refuse to.
        match std::mem::replace(&mut self.replaces, Replaces::Nothing) {
            Replaces::Nothing => naming::add(hidden, &self.place).map(|()| Old::Nowhere),
            Replaces::Anything => naming::replace(hidden, &self.place, None, false),
            Replaces::File(old, seen) => {
                drop(old);
                naming::replace(hidden, &self.place, Some(&seen), keep_old)
            }
        }
    }

    /// Takes the name back. This follows an error, which is the one to report.
    fn undo(&mut self, old: Old) {
        match (old, &mut self.hidden) {
            (Old::Nowhere, _) => drop(self.place.remove()),
            (Old::Exchanged, Some(hidden)) => {
                let _ = hidden
                    .entry
                    .rename(&self.place, Rename::Exchange)
                    .inspect_err(|_| hidden.release());
            }
            (Old::Aside, _) => {
                let _ = self.place.remove();
                let _ = self.place.aside().rename(&self.place, Rename::Replace);
            }
            _ => {}
        }
    }

    /// Removes the old file, which may be a key or plaintext.
    fn commit(&mut self, old: Old) -> io::Result<()> {
        let removed = match (old, &mut self.hidden) {
            (Old::Aside, _) => self.place.aside().remove(),
            (_, Some(hidden)) => hidden.remove(),
            (_, None) => Ok(()),
        };
        removed.map_err(|error| in_place("a hidden copy stays until the next run", &error))
    }

    /// Names the file, and makes that name last.
    pub fn publish(self) -> io::Result<()> {
        Self::publish_all(&mut [self]).map_err(|(_, error)| error)
    }

    /// Names files that belong together, in order. None is named until all are whole, and if one
    /// fails, those before it are taken back. The error comes with its index.
    pub fn publish_all(files: &mut [Self]) -> Result<(), (usize, io::Error)> {
        let olds = Self::name_all(files)?;
        for index in 0..files.len() {
            let Err(error) = files[index].place.folder.sync() else { continue };
            if olds.iter().any(|old| *old != Old::Nowhere) {
                return Err((index, in_place("may not survive a power cut", &error)));
            }
            files.iter_mut().for_each(|file| file.undo(Old::Nowhere));
            return Err((index, error));
        }
        Ok(())
    }

    /// Names the file, and leaves it to the caller to [sync its folder](crate::Folder::sync). A
    /// power cut before that leaves either the old file or the whole new one.
    pub fn publish_unsynced(self) -> io::Result<()> {
        Self::name_all(&mut [self]).map(drop).map_err(|(_, error)| error)
    }

    fn name_all(files: &mut [Self]) -> Result<Vec<Old>, (usize, io::Error)> {
        let (step, several) = (&mut Step::default(), files.len() > 1);
        for (index, file) in files.iter_mut().enumerate() {
            file.seal(step).map_err(|error| (index, error))?;
        }
        // One new link is atomic by itself, so the usual run need not catch signals.
        if several {
            step.begin();
        }
        let mut olds = Vec::new();
        for index in 0..files.len() {
            match files[index].name(several, step) {
                Ok(old) => olds.push(old),
                Err(error) => {
                    files.iter_mut().zip(olds).for_each(|(file, old)| file.undo(old));
                    return Err((index, error));
                }
            }
        }
        for (index, (file, old)) in files.iter_mut().zip(&olds).enumerate() {
            file.commit(*old).map_err(|error| (index, error))?;
        }
        Ok(olds)
    }
}

fn in_place(but: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!("the new file is in place, but {but}: {error}"))
}

/// Stages a file that can be made again, such as an imported key, and makes the folders above it.
pub fn stage(path: &Path, bytes: &[u8], private: bool) -> io::Result<Staged> {
    create_folders(folder_of(path))?;
    let place = Entry::at(path)?;
    place.recover()?;
    let mut file = Staged::create(place, Replaces::Anything, private)?;
    file.write_all(bytes).map(|()| file)
}

/// Stages such a file, and names it.
pub fn write_file(path: &Path, bytes: &[u8], private: bool) -> io::Result<()> {
    stage(path, bytes, private)?.publish()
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
