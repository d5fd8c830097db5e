//! Naming many files at the price of one sync for each folder.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Held, Sealed, may_not_last};
use crate::cleanup;
use crate::durable::sync_folder;

/// Folders with new names in them. Each file is on the disk before it is named, so a power cut
/// before [`sync`](Self::sync) leaves either the old file or the whole new one.
#[derive(Default)]
pub struct Folders(Mutex<Waiting>);

#[derive(Default)]
struct Waiting {
    folders: BTreeSet<PathBuf>,
    failures: Vec<(PathBuf, io::Error)>,
}

impl Folders {
    /// Like [`Sealed::publish`], but leaves the folder's sync for later.
    pub fn publish(&self, mut file: Sealed) -> io::Result<()> {
        /// Bounds the memory, however many folders there are.
        const MOST_WAITING: usize = 1024;
        if matches!(file.held, Held::Hidden(_)) {
            // A remote store must show that it can sync the folder before a file is replaced.
            return file.publish();
        }
        let folder = file.plan.folder().to_owned();
        file.plan.reuses_hidden_name = true;
        drop(file.name(false, &mut cleanup::hold())?);
        let mut waiting = self.lock();
        waiting.folders.insert(folder);
        if waiting.folders.len() >= MOST_WAITING {
            waiting.sync();
        }
        Ok(())
    }

    /// Makes the new names last, and gives each folder in which that failed.
    pub fn sync(&self) -> Vec<(PathBuf, io::Error)> {
        let mut waiting = self.lock();
        waiting.sync();
        std::mem::take(&mut waiting.failures)
    }

    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Waiting {
    fn sync(&mut self) {
        while let Some(folder) = self.folders.pop_first() {
            if let Err(error) = sync_folder(&folder) {
                self.failures.push((folder, may_not_last(&error)));
            }
        }
    }
}
