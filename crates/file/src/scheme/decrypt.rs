//! Reading files of either scheme.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};

use nieder_age::{BadChunk, Opener, Sealer};

use super::salvage::{Salvage, salvage};
use crate::text::guess;
use crate::text::source::BinaryForm;
use crate::{
    Encryptor, Error, FileInfo, Identity, IdentityFile, Problem, Result, SecretKey, limits, paper,
};

/// Reads the plaintext of a standard file, and can seek if `R` can.
pub type Reader<R> = nieder_age::Reader<BufReader<BinaryForm<R>>>;

/// An encrypted file whose header has been read.
#[must_use]
pub struct Decryptor<R> {
    input: BufReader<BinaryForm<R>>,
    // Boxed, since each move of this leaves a copy on the stack, above the part that is wiped.
    header: Box<Header>,
    info: Box<FileInfo>,
    threads: usize,
    max_work_factor: u8,
}

enum Header {
    Age(nieder_age::Header),
    Paper(paper::Header),
}

impl<R: Read> Decryptor<R> {
    /// Finds the format and the armor, and reads the header. Armor must be as strict as age's.
    pub fn new(input: R) -> Result<Self> {
        Self::start(BinaryForm::open(input)?)
    }

    /// Like [`new`](Self::new), but finds the one armored block in any text, such as a mail, even if
    /// it is quoted or wrapped anew. The text may have any length. A second block that differs from
    /// the first is an error, which comes before the last chunk is released.
    pub fn from_text(input: R) -> Result<Self> {
        Self::start(BinaryForm::open_in_text(input)?)
    }

    fn start(form: BinaryForm<R>) -> Result<Self> {
        let (armored, mut input) = (form.is_armored(), BufReader::new(form));
        let (info, header) =
            if input.fill_buf().map_err(Error::reading)?.starts_with(&paper::FILE.magic[..1]) {
                let header = paper::Header::read(&mut input)?;
                (FileInfo::of_paper(&header, armored), Header::Paper(header))
            } else {
                let header = nieder_age::Header::read(&mut input)?;
                (FileInfo::of_age(&header, armored), Header::Age(header))
            };
        let (header, info) = (header.into(), info.into());
        Ok(Self { input, header, info, threads: 0, max_work_factor: limits::SCRYPT_LOG_N })
    }

    /// What the header says.
    pub fn info(&self) -> &FileInfo {
        &self.info
    }

    /// Uses at most this many threads. The default, 0, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows a passphrase a scrypt cost of at most 2^`log_n`, which takes that many KiB of memory.
    /// The default is [`limits::SCRYPT_LOG_N`].
    pub fn max_work_factor(self, log_n: u8) -> Self {
        Self { max_work_factor: log_n, ..self }
    }

    /// Checks the work factor, and tries `identities` by rising [`Effort`](crate::Effort) until one
    /// fits. If one could not be tried, that is the error only if none fits.
    pub fn unlock(self, identities: &[Identity]) -> Result<Unlocked<R>> {
        let key = match &*self.header {
            Header::Age(header) => Key::Age(header.unlock(identities, self.max_work_factor)?),
            Header::Paper(header) => Key::Paper(*header, paper_key(header, identities)?),
        };
        Ok(Unlocked { file: self, key })
    }

    /// [`unlock`](Self::unlock), then [`Unlocked::reader`].
    pub fn reader(self, identities: &[Identity]) -> Result<Reader<R>> {
        self.unlock(identities)?.reader()
    }
}

impl<R: Read + Send> Decryptor<R> {
    /// [`unlock`](Self::unlock), then [`Unlocked::decrypt`].
    pub fn decrypt(self, identities: &[Identity], output: impl Write + Send) -> Result<()> {
        self.unlock(identities)?.decrypt(output)
    }

    /// [`unlock`](Self::unlock), then [`Unlocked::reencrypt`].
    pub fn reencrypt(
        self,
        with: &[Identity],
        to: &Encryptor,
        output: impl Write + Send,
    ) -> Result<()> {
        self.unlock(with)?.reencrypt(to, output)
    }
}

