//! Secret key files, in the clear or locked.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use nieder_age::{find_file_key, pem};
use nieder_foreign::ssh;
use nieder_stream::{Buffer, Text};
use sha2::{Digest, Sha256};

use super::scan::{Item, is_path, scan};
use super::{KeyReader, Keys, plain};
use crate::text::guess::wrong_kind;
use crate::{
    Ask, Decryptor, Effort, Error, FileKey, Identity, Kind, Passphrase, Problem, Recipient, Result,
    Stanza, Unwrap, Zeroizing, classify, limits,
};

impl KeyReader {
    /// Reads a secret key file of ours, of age, of a plugin or of SSH, and asks for nothing yet. A
    /// key may be in either case, and have spaces and line breaks in it.
    pub fn read_identities(&self, path: impl AsRef<Path>) -> Result<IdentityFile> {
        self.identities_from(self.open(path.as_ref())?, &path.as_ref().to_string_lossy())
    }

    /// The same from any reader, which errors and questions call `name`.
    pub fn identities_from(&self, mut input: impl Read, name: &str) -> Result<IdentityFile> {
        let contents = self.read_contents(&mut input, name).map_err(|error| error.in_file(name))?;
        Ok(IdentityFile { name: name.into(), user: self.user.clone(), contents })
    }

    fn read_contents(&self, input: &mut dyn Read, name: &str) -> Result<Arc<Contents>> {
        let mut buffer = Buffer::new(limits::SECRET_FILE_LEN + 1);
        let len = buffer.fill(input, 0, limits::SECRET_FILE_LEN + 1).map_err(Error::Read)?;
        let text = buffer.get(0..len);
        let refusal = || plain::refusal(text, wrong_kind(text, Kind::SecretKey));
        let contents = match classify(text) {
            Kind::SecretKey | Kind::OtherPrivateKey => {
                Error::check_limit(
                    "the size of the key file in bytes",
                    len,
                    limits::SECRET_FILE_LEN,
                )?;
                Contents::Plain(plain::read(text, name, &self.user)?)
            }
            Kind::PublicKey | Kind::Mangled => return Err(refusal()),
            _ if len > limits::SECRET_FILE_LEN => return Err(refusal()),
            kind => {
                let file = if kind == Kind::Binary {
                    text.to_vec()
                } else {
                    unarmor(text)?.ok_or_else(refusal)?
                };
                if !Decryptor::new(&file[..])?.info().needs_passphrase() {
                    return Err(refusal());
                }
                let has_other_text =
                    kind != Kind::Binary && visible_len(text) != armored_len(file.len());
                Contents::Locked {
                    file,
                    has_other_text,
                    text: Once::default(),
                    keys: Once::default(),
                }
            }
        };
        Ok(self
            .loaded()
            .identities
            .entry(Sha256::digest(text).into())
            .or_insert(contents.into())
            .clone())
    }
}

/// The one block, if any. This armor is a key file, so it is read as loosely as a public key is.
pub(super) fn unarmor(mut text: &[u8]) -> Result<Option<Vec<u8>>> {
    let (mut first, items) = (None, scan(&mut text, pem::FILE, true)?.items);
    let has_block = items.iter().any(|(_, item)| matches!(item, Item::Block(_)));
    for (line, item) in items {
        match item {
            Item::Block(bytes) if first.as_ref().is_none_or(|first| *first == bytes) => {
                first = Some(bytes)
            }
            Item::Line(text) if is_path(&text) || !has_block => {}
            _ => return Err(Problem::SeveralKeys.at_line(line)),
        }
    }
    Ok(first)
}

/// The bytes of a text, without its white space.
fn visible_len(text: &[u8]) -> usize {
    Text::new(text).bytes().flatten().filter(|c| !c.is_ascii_whitespace()).count()
}

/// The same for the bare armor around `len` bytes.
fn armored_len(len: usize) -> usize {
    visible_len((pem::FILE.begin_line() + &pem::FILE.end_line()).as_bytes()) + 4 * len.div_ceil(3)
}

/// A secret key file that has been read. While it is locked, it is itself the identity that stands
/// for its keys. It asks for its passphrase when they are first needed, and never again.
#[derive(Clone)]
pub struct IdentityFile {
    name: String,
    user: Arc<dyn Ask>,
    contents: Arc<Contents>,
}

pub(super) enum Contents {
    Plain(Keys),
    Locked { file: Vec<u8>, has_other_text: bool, text: Once<Zeroizing<Vec<u8>>>, keys: Once<Keys> },
}

impl IdentityFile {
    /// What errors and questions call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The identities to decrypt with. Those that are locked ask only when they are tried.
    pub fn identities(&self) -> Vec<Identity> {
        self.keys()
            .map_or_else(|| vec![Identity::new(self.clone())], |keys| keys.identities.clone())
    }

    /// Whether the whole file is stored under a passphrase, even if that has been given since.
    pub fn is_locked(&self) -> bool {
        matches!(*self.contents, Contents::Locked { .. })
    }

