//! Reading files of either scheme.

use std::fmt;
use std::io::{self, BufReader, Read, Write};
use std::sync::OnceLock;

use super::secret::paper_secret_code;
use super::sniff;
use crate::age::payload::{self, NONCE_LEN, Release};
use crate::encoding::pem::Envelope;
use crate::encoding::source::Source;
use crate::{
    CodecKind, Encryptor, Error, FileKey, Fingerprint, Identity, KeyKind, Reader, Result,
    SecretKey, StanzaKind, age, limits, paper,
};

/// An encrypted file whose header has been read.
#[must_use]
pub struct Decryptor<R> {
    input: BufReader<Source<R>>,
    header: Header,
    info: FileInfo,
    threads: usize,
    max_log_n: u8,
    /// What [`is_for`] has found, so that no key asks its user twice.
    file_key: OnceLock<FileKey>,
}

enum Header {
    Age(age::header::Header),
    Paper(paper::Header),
}

impl<R: Read> Decryptor<R> {
    /// Finds the format and the armor, and reads the header. Armor must be as strict as age's.
    pub fn new(input: R) -> Result<Self> {
        Self::start(sniff::open(input)?)
    }

    /// Like [`new`](Self::new), but finds the one armored block in any text, such as a mail, even if
    /// it is quoted or wrapped anew. The text may have any length. A second block that differs from
    /// the first is an error, which comes before the last chunk is released.
    pub fn from_text(input: R) -> Result<Self> {
        Self::start(sniff::open_in_text(input)?)
    }

    fn start((envelope, source): (Envelope, Source<R>)) -> Result<Self> {
        let armored = source.is_armored();
        let mut input = BufReader::new(source);
        let (format, header) = if envelope == paper::FILE {
            let header = paper::Header::read(&mut input)?;
            let (kind, fingerprint) = key_named_by(&header);
            (Format::Paper { kind, codec: header.codec, fingerprint }, Header::Paper(header))
        } else {
            let header = age::header::Header::read(&mut input)?;
            let format = Format::Age { stanzas: header.kinds.clone(), header_len: header.len };
            (format, Header::Age(header))
        };
        let (info, max_log_n) = (FileInfo { armored, format }, limits::SCRYPT_LOG_N);
        Ok(Self { input, header, info, threads: 0, max_log_n, file_key: OnceLock::new() })
    }

    /// What the header says. None of it is authenticated yet.
    pub fn info(&self) -> &FileInfo {
        &self.info
    }

    /// Uses at most this many threads. The default, 0, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows a passphrase a scrypt cost of at most 2^`log_n`, which takes that many KiB of memory.
    /// The default is [`limits::SCRYPT_LOG_N`].
    ///
    /// # Errors
    /// If this file's cost is higher, so that nobody is asked for a passphrase in vain.
    pub fn max_work_factor(self, log_n: u8) -> Result<Self> {
        if let Header::Age(header) = &self.header {
            header.check_work_factor(log_n)?;
        }
        Ok(Self { max_log_n: log_n, ..self })
    }

    /// Unlocks a standard file with the first of `identities` that fits, for reading on this thread.
    pub fn reader(self, identities: &[Identity]) -> Result<Reader<R>> {
        let Header::Age(header) = &self.header else {
            return Err(Error::PaperUnsupported("read in parts"));
        };
        let payload = header.payload(self.unlock(header, identities)?);
        Ok(Reader::new(self.input, (header.len + NONCE_LEN) as u64, payload))
    }

    fn unlock(&self, header: &age::header::Header, identities: &[Identity]) -> Result<&FileKey> {
        if let Some(file_key) = self.file_key.get() {
            return Ok(file_key);
        }
        let file_key = header.unlock(identities, self.max_log_n)?;
        Ok(self.file_key.get_or_init(|| file_key))
    }
}

/// Whether one of `identities` is among the file's recipients. If so, the file stays unlocked.
pub fn is_for(file: &Decryptor<impl Read>, identities: &[Identity]) -> Result<bool> {
    let found = match &file.header {
        Header::Age(header) => file.unlock(header, identities).map(drop),
        Header::Paper(header) => paper_key(header, identities).map(drop),
    };
    match found {
        Err(Error::WrongKey | Error::WrongPassphrase | Error::PassphraseNeeded) => Ok(false),
        found => found.map(|()| true),
    }
}

fn key_named_by(header: &paper::Header) -> (KeyKind, Fingerprint) {
    (KeyKind::Paper { n: header.n, t: header.t }, Fingerprint(header.fingerprint))
}

