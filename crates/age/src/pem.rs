//! Strict PEM (RFC 7468), for public keys and armor. What passes through is never secret.

use std::io::{self, IoSlice, Write};

use base64::engine::general_purpose::{GeneralPurposeConfig, PAD};
use base64::{DecodeError, Engine};

use crate::{Error, Result};

/// The characters in every line of Base64 but the last.
pub const LINE_CHARS: usize = 64;
pub(crate) const LINE_BYTES: usize = 48;
/// Base64 is converted this many lines at a time, so that vector code has a long run.
const BLOCK_LINES: usize = 256;

/// An age file.
pub const FILE: Envelope = Envelope { label: "AGE ENCRYPTED FILE", magic: b"age-encryption.org/" };
/// A public key of ours.
pub const PUBLIC_KEY: Envelope = Envelope { label: "NIEDER PUBLIC KEY", magic: b"nieder-pub-v" };

/// Fast, and so not for secrets.
pub(crate) fn base64(padding: GeneralPurposeConfig) -> impl Engine {
    cfg_select! {
        any(target_arch = "x86_64", target_arch = "aarch64") => base64::engine::Simd::standard(padding),
        _ => base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, padding),
    }
}

/// How the files of one format start.
#[derive(Clone, Copy, PartialEq)]
pub struct Envelope {
    /// What follows BEGIN and END.
    pub label: &'static str,
    /// The first bytes of the binary form.
    pub magic: &'static [u8],
}

impl Envelope {
    /// The first line of a block.
    pub fn begin_line(self) -> String {
        format!("-----BEGIN {}-----", self.label)
    }

    /// The last line of a block.
    pub fn end_line(self) -> String {
        format!("-----END {}-----", self.label)
    }
}

/// An output with or without armor around it. It is whole only after `finish`.
pub struct Sink<W> {
    output: W,
    armor: Option<Envelope>,
    /// Less than a line of bytes, waiting for the rest.
    partial: Vec<u8>,
    chars: String,
    lines: Vec<u8>,
}

impl<W: Write> Sink<W> {
    /// Writes nothing yet.
    pub fn new(output: W, armor: Option<Envelope>) -> Self {
        let lines = armor.map(|armor| armor.begin_line() + "\n").unwrap_or_default().into_bytes();
        Self { output, armor, partial: Vec::new(), chars: String::new(), lines }
    }

    /// Ends the armor, if any, and flushes.
    pub fn finish(mut self) -> io::Result<W> {
        if let Some(armor) = self.armor {
            self.encode_partial();
            writeln!(self.lines, "{}", armor.end_line())?;
            self.output.write_all(&self.lines)?;
        }
        self.output.flush().map(|()| self.output)
    }

    fn encode_partial(&mut self) {
        let partial = std::mem::take(&mut self.partial);
        self.encode(&partial);
    }

    fn encode(&mut self, bytes: &[u8]) {
        self.chars.clear();
        base64(PAD).encode_string(bytes, &mut self.chars);
        for line in self.chars.as_bytes().chunks(LINE_CHARS) {
            self.lines.extend_from_slice(line);
            self.lines.push(b'\n');
        }
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.armor.is_none() {
            return self.output.write(bytes);
        }
        let bytes = &bytes[..bytes.len().min(8 * BLOCK_LINES * LINE_BYTES)];
        let (head, rest) = bytes.split_at(bytes.len().min(LINE_BYTES - self.partial.len()));
        self.partial.extend_from_slice(head);
        if self.partial.len() == LINE_BYTES {
            self.encode_partial();
            let (lines, tail) = rest.split_at(rest.len() - rest.len() % LINE_BYTES);
            self.encode(lines);
            self.partial.extend_from_slice(tail);
            self.output.write_all(&self.lines)?;
            self.lines.clear();
        }
        Ok(bytes.len())
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        match (self.armor, parts.iter().find(|part| !part.is_empty())) {
            (Some(_), Some(first)) => self.write(first),
            _ => self.output.write_vectored(parts),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Decodes the lines between BEGIN and END: canonical Base64 in lines of 64 characters and then at
/// most one shorter, as age demands.
#[derive(Default)]
pub struct Decoder {
    chars: Vec<u8>,
    /// The number of each line in `chars`.
    numbers: Vec<u64>,
}

impl Decoder {
    /// Takes a line without its ending, and appends to `bytes` what is ready. The last line is
    /// always held back for [`finish`](Self::finish).
    #[inline]
    pub fn push(&mut self, number: u64, line: &[u8], bytes: &mut Vec<u8>) -> Result<()> {
        let (at, fault) = match self.numbers.last() {
            _ if line.is_empty() => (number, "is blank, which age's armor does not allow"),
            _ if line.trim_ascii().len() < line.len() => {
                (number, "has spaces around it, which age's armor does not allow")
            }
            _ if line.len() > LINE_CHARS => (number, "is longer than 64 characters"),
            Some(&last)
                if !self.chars.len().is_multiple_of(LINE_CHARS) || self.chars.ends_with(b"=") =>
            {
                (last, "is shorter than 64 characters but is not the last")
            }
            _ => {
                if self.numbers.len() == BLOCK_LINES {
                    self.finish(bytes)?;
                }
                self.numbers.push(number);
                self.chars.extend_from_slice(line);
                return Ok(());
            }
        };
        Err(Error::Armor { line: at, fault })
    }

    /// Appends the rest to `bytes`, at the END line.
    pub fn finish(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let len = bytes.len();
        let result = base64(PAD).decode_vec(&self.chars, bytes).map_err(|error| {
            bytes.truncate(len);
            let line = match error {
                DecodeError::InvalidByte(offset, _) => self.numbers[offset / LINE_CHARS],
                _ => self.numbers[self.numbers.len() - 1],
            };
            Error::Armor { line, fault: "is not canonical Base64" }
        });
        self.chars.clear();
        self.numbers.clear();
        result
    }

    /// The same for a block that is cut off, perhaps within a group of four characters.
    pub fn finish_cut(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.chars.truncate(self.chars.len() / 4 * 4);
        self.finish(bytes)
    }
}
