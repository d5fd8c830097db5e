//! Writing files of either scheme.

use std::io::{Read, Write};

use super::public::paper_public_code;
use crate::age::payload::Payload;
use crate::age::{self, header, recipient};
use crate::encoding::sink::Sink;
use crate::{CodecKind, Error, KeyKind, PublicKey, Recipient, Result, Writer, paper};

/// Encrypts any number of files to a set of recipients.
#[derive(Clone, Debug)]
#[must_use]
pub struct Encryptor {
    pub(super) recipients: Vec<Recipient>,
    armor: bool,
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
        header::check_recipient_count(recipients.len())?;
        match recipients {
            [] => return Err(Error::NoRecipients),
            [_, _, ..] if recipients.iter().any(|each| paper_key(each).is_some()) => {
                return Err(Error::MixedPaper);
            }
            _ => recipient::check_mix(&Vec::from_iter(
                recipients.iter().filter_map(Recipient::labels),
            ))?,
        }
        let recipients = recipients.to_vec();
        Ok(Self {
            recipients,
            armor: false,
            threads: 0,
            allow_insecure: false,
            codec: CodecKind::Linear,
        })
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
        self.encrypt_dyn(&mut input, &mut output)
    }

    /// Writes the header of a standard file, and gives a writer of its plaintext, which works on
    /// this thread.
    pub fn writer<W: Write>(&self, output: W) -> Result<Writer<W>> {
        if self.is_paper() {
            return Err(Error::PaperUnsupported("written in parts"));
        }
        self.start_new_age(output).map(|(output, payload)| Writer::new(output, payload))
    }

    fn encrypt_dyn(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
    ) -> Result<()> {
        if let Some((key, n, t)) = paper_key(&self.recipients[0]) {
            if !self.allow_insecure {
                return Err(Error::Insecure);
            }
            let header = paper::Header::new(n, t, self.codec, key.fingerprint().0);
            let mut output = Sink::new(output, paper::FILE, self.armor);
            paper::encrypt(&header, &paper_public_code(key)?, self.threads, input, &mut output)?;
            return output.finish().map(drop).map_err(Error::Write);
        }
        let (mut output, payload) = self.start_new_age(output)?;
        payload.seal(self.threads, input, &mut output)?;
        output.finish().map(drop).map_err(Error::Write)
    }

    /// Starts an age file under a fresh file key.
    pub(super) fn start_new_age<W: Write>(&self, output: W) -> Result<(Sink<W>, Payload)> {
        let (header, payload) = header::create(&self.recipients)?;
        Ok((self.start_age(&header, output)?, payload))
    }

    pub(super) fn start_age<W: Write>(&self, header: &[u8], output: W) -> Result<Sink<W>> {
        let mut output = Sink::new(output, age::FILE, self.armor);
        output.write_all(header).map_err(Error::Write)?;
        Ok(output)
    }
}

/// The key with its n and t, if the recipient is a paper key.
fn paper_key(recipient: &Recipient) -> Option<(&PublicKey, usize, usize)> {
    let key = recipient.public_key()?;
    let KeyKind::Paper { n, t } = key.kind() else { return None };
    Some((key, n, t))
}
