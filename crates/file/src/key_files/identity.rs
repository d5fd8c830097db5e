//! Secret key files, in the clear or locked.

use std::fmt;
use std::io::{Read, Write};

use nieder_secret::ct::wiping_stack;
use nieder_stream::Text;
use zeroize::Zeroizing;

use super::entries::{Entries, Item};
use super::other::OtherKeys;
use super::plain;
use crate::buffer::{Buffer, KEM_STACK_LEN};
use crate::scheme::sniff::{self, Start};
use crate::{
    Decryptor, Encryptor, Error, FileKind, Identity, Passphrase, Result, SecretKey, age, limits,
};

impl SecretKey {
    /// Writes the secret key file inside an armored age file that `passphrase` opens.
    pub fn write_protected(
        &self,
        output: impl Write + Send,
        passphrase: &Passphrase,
    ) -> Result<()> {
        Encryptor::new(&[passphrase.clone().into()])?
            .armor(true)
            .encrypt(&self.to_text()[..], output)
    }
}

/// A secret key file of ours or of age's.
#[derive(Debug)]
pub enum IdentityFile {
    /// The keys, of which there is at least one. Any [unusable](Identity::unusable) lines follow them.
    Plain(Vec<Identity>),
    /// Keys under a passphrase.
    Protected(ProtectedKeys),
}

impl IdentityFile {
    /// Reads secret keys among blank lines and `#` comments, or an age file that holds such text
    /// under a passphrase. A key may be in either case, and have spaces and line breaks in it.
    pub fn read(mut input: impl Read) -> Result<Self> {
        read_identities(&mut input, &mut ())
    }
}

/// [`IdentityFile::read`], with further kinds of key.
pub fn read_identities(input: &mut dyn Read, other: &mut dyn OtherKeys) -> Result<IdentityFile> {
    let (start, mut input) = sniff::peek(input)?;
    let wrong_kind = start.instead_of(FileKind::SecretKey);
    match start {
        Start::IdentityLine | Start::PrivateBlock => {
            return read_plain(&mut input, other).map(IdentityFile::Plain);
        }
        Start::Armor(age::FILE) | Start::Binary(age::FILE) => {}
        _ => return Err(wrong_kind),
    }
    let mut buffer = Buffer::new(limits::SECRET_FILE_LEN + 1);
    let len = buffer.fill(&mut input, 0, limits::SECRET_FILE_LEN + 1)?;
    let file = match (start, buffer.get(0..len)) {
        _ if len > limits::SECRET_FILE_LEN => return Err(wrong_kind),
        (Start::Binary(_), file) => file.to_vec(),
        (_, mut text) if has_key_line(&mut { text }) => {
            return read_plain(&mut text, other).map(IdentityFile::Plain);
        }
        (_, text) => unarmor(text)?,
    };
    let is_locked = Decryptor::new(&file[..])?.info().needs_passphrase();
    is_locked.then_some(IdentityFile::Protected(ProtectedKeys { file })).ok_or(wrong_kind)
}

/// This armor is a key file, so it is read as loosely as a public key is.
fn unarmor(mut input: &[u8]) -> Result<Vec<u8>> {
    let entries = Entries::read(&mut input, age::FILE, limits::SECRET_FILE_LEN, false, None)?;
    for item in &entries.items {
        if let Item::Line(entry) = item {
            return Err(Error::damaged_key(format!("line {} is not part of it", entry.line)));
        }
    }
    entries.into_only_block()
}

fn read_plain(input: &mut dyn Read, other: &mut dyn OtherKeys) -> Result<Vec<Identity>> {
    wiping_stack::<KEM_STACK_LEN, _>(|| plain::read(input, other))
}

fn has_key_line(input: &mut dyn Read) -> bool {
    let mut text = Text::new(input);
    while let Ok(Some(line)) = text.next_line(limits::LINE_LEN) {
        let content = sniff::content(line).unwrap_or_default();
        if Start::of_line(content) == Start::IdentityLine && sniff::is_key_line(content) {
            return true;
        }
    }
    false
}

/// Whether a file looks like a secret key of age, its plugins or nieder, even one that does not
/// parse: a mistyped key can be mended. If its name says that it `may_be_locked`, then
/// any file counts that is under a passphrase, cannot be read or has a key amid other words.
pub fn resembles_secret_key(input: impl Read, may_be_locked: bool) -> bool {
    /// Far more than a key file's comments and first keys.
    const LOOK: u64 = 64 << 10;
    match sniff::peek(input.take(LOOK)) {
        Ok((Start::IdentityLine, _)) => true,
        Ok((Start::Armor(_) | Start::Binary(_), input)) if may_be_locked => {
            !matches!(IdentityFile::read(input), Err(Error::WrongKind { .. }))
        }
        Ok((Start::Unknown, input)) => may_be_locked && sniff::find_secret(input.seen()).is_some(),
        Ok((Start::Binary(_), _)) => false,
        Ok((_, mut input)) => has_key_line(&mut input),
        Err(Error::Read(_)) => may_be_locked,
        Err(error) => matches!(error.cause(), Error::CommentedOut(FileKind::SecretKey)),
    }
}

/// Secret keys that a passphrase still locks.
pub struct ProtectedKeys {
    pub(crate) file: Vec<u8>,
}

impl ProtectedKeys {
    /// Decrypts the keys, which come as in [`IdentityFile::Plain`].
    pub fn unlock(&self, passphrase: &Passphrase) -> Result<Vec<Identity>> {
        unlock_identities(self, passphrase, &mut ())
    }
}

/// [`ProtectedKeys::unlock`], with further kinds of key.
pub fn unlock_identities(
    keys: &ProtectedKeys,
    passphrase: &Passphrase,
    other: &mut dyn OtherKeys,
) -> Result<Vec<Identity>> {
    match sniff::peek(&unlock_text(keys, passphrase)?[..]) {
        Ok((Start::IdentityLine | Start::PrivateBlock, mut text)) => read_plain(&mut text, other),
        _ => Err(Start::Armor(age::FILE).instead_of(FileKind::SecretKey)),
    }
}

/// The text that is locked, whatever it holds.
pub fn unlock_text(keys: &ProtectedKeys, passphrase: &Passphrase) -> Result<Zeroizing<Vec<u8>>> {
    // The text is shorter than the file, so the vector never moves.
    let mut text = Zeroizing::new(Vec::with_capacity(keys.file.len()));
    Decryptor::new(&keys.file[..])?.decrypt(&[passphrase.clone().into()], &mut *text)?;
    Ok(text)
}

impl fmt::Debug for ProtectedKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProtectedKeys").finish_non_exhaustive()
    }
}