fn paper_key<'a>(header: &paper::Header, identities: &'a [Identity]) -> Result<&'a SecretKey> {
    let mut keys = identities.iter().filter_map(Identity::secret_key);
    keys.find(|key| (key.kind(), key.fingerprint()) == key_named_by(header)).ok_or(Error::WrongKey)
}

impl<R: Read + Send> Decryptor<R> {
    /// Decrypts the file with the first of `identities` that fits, and flushes `output`.
    ///
    /// Of an age file, only authenticated chunks are written. An error may still come after some of
    /// them, so the plaintext is whole only if this returns `Ok`. With several threads, an error
    /// is returned once the read that is under way has returned.
    pub fn decrypt(mut self, identities: &[Identity], mut output: impl Write + Send) -> Result<()> {
        let result = match &self.header {
            Header::Age(header) => {
                let payload = header.payload(self.unlock(header, identities)?);
                payload.open(Release::Plaintext, self.threads, &mut self.input, &mut output)
            }
            Header::Paper(header) => {
                let key = paper_secret_code(paper_key(header, identities)?)?;
                paper::decrypt(header, &key, self.threads, &mut self.input, &mut output)
            }
        };
        result.and(output.flush().map_err(Error::Write))
    }

    /// Writes an age file again for the recipients of `to`, with its armor setting. The payload's
    /// bytes stay the same, and are authenticated as they are copied.
    ///
    /// The file key stays the same too: whoever could open the old file, and kept its header or
    /// key, can open the new one.
    pub fn rekey(
        mut self,
        identities: &[Identity],
        to: &Encryptor,
        output: impl Write + Send,
    ) -> Result<()> {
        let (Header::Age(header), false) = (&self.header, to.is_paper()) else {
            return Err(Error::PaperUnsupported("used in rekeying"));
        };
        let file_key = self.unlock(header, identities)?;
        let mut output = to.start_age(&header.rewrap(file_key, &to.recipients)?, output)?;
        let payload = header.payload(file_key);
        payload.open(Release::Ciphertext, self.threads, &mut self.input, &mut output)?;
        output.finish().map(drop).map_err(Error::Write)
    }

    /// Encrypts an age file anew for the recipients of `to`, with its armor setting, under a fresh
    /// file key. The plaintext passes only through buffers that are wiped. If both sides limit their
    /// threads, the lower limit holds.
    ///
    /// Only authenticated chunks are written, but the output is whole only if this returns `Ok`.
    pub fn reencrypt(
        mut self,
        identities: &[Identity],
        to: &Encryptor,
        output: impl Write + Send,
    ) -> Result<()> {
        let (Header::Age(header), false) = (&self.header, to.is_paper()) else {
            return Err(Error::PaperUnsupported("used in re-encrypting"));
        };
        let old = header.payload(self.unlock(header, identities)?);
        let (mut output, new) = to.start_new_age(output)?;
        let threads = [self.threads, to.threads].into_iter().filter(|&limit| limit > 0).min();
        old.open(Release::Resealed(&new), threads.unwrap_or(0), &mut self.input, &mut output)?;
        output.finish().map(drop).map_err(Error::Write)
    }

    /// Reads an age file to its end for the length of its plaintext.
    pub(crate) fn plaintext_len(mut self) -> Result<Option<u64>> {
        let Header::Age(..) = self.header else { return Ok(None) };
        let mut input = BufReader::with_capacity(256 << 10, &mut self.input);
        let len = io::copy(&mut input, &mut io::sink()).map_err(Error::reading)?;
        payload::plaintext_len(len).ok_or(Error::CutOff).map(Some)
    }
}

impl<R> fmt::Debug for Decryptor<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("info", &self.info).finish_non_exhaustive()
    }
}

/// What the header of an encrypted file says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Whether the file is ASCII text.
    pub armored: bool,
    /// Its format.
    pub format: Format,
}

impl FileInfo {
    /// Whether a passphrase opens the file, and not a key.
    pub fn needs_passphrase(&self) -> bool {
        let Format::Age { stanzas, .. } = &self.format else { return false };
        matches!(stanzas[..], [StanzaKind::Scrypt { .. }])
    }
}

/// The format of an encrypted file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// age v1.
    #[non_exhaustive]
    Age {
        /// The type of each recipient. The header does not say who they are. A stanza that is
        /// only grease, as rage adds, is left out.
        stanzas: Vec<StanzaKind>,
        /// The length of the header in bytes, without armor.
        header_len: usize,
    },
    /// A paper file.
    #[non_exhaustive]
    Paper {
        /// The key's parameters.
        kind: KeyKind,
        /// How bits became words.
        codec: CodecKind,
        /// The key that it is encrypted to.
        fingerprint: Fingerprint,
    },
}
