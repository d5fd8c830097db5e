//! What `decrypt`, `reencrypt` and `rekey` share in reading an encrypted file.

use std::io::{BufRead, Cursor, Read, Seek, Write};

use nieder_file::{Decryptor, Encryptor, Error as Fault, FileInfo, Format, Kind, Reader};
use nieder_file::{KeyReader, Problem, Recipient, Unlocked, classify, limits};
use nieder_shell::input::Input;
use nieder_shell::terminal::note;
use nieder_shell::{About, Error, Result};

use crate::keys::keyring::Keyring;

pub(crate) trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

pub(crate) type Encrypted<'a> = Box<dyn Source + 'a>;

/// Text pasted on a terminal is taken whole, so that a prompt does not take part of it for the
/// passphrase.
pub(crate) fn whole_if_pasted(input: &Input) -> Result<Encrypted<'_>> {
    if !input.is_terminal() {
        return Ok(Box::new(input));
    }
    note(format!("Paste the armored file. End with {} on a line of its own.", nieder_os::END_KEY));
    Ok(Box::new(Cursor::new(input.read_typed()?)))
}

/// The error for a fault in the file that `info` describes, which tells where a chunk is.
pub(crate) fn with_offsets(fault: Fault, info: &FileInfo) -> Error {
    const CHUNK_LEN: u64 = 64 << 10;
    const TAG_LEN: u64 = 16;
    const NONCE_LEN: u64 = 16;
    let (&Fault::DamagedChunk { chunk }, &Format::Age { header_len }) = (&fault, &info.format)
    else {
        return fault.into();
    };
    let start = chunk * CHUNK_LEN;
    let stored = header_len as u64 + NONCE_LEN + start + chunk * TAG_LEN;
    let stored = if info.armored { String::new() } else { format!(", and {stored} in the file") };
    let unless =
        if chunk == 0 { ", unless the nonce is damaged: then nothing can be saved" } else { "" };
    Error::new(format!("{fault}; the chunk is at byte offset {start} in the plaintext{stored}"))
        .hint(format!(
            "get the file again; `nieder decrypt --salvage` saves the other chunks{unless}"
        ))
}

/// A paper key has no file key, so nothing can be moved to it.
pub(crate) fn encryptor(recipients: &[Recipient]) -> Result<Encryptor> {
    match crate::keys::recipients::encryptor(recipients)? {
        to if to.is_paper() => {
            Err(Fault::from(Problem::PaperUnsupported("used in re-encrypting")).into())
        }
        to => Ok(to),
    }
}

/// Refuses to open a post-quantum file to a quantum computer.
pub(crate) fn refuse_weakening(old: &FileInfo, new: &[Recipient]) -> Result<()> {
    match old.is_post_quantum() == Some(true)
        && new.iter().any(|new| new.is_post_quantum() != Some(true))
    {
        true => Err(Error::new("it is post-quantum, and the new recipients are not known to be")
            .hint("choose a key of nieder or of `age-keygen -pq`, or add --force")),
        false => Ok(()),
    }
}

/// A file that is about to be encrypted again.
pub(crate) struct Opened<'a> {
    pub(crate) info: FileInfo,
    /// Whether it is a locked key of nieder, age or a plugin.
    pub(crate) holds_key: bool,
    plaintext: Plaintext<'a>,
}

enum Plaintext<'a> {
    Unread(Box<Unlocked<Encrypted<'a>>>),
    Begun(Box<Reader<Encrypted<'a>>>),
}

impl<'a> Opened<'a> {
    pub(crate) fn new(
        file: Decryptor<Encrypted<'a>>,
        input: &Input,
        keyring: &Keyring,
    ) -> Result<Self> {
        let (info, name) = (file.info().clone(), input.name());
        let file = keyring.unlock(file, &name)?;
        // Only the plaintext tells a locked key from any other short file under a passphrase.
        if !info.needs_passphrase() || input.size() > Some(limits::SECRET_FILE_LEN as u64) {
            return Ok(Self { info, holds_key: false, plaintext: Plaintext::Unread(file.into()) });
        }
        let mut reader = file.reader().about(&name)?;
        let text = reader.fill_buf().about(&name)?;
        let holds_key = classify(text) == Kind::SecretKey
            && KeyReader::default().identities_from(text, &name).is_ok();
        Ok(Self { info, holds_key, plaintext: Plaintext::Begun(reader.into()) })
    }

    /// Writes it under a fresh file key.
    pub(crate) fn reencrypt(self, to: Encryptor, output: &mut (dyn Write + Send)) -> Result<()> {
        let written = match self.plaintext {
            Plaintext::Unread(file) => file.reencrypt(&to, output),
            Plaintext::Begun(reader) => to.encrypt(reader, output),
        };
        written.map_err(|fault| with_offsets(fault, &self.info))
    }
}
