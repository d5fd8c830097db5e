//! Secret key files, in the clear or locked.

use std::fmt;
use std::io::{Read, Write};

use nieder_secret::ct::wiping_stack;
use nieder_stream::escape;
use zeroize::Zeroizing;

use super::entries::{Entries, Item};
use super::lines::{Bounded, KeyLines, check_key_count};
use crate::age::identity::Unusable;
use crate::age::wrap::{mlkem, x25519};
use crate::buffer::KEM_STACK_LEN;
use crate::encoding::bech32;
use crate::scheme::sniff::{self, SECRET_PREFIXES, Start};
use crate::{
    Decryptor, Encryptor, Error, FileKind, Identity, Passphrase, Result, SecretKey, age, limits,
};

impl Identity {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let Some(prefix) = SECRET_PREFIXES.into_iter().find(|p| bech32::has_prefix(text, p)) else {
            return Err(match Start::of_line(text) {
                Start::IdentityLine => Error::UnsupportedKey(foreign_kind(text)),
                start => start.instead_of(FileKind::SecretKey),
            });
        };
        let bytes = bech32::decode(prefix, text)?;
        let key = match prefix {
            mlkem::SECRET_PREFIX => mlkem::Secret::from_bytes(&bytes).map(Self::new),
            x25519::SECRET_PREFIX => x25519::Secret::from_bytes(&bytes).map(Self::new),
            _ => Some(SecretKey::from_bytes(prefix, &bytes)?.into()),
        };
        key.ok_or_else(|| Error::damaged_key("it has the wrong length"))
    }
}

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

/// Names another program's secret key. Only a plugin's name is repeated, and only if it is set off
/// from the secret as it should be.
fn foreign_kind(text: &[u8]) -> String {
    const PLUGIN_PREFIX: &str = "AGE-PLUGIN-";
    const MAX_NAME_LEN: usize = 32;
    if text.starts_with(b"-") {
        return "an SSH key".into();
    }
    let name = bech32::has_prefix(text, PLUGIN_PREFIX).then(|| &text[PLUGIN_PREFIX.len()..]);
    let name = name.and_then(|rest| {
        Some(&rest[..rest.windows(2).take(MAX_NAME_LEN).position(|pair| pair == b"-1")?])
    });
    match name {
        Some(name) => format!("another age plugin's identity (AGE-PLUGIN-{})", escape(name)),
        None => "an identity of an unknown type".into(),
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
    /// Reads secret keys, one a line among blank lines and `#` comments, or an age file that holds
    /// such text under a passphrase.
    pub fn read(input: impl Read) -> Result<Self> {
        let (start, input) = sniff::peek(input)?;
        let file = match start {
            Start::IdentityLine => return Self::read_plain(input).map(Self::Plain),
            Start::Armor(age::FILE) => Self::unarmor(input),
            Start::Binary(age::FILE) => {
                let mut file = Vec::new();
                let read = Bounded::new(input, limits::SECRET_FILE_LEN).read_to_end(&mut file);
                read.map(|_| file).map_err(Error::reading)
            }
            _ => return Err(start.instead_of(FileKind::SecretKey)),
        };
        match file {
            Ok(file) if Decryptor::new(&file[..])?.info().needs_passphrase() => {
                Ok(Self::Protected(ProtectedKeys { file }))
            }
            Ok(_) | Err(Error::Limit { .. }) => Err(start.instead_of(FileKind::SecretKey)),
            Err(error) => Err(error),
        }
    }

    /// This armor is a key file, so it is read as loosely as a public key is.
    pub(crate) fn unarmor(input: impl Read) -> Result<Vec<u8>> {
        let entries = Entries::read(input, age::FILE, limits::SECRET_FILE_LEN, None)?;
        for item in &entries.items {
            if let Item::Line(entry) = item {
                return Err(Error::damaged_key(format!("line {} is not part of it", entry.line)));
            }
        }
        entries.into_only_block()
    }

    pub(crate) fn read_plain(input: impl Read) -> Result<Vec<Identity>> {
        wiping_stack::<KEM_STACK_LEN, _>(|| Self::parse_lines(input))
    }

    fn parse_lines(input: impl Read) -> Result<Vec<Identity>> {
        let mut lines = KeyLines::new(input, limits::SECRET_FILE_LEN);
        let (mut keys, mut unusable, mut first_fault) = (Vec::new(), Vec::new(), None);
        while let Some(entry) = lines.next()? {
            check_key_count(keys.len() + unusable.len() + 1)?;
            let fault = match Identity::parse(&entry.text) {
                Ok(key) => {
                    keys.push(key);
                    continue;
                }
                Err(fault) => fault,
            };
            unusable.push(Identity::new(Unusable(match &fault {
                // An SSH key goes on over further lines, so it cannot be passed over.
                Error::UnsupportedKey(what) if !entry.text.starts_with(b"-") => what.clone(),
                Error::NewerVersion { version, .. } => format!("a key of format version {version}"),
                _ => return Err(fault.at_line(entry.line)),
            })));
            first_fault.get_or_insert(fault.at_line(entry.line));
        }
        if keys.is_empty() {
            return Err(first_fault.unwrap_or(Error::Empty));
        }
        keys.append(&mut unusable);
        Ok(keys)
    }
}

/// Whether a file looks like a secret key, even one that does not parse: a mistyped key can be
/// mended. Any file under a passphrase counts if it `may_be_locked`.
pub fn resembles_secret_key(input: impl Read, may_be_locked: bool) -> bool {
    /// Far more than a key file's comments and first keys.
    const LOOK: usize = 64 << 10;
    match sniff::peek(input.take(LOOK as u64)) {
        Ok((Start::IdentityLine, _)) => true,
        Ok((Start::PublicKey | Start::RecipientLine, input)) => {
            let mut lines = KeyLines::new(input, LOOK);
            std::iter::from_fn(|| lines.next().ok()?)
                .any(|entry| entry.start == Start::IdentityLine)
        }
        Ok((Start::Armor(_) | Start::Binary(_), input)) => {
            may_be_locked && !matches!(IdentityFile::read(input), Err(Error::WrongKind { .. }))
        }
        _ => false,
    }
}

/// Secret keys that a passphrase still locks.
pub struct ProtectedKeys {
    file: Vec<u8>,
}

impl ProtectedKeys {
    /// Decrypts the keys, which come as in [`IdentityFile::Plain`].
    pub fn unlock(&self, passphrase: &Passphrase) -> Result<Vec<Identity>> {
        // The text is shorter than the file, so the vector never moves.
        let mut text = Zeroizing::new(Vec::with_capacity(self.file.len()));
        Decryptor::new(&self.file[..])?.decrypt(&[passphrase.clone().into()], &mut *text)?;
        match sniff::peek(&text[..]) {
            Ok((Start::IdentityLine, text)) => IdentityFile::read_plain(text),
            _ => Err(Start::Armor(age::FILE).instead_of(FileKind::SecretKey)),
        }
    }
}

impl fmt::Debug for ProtectedKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProtectedKeys").finish_non_exhaustive()
    }
}