    /// Whether anything but white space stands around or within a locked block.
    pub fn has_text_around_lock(&self) -> bool {
        matches!(*self.contents, Contents::Locked { has_other_text: true, .. })
    }

    /// The keys, if they can be had without asking.
    pub fn keys(&self) -> Option<&Keys> {
        match &*self.contents {
            Contents::Plain(keys) => Some(keys),
            Contents::Locked { keys, .. } => keys.0.get()?.as_ref().ok(),
        }
    }

    /// The keys, after asking if need be. A locked SSH key among them still waits until it is used.
    pub fn unlock(&self) -> Result<&Keys> {
        let keys = match &*self.contents {
            Contents::Plain(keys) => return Ok(keys),
            Contents::Locked { keys, .. } => keys,
        };
        let text = self.locked_text()?.unwrap_or_default();
        keys.get(&self.name, || match classify(text) {
            Kind::SecretKey | Kind::OtherPrivateKey => plain::read(text, &self.name, &self.user),
            _ => Err(Problem::WrongKind { expected: Kind::SecretKey, found: Kind::Binary }.into()),
        })
    }

    /// The text under the passphrase, whatever it holds, after asking if need be. A file in the
    /// clear has none.
    pub fn locked_text(&self) -> Result<Option<&[u8]>> {
        let Contents::Locked { file, text, .. } = &*self.contents else { return Ok(None) };
        let open = |passphrase: Passphrase| {
            // The text is shorter than the file, so the vector never moves.
            let mut text = Zeroizing::new(Vec::with_capacity(file.len()));
            Decryptor::new(&file[..])?.decrypt(&[passphrase.into()], &mut *text).map(|()| text)
        };
        Ok(Some(text.get(&self.name, || ask_until_open(&*self.user, &self.name, open))?))
    }
}

impl Unwrap for IdentityFile {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        // Nobody is asked to unlock a key for a file that wants a passphrase.
        if self.keys().is_none() && stanzas.iter().any(|stanza| stanza.name() == "scrypt") {
            return Ok(None);
        }
        find_file_key(&self.unlock()?.identities, stanzas)
    }

    fn type_name(&self) -> String {
        "locked key file".into()
    }

    fn effort(&self) -> Effort {
        let efforts =
            self.keys().and_then(|keys| keys.identities.iter().map(Identity::effort).max());
        efforts.unwrap_or(Effort::LockedFile)
    }
}

impl fmt::Debug for IdentityFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IdentityFile").field(&self.name).field(&self.keys()).finish()
    }
}

/// A locked SSH key, which is unlocked when a file turns out to be for it.
pub(super) struct LockedSsh {
    pub(super) key: ssh::Locked,
    pub(super) name: String,
    pub(super) user: Arc<dyn Ask>,
    pub(super) unlocked: Once<ssh::Secret>,
}

impl LockedSsh {
    fn unlock(&self) -> Result<&ssh::Secret> {
        let open = |passphrase: Passphrase| {
            passphrase
                .spellings()
                .find_map(|bytes| self.key.unlock(&bytes))
                .ok_or(Error::WrongPassphrase)
        };
        self.unlocked.get(&self.name, || ask_until_open(&*self.user, &self.name, open))
    }
}

impl Unwrap for LockedSsh {
    fn unwrap_key(&self, stanzas: &[Stanza], user: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        if self.key.may_open(stanzas) { self.unlock()?.unwrap_key(stanzas, user) } else { Ok(None) }
    }

    fn type_name(&self) -> String {
        self.key.type_name().into()
    }

    fn effort(&self) -> Effort {
        if self.unlocked.0.get().is_some() { Effort::None } else { Effort::LockedSshKey }
    }

    fn recipient(&self) -> Result<Recipient> {
        self.key.recipient().unwrap_or_else(|| self.unlock()?.recipient())
    }
}

/// The outcome of one attempt, which all threads wait for and share.
pub(super) struct Once<T>(OnceLock<Result<T, Arc<Error>>>);

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Once<T> {
    fn get(&self, name: &str, attempt: impl FnOnce() -> Result<T>) -> Result<&T> {
        let outcome = self.0.get_or_init(|| attempt().map_err(Arc::new)).as_ref();
        outcome.map_err(|error| Error::At {
            file: Some(name.into()),
            line: None,
            error: error.clone(),
        })
    }
}

fn ask_until_open<T>(
    user: &dyn Ask,
    name: &str,
    open: impl Fn(Passphrase) -> Result<T>,
) -> Result<T> {
    let mut failures = 0;
    while let Some(passphrase) = user.passphrase(name, failures).map_err(Error::Read)? {
        match open(passphrase) {
            Err(Error::WrongPassphrase) => failures += 1,
            result => return result,
        }
    }
    Err(if failures > 0 { Error::WrongPassphrase } else { Problem::Locked.into() })
}
