//! Writing files of either scheme.

use std::io::{Read, Write};

use nieder_age::pem::Sink;
use nieder_age::{Sealer, check_recipients};

use crate::{CodecKind, Error, KeyKind, Problem, PublicKey, Recipient, Result, Writer, paper};

/// Encrypts any number of files to a set of recipients.
#[derive(Clone, Debug)]
#[must_use]
pub struct Encryptor {
    pub(super) recipients: Vec<Recipient>,
    pub(super) armor: bool,
    pub(super) threads: usize,
    allow_insecure: bool,
    codec: CodecKind,
}

impl Encryptor {
    /// # Errors
    /// If there is no recipient or there are too many; if a paper key or a passphrase is not the
    /// only one; or if post-quantum recipients are mixed with classical ones, or other
    /// [`Labels`](crate::Labels) differ. Labels that only wrapping shows are checked for each file.
    pub fn new(recipients: &[Recipient]) -> Result<Self> {
        if recipients.len() > 1 && recipients.iter().any(|each| paper_key(each).is_some()) {
            return Err(Problem::MixedPaper.into());
        }
        check_recipients(recipients)?;
        let (recipients, codec) = (recipients.to_vec(), CodecKind::Linear);
        Ok(Self { recipients, armor: false, threads: 0, allow_insecure: false, codec })
    }

    /// Writes ASCII text in place of binary. Off by default.
    pub fn armor(self, armor: bool) -> Self {
        Self { armor, ..self }
    }

    /// Uses at most this many threads. The default, 0, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows a paper key, which gives no real protection. Off by default.
    pub fn allow_insecure(self, allow_insecure: bool) -> Self {
        Self { allow_insecure, ..self }
    }

    /// How a paper key turns bits into words. The default is the linear codec.
    pub fn codec(self, codec: CodecKind) -> Self {
        Self { codec, ..self }
    }

    /// Whether the recipient is a paper key.
    pub fn is_paper(&self) -> bool {
        paper_key(&self.recipients[0]).is_some()
    }

    /// Encrypts all of `input` and flushes `output`. After an error, the output is not a whole file.
    pub fn encrypt(
        &self,
        mut input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<()> {
        let output: &mut (dyn Write + Send) = &mut output;
        let Some((key, n, t)) = paper_key(&self.recipients[0]) else {
            return Sealer::new(&self.recipients, output, self.armor)?
                .encrypt(&mut input, self.threads);
        };
        if !self.allow_insecure {
            return Err(Problem::Insecure.into());
        }
        let header = paper::Header::new(n, t, self.codec, key.fingerprint().0);
        let mut output = Sink::new(output, self.armor.then_some(paper::FILE));
        paper::encrypt(
            &header,
            &paper::paper_public_code(&key)?,
            self.threads,
            &mut input,
            &mut output,
        )?;
        output.finish().map(drop).map_err(Error::Write)
    }

    /// Writes the header of a standard file, and gives a writer of its plaintext, which works on
    /// this thread.
    pub fn writer<W: Write>(&self, output: W) -> Result<Writer<W>> {
        Sealer::new(&self.recipients, output, self.armor).map(Sealer::writer)
    }
}

/// The key with its n and t, if the recipient is a paper key.
fn paper_key(recipient: &Recipient) -> Option<(PublicKey, usize, usize)> {
    let key = PublicKey::of(recipient)?;
    let KeyKind::Paper { n, t } = key.kind() else { return None };
    Some((key, n, t))
}