impl<R: Read + Seek> Decryptor<R> {
    /// The length of the plaintext that an age file's own length implies. Armor, and a source that
    /// turns out not to seek, are read to their end.
    pub fn plaintext_len(mut self) -> Result<Option<u64>> {
        let Header::Age(_) = *self.header else { return Ok(None) };
        let input = &mut self.input;
        let len = match input.stream_position() {
            Err(error) if error.kind() == ErrorKind::NotSeekable => {
                io::copy(&mut BufReader::with_capacity(256 << 10, input), &mut io::sink())
            }
            at => at.and_then(|at| Ok(input.seek(SeekFrom::End(0))?.saturating_sub(at))),
        };
        nieder_age::plaintext_len(len.map_err(Error::reading)?).ok_or(Error::CutOff).map(Some)
    }
}

/// A paper file names its key, and has no stanza to offer a locked file, so that is opened here.
fn paper_key(header: &paper::Header, identities: &[Identity]) -> Result<SecretKey> {
    let (mut in_order, mut failure) = (Vec::from_iter(identities), None);
    in_order.sort_by_cached_key(|identity| identity.effort());
    for identity in in_order {
        let found = match identity.as_kind().map(IdentityFile::unlock) {
            Some(keys) => keys.and_then(|keys| paper_key(header, &keys.identities)),
            None if paper::fits(header, identity) => SecretKey::of(identity).ok_or(Error::WrongKey),
            None => continue,
        };
        match found {
            Ok(key) => return Ok(key),
            Err(Error::WrongKey) => {}
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    Err(failure.unwrap_or(Error::WrongKey))
}

/// An encrypted file whose key has been found.
#[must_use]
pub struct Unlocked<R> {
    file: Decryptor<R>,
    key: Key,
}

enum Key {
    Age(Opener),
    Paper(paper::Header, SecretKey),
}

impl Key {
    /// For a use that a paper file does not have.
    fn into_age(self, usage: &'static str) -> Result<Opener> {
        let Self::Age(opener) = self else { return Err(Problem::PaperUnsupported(usage).into()) };
        Ok(opener)
    }
}

impl<R: Read> Unlocked<R> {
    /// What the header says.
    pub fn info(&self) -> &FileInfo {
        &self.file.info
    }

    /// A reader of a standard file's plaintext, which works on this thread.
    pub fn reader(self) -> Result<Reader<R>> {
        Ok(self.key.into_age("read in parts")?.reader(self.file.input, self.file.info.armored))
    }
}

impl<R: Read + Send> Unlocked<R> {
    /// Writes the plaintext, and flushes `output`.
    ///
    /// Of an age file, only authenticated chunks are written. An error may still come after some of
    /// them, so the plaintext is whole only if this returns `Ok`. With several threads, an error
    /// is returned once the read that is under way has returned.
    pub fn decrypt(mut self, mut output: impl Write + Send) -> Result<()> {
        let (input, threads) = (&mut self.file.input, self.file.threads);
        let result = match &self.key {
            Key::Age(opener) => {
                let on_bad = |chunk: BadChunk| Err(guess::bad_chunk(opener, chunk));
                opener.decrypt(input, &mut output, threads, on_bad)
            }
            Key::Paper(header, key) => {
                paper::decrypt(header, &paper::paper_secret_code(key)?, threads, input, &mut output)
            }
        };
        result.and(output.flush().map_err(Error::Write))
    }

    /// Like [`decrypt`](Self::decrypt) for an age file, but goes on after a chunk that does not
    /// verify, and writes zeros in its place. No other byte is written that is not authenticated.
    /// **`Ok` does not mean that the file is whole**: ask [`Salvage::is_whole`].
    pub fn salvage(mut self, mut output: impl Write + Send) -> Result<Salvage> {
        salvage(
            &self.key.into_age("salvaged")?,
            &mut self.file.input,
            &mut output,
            self.file.threads,
        )
    }

    /// Encrypts an age file anew for the recipients of `to`, with its armor setting, under a fresh
    /// file key. The plaintext passes only through buffers that are wiped. If both sides limit their
    /// threads, the lower limit holds. The output is whole only if this returns `Ok`.
    pub fn reencrypt(mut self, to: &Encryptor, output: impl Write + Send) -> Result<()> {
        let opener = self.key.into_age("re-encrypted")?;
        let sealer = Sealer::new(&to.recipients, output, to.armor)?;
        let threads = [self.file.threads, to.threads].into_iter().filter(|&limit| limit > 0).min();
        let on_bad = |chunk: BadChunk| guess::bad_chunk(&opener, chunk);
        opener.reencrypt(&mut self.file.input, sealer, threads.unwrap_or(0), on_bad)
    }
}

impl<R> fmt::Debug for Decryptor<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("info", &self.info).finish_non_exhaustive()
    }
}
