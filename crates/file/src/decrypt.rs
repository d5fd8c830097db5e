//! Reading files of either scheme.

use std::fmt;
use std::io::{self, BufReader, Read, Write};

use nieder_stream::fill;

use crate::age::payload::{self, NONCE_LEN, Payload, Release};
use crate::age::{self, wrap::Wrapped};
use crate::encoding::armor;
use crate::sniff::{self, Peeked, Scheme, Start};
use crate::{
    Encryptor, Error, FileInfo, FileKind, Fingerprint, Format, Identity, KeyKind, Result, paper,
};

/// An encrypted file whose header has been read.
#[must_use]
pub struct Decryptor<R> {
    input: BufReader<Source<R>>,
    header: Header,
    info: FileInfo,
    threads: usize,
}

enum Header {
    Age(age::header::Header, [u8; NONCE_LEN]),
    Paper(paper::Header),
}

impl<R: Read + Send> Decryptor<R> {
    /// Finds the format and the armor, and reads the header.
    pub fn new(input: R) -> Result<Self> {
        let (start, input) = sniff::peek(input)?;
        let (scheme, source) = match start {
            Start::Binary(scheme) => (scheme, Source::Binary(input)),
            Start::Armor(scheme) => {
                (scheme, Source::Armored(armor::Reader::new(input, scheme.armor_label())?.into()))
            }
            _ => return Err(start.instead_of(FileKind::Encrypted)),
        };
        let armored = matches!(source, Source::Armored(_));
        let mut input = BufReader::new(source);
        let header = Header::read(scheme, &mut input)?;
        Ok(Self { input, info: FileInfo { armored, format: header.format() }, header, threads: 0 })
    }

    /// What the header says. None of it is authenticated yet.
    pub fn info(&self) -> &FileInfo {
        &self.info
    }

    /// Uses at most this many threads. The default, 0, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Decrypts the file with the first of `identities` that fits, and flushes `output`.
    ///
    /// Of an age file, only authenticated chunks are written. An error may still come after some of
    /// them, so the plaintext is whole only if this returns `Ok`. With several threads, an error
    /// is returned once the read that is under way has returned.
    pub fn decrypt(mut self, identities: &[Identity], mut output: impl Write + Send) -> Result<()> {
        let result = match &self.header {
            Header::Age(header, nonce) => {
                let payload = Payload::new(&header.unlock(identities)?, nonce, self.threads);
                payload.open(Release::Plaintext, &mut self.input, &mut output)
            }
            Header::Paper(header) => {
                let mut keys = identities.iter().filter_map(Identity::secret_key);
                let seed = keys.find_map(|key| key.paper_seed(header)).ok_or(Error::WrongKey)?;
                paper::decrypt(header, seed, self.threads, &mut self.input, &mut output)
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
        mut output: impl Write + Send,
    ) -> Result<()> {
        let (Header::Age(header, nonce), false) = (&self.header, to.is_paper()) else {
            return Err(Error::PaperUnsupported("used in rekeying"));
        };
        let file_key = header.unlock(identities)?;
        let payload = Payload::new(&file_key, nonce, self.threads);
        to.write_age(&file_key, nonce, &mut output, |output| {
            payload.open(Release::Ciphertext, &mut self.input, output)
        })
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

impl Header {
    fn read(scheme: Scheme, mut input: &mut dyn io::BufRead) -> Result<Self> {
        if scheme == Scheme::Paper {
            return paper::Header::read(input).map(Self::Paper);
        }
        let header = age::header::Header::read(&mut input)?;
        let mut nonce = [0; NONCE_LEN];
        match fill(input, &mut nonce).map_err(Error::reading)? {
            NONCE_LEN => Ok(Self::Age(header, nonce)),
            _ => Err(Error::CutOff),
        }
    }

    fn format(&self) -> Format {
        match self {
            Self::Age(header, _) => Format::Age {
                stanzas: header.wrapped.iter().map(Wrapped::kind).collect(),
                header_len: header.len,
            },
            Self::Paper(header) => Format::Paper {
                kind: KeyKind::Paper { n: header.n, t: header.t },
                codec: header.codec,
                fingerprint: Fingerprint(header.fingerprint),
            },
        }
    }
}

/// The binary form of the file.
enum Source<R> {
    Binary(Peeked<R>),
    Armored(Box<armor::Reader<Peeked<R>>>),
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Binary(input) => input.read(out),
            Self::Armored(input) => input.read(out),
        }
    }
}
