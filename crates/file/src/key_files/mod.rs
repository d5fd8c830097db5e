//! The files and texts that hold keys, and their one reader.

mod folder;
mod identities;
mod list;
mod lookup;
mod mentions;
mod plain;
mod recipients;
mod scan;
mod store;

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use identities::IdentityFile;
pub use plain::Keys;
pub use recipients::Source;
pub use store::KeyStore;

use crate::text::source::Peeked;
use crate::{
    Ask, Decryptor, Error, FileInfo, Fingerprint, Kind, Problem, PublicKey, Recipient, Result,
    classify, classify_argument,
};

type Opener = dyn Fn(&Path) -> io::Result<Box<dyn Read + Send>> + Send + Sync;

/// Reads identities and recipients of every kind. It and its clones remember what they have loaded.
///
/// The path `-` goes to the opener as it is. It never names a folder, and lies in none.
#[derive(Clone)]
#[must_use]
pub struct KeyReader {
    store: Option<KeyStore>,
    user: Arc<dyn Ask>,
    threads: usize,
    opener: Arc<Opener>,
    like_age: bool,
    loaded: Arc<Mutex<Loaded>>,
}

#[derive(Default)]
struct Loaded {
    keys: HashMap<Fingerprint, PublicKey>,
    /// The one key in each `.pub` file that has been read, by the file's canonical path.
    files: HashMap<PathBuf, Fingerprint>,
    /// By the digest of their text, so that none asks twice, whatever its names.
    identities: HashMap<[u8; 32], Arc<identities::Contents>>,
}

/// No store, nobody to ask, all cores, and [`File::open`].
impl Default for KeyReader {
    fn default() -> Self {
        let opener = Arc::new(|path: &Path| Ok(Box::new(File::open(path)?) as _));
        Self {
            store: None,
            user: Arc::new(()),
            threads: 0,
            opener,
            like_age: false,
            loaded: Arc::default(),
        }
    }
}

impl KeyReader {
    /// Looks up short names in `store`.
    pub fn store(self, store: KeyStore) -> Self {
        Self { store: Some(store), ..self }
    }

    /// Sends its own notices, and the messages and questions of all its keys, to `user`.
    pub fn asking(self, user: Arc<dyn Ask>) -> Self {
        Self { user, ..self }
    }

    /// Uses at most this many threads, where 0 means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Opens every file through `opener`, on any thread.
    pub fn opener(
        self,
        opener: impl Fn(&Path) -> io::Result<Box<dyn Read + Send>> + Send + Sync + 'static,
    ) -> Self {
        Self { opener: Arc::new(opener), ..self }
    }

    /// Reads a list as age does. An SSH key that cannot be used is then left out with a notice, and
    /// a key that is joined to a `#` comment is part of that comment.
    pub fn lists_like_age(self, like_age: bool) -> Self {
        Self { like_age, ..self }
    }

    /// Describes any key or encrypted file, and asks for nothing. `path` names the input in errors,
    /// and leads to the keys beside a list.
    pub fn inspect(&self, input: impl Read + Seek + Send, path: &Path) -> Result<Contents> {
        let name = &path.to_string_lossy();
        let input = Peeked::new(input).map_err(|error| error.in_file(name))?;
        let kind = classify(input.head());
        let described = match kind {
            Kind::SecretKey | Kind::OtherPrivateKey => {
                return Ok(Contents::Identities(
                    self.identities_from(input, name)?.unlock()?.clone(),
                ));
            }
            Kind::Binary | Kind::Mangled => describe(input, false),
            // A key file is read as loosely here as when the key is used.
            Kind::Armored | Kind::ArmorInText => match input.whole().map(identities::unarmor) {
                Some(Ok(Some(file))) => describe(Cursor::new(file), true),
                _ => describe(input, true),
            },
            Kind::Empty => Err(crate::text::guess::wrong_kind(input.head(), Kind::PublicKey)),
            // A long mail may yet hold a key.
            _ => match self.recipients_from(input, path) {
                Err(error)
                    if kind != Kind::PublicKey
                        && matches!(error.detail(), Some(Problem::WrongKind { .. })) =>
                {
                    Err(Problem::UnknownFormat.into())
                }
                found => return found.map(Contents::Recipients),
            },
        };
        described.map_err(|error| error.in_file(name))
    }

    /// No file is ever opened in place of a key, and the error does not repeat that key.
    fn open(&self, path: &Path) -> Result<Box<dyn Read + Send>> {
        if key_text(path).is_some() {
            return Err(Problem::KeyAsPath.into());
        }
        (self.opener)(path).map_err(|error| Error::Read(error).in_file(&path.to_string_lossy()))
    }

    fn loaded(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The argument, if it is itself a key.
fn key_text(argument: &Path) -> Option<Cow<'_, str>> {
    Some(argument.to_string_lossy()).filter(|text| classify_argument(text) != Kind::Other)
}

/// What [`KeyReader::inspect`] found.
#[derive(Debug)]
pub enum Contents {
    /// A public key, or a list of recipients.
    Recipients(Vec<Recipient>),
    /// Secret keys.
    Identities(Keys),
    /// An encrypted file or a locked key file, with its [`Decryptor::plaintext_len`].
    Encrypted(FileInfo, Option<u64>),
}

fn describe(input: impl Read + Seek, armored: bool) -> Result<Contents> {
    let file = Decryptor::new(input)?;
    Ok(Contents::Encrypted(FileInfo { armored, ..file.info().clone() }, file.plaintext_len()?))
}
