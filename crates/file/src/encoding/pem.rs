//! Streaming PEM (RFC 7468), for public keys and armor. What passes through is never secret.

use std::io::{self, Read, Write};

use base64::{DecodeError, Engine};
use nieder_stream::{Line, Text, TextError};

use crate::{Error, Result, limits};

pub(super) const LINE_CHARS: usize = 64;
const LINE_BYTES: usize = 48;
/// Base64 is converted this many lines at a time, so that vector code has a long run.
const BLOCK_LINES: usize = 256;

fn base64() -> impl Engine {
    cfg_select! {
        any(target_arch = "x86_64", target_arch = "aarch64") => {
            base64::engine::Simd::standard(base64::engine::general_purpose::PAD)
        }
        _ => base64::engine::general_purpose::STANDARD,
    }
}

/// How the files of one format start, in binary and as PEM.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Envelope {
    pub(crate) label: &'static str,
    pub(crate) magic: &'static [u8],
}

impl Envelope {
    pub(crate) fn begin_line(self) -> String {
        format!("-----BEGIN {}-----", self.label)
    }

    pub(crate) fn end_line(self) -> String {
        format!("-----END {}-----", self.label)
    }

    /// The four characters of Base64 that start every block.
    pub(super) fn first_group(self) -> String {
        base64().encode(&self.magic[..3])
    }
}

/// Writes nothing before the first byte comes, and is whole only after `finish`.
pub(crate) struct Writer<W> {
    output: W,
    envelope: Envelope,
    /// Less than a line of bytes, waiting for the rest.
    partial: Vec<u8>,
    chars: String,
    lines: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(output: W, envelope: Envelope) -> Self {
        let lines = (envelope.begin_line() + "\n").into_bytes();
        Self { output, envelope, partial: Vec::new(), chars: String::new(), lines }
    }

    pub(crate) fn finish(&mut self) -> io::Result<()> {
        self.encode_partial();
        writeln!(self.lines, "{}", self.envelope.end_line())?;
        self.output.write_all(&self.lines)?;
        self.output.flush()
    }

    pub(crate) fn into_inner(self) -> W {
        self.output
    }

    fn encode_partial(&mut self) {
        let partial = std::mem::take(&mut self.partial);
        self.encode(&partial);
    }

    fn encode(&mut self, bytes: &[u8]) {
        self.chars.clear();
        base64().encode_string(bytes, &mut self.chars);
        for line in self.chars.as_bytes().chunks(LINE_CHARS) {
            self.lines.extend_from_slice(line);
            self.lines.push(b'\n');
        }
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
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

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Base64 that waits to be decoded, and the lines that it came from.
#[derive(Default)]
pub(super) struct Chars {
    pub(super) text: Vec<u8>,
    /// For each line, its offset in `text` and its number.
    lines: Vec<(usize, u64)>,
}

impl Chars {
    pub(super) fn mark(&mut self, offset: usize, line: u64) {
        self.lines.push((offset, line));
    }

    pub(super) fn is_full(&self) -> bool {
        self.text.len() > BLOCK_LINES * LINE_CHARS
    }

    /// Appends to `bytes`, and keeps at least `kept` characters. Only the last group of four may
    /// have padding, so that must be 0 at the end of a block and nowhere else.
    pub(super) fn decode_all_but(&mut self, kept: usize, bytes: &mut Vec<u8>) -> Result<()> {
        let len = if kept == 0 { self.text.len() } else { (self.text.len() - kept) / 4 * 4 };
        let fault = match base64().decode_vec(&self.text[..len], bytes) {
            Ok(()) if kept > 0 && self.text[len - 1] == b'=' => Some(len - 1),
            Ok(()) => None,
            Err(DecodeError::InvalidByte(offset, _)) => Some(offset),
            Err(_) => Some(len - 1),
        };
        if let Some(offset) = fault {
            return Err(damaged(self.line_at(offset), "is not canonical Base64"));
        }
        let line = self.line_at(len);
        self.text.drain(..len);
        self.lines.clear();
        self.mark(0, line);
        Ok(())
    }

    /// Fills `bytes` with the whole groups of a block that is cut off, unless they are damaged too.
    pub(super) fn salvage(&mut self, bytes: &mut Vec<u8>) {
        self.text.truncate(self.text.len() / 4 * 4);
        if self.decode_all_but(0, bytes).is_err() {
            bytes.clear();
        }
    }

    fn line_at(&self, offset: usize) -> u64 {
        self.lines.iter().rfind(|(start, _)| *start <= offset).map_or(0, |(_, number)| *number)
    }
}

/// Decodes what follows a BEGIN line: lines of 64 characters and then at most one shorter, as age
/// demands. A blank line is accepted only where every line has one after it, as a doubled line
/// ending leaves.
pub(super) struct Decoder {
    end_line: String,
    /// Whether a program has put spaces after every line.
    padded: bool,
    pub(super) chars: Chars,
    short_line: Option<u64>,
    /// Whether a blank line follows the BEGIN line, once that is known.
    double_spaced: Option<bool>,
    ended: bool,
}

impl Decoder {
    pub(super) fn new(envelope: Envelope, padded: bool) -> Self {
        Self {
            end_line: envelope.end_line(),
            padded,
            chars: Chars::default(),
            short_line: None,
            double_spaced: None,
            ended: false,
        }
    }

    /// Whether the END line has been read.
    pub(super) fn ended(&self) -> bool {
        self.ended
    }

    /// Appends the next stretch of bytes to `bytes`.
    pub(super) fn decode_block(
        &mut self,
        text: &mut Text<dyn Read + '_>,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        while !self.ended && !self.chars.is_full() {
            self.take_line(text)?;
        }
        self.chars.decode_all_but(usize::from(!self.ended), bytes)
    }

    fn take_line(&mut self, text: &mut Text<dyn Read + '_>) -> Result<()> {
        let mut line = next_line(text)?.ok_or(Error::CutOff)?;
        let blank = line.bytes.trim_ascii().is_empty();
        if blank != *self.double_spaced.get_or_insert(blank) {
            return Err(laid_out(line.number, "shows a stray or missing blank line"));
        }
        if blank {
            line = next_line(text)?.ok_or(Error::CutOff)?;
        }
        let chars = if self.padded { line.bytes.trim_ascii_end() } else { line.bytes };
        match chars.first() {
            Some(b'-') if line.trimmed() == self.end_line.as_bytes() => self.ended = true,
            Some(b'-') => {
                let (number, begun) = (line.number, self.end_line.as_bytes().starts_with(chars));
                if begun && next_line(text)?.is_none() {
                    return Err(Error::CutOff);
                }
                return Err(damaged(number, "is not the right END line"));
            }
            _ => {
                self.check_strict(line.number, chars)?;
                self.chars.mark(self.chars.text.len(), line.number);
                self.chars.text.extend_from_slice(chars);
            }
        }
        Ok(())
    }

    fn check_strict(&mut self, number: u64, chars: &[u8]) -> Result<()> {
        let fault = if chars.is_empty() {
            "is blank, which age's armor does not allow"
        } else if chars.trim_ascii().len() < chars.len() {
            "has spaces around it, which age's armor does not allow"
        } else if chars.len() > LINE_CHARS {
            "is longer than 64 characters"
        } else if let Some(short) = self.short_line {
            return Err(laid_out(short, "is shorter than 64 characters but is not the last"));
        } else {
            self.short_line = (chars.len() < LINE_CHARS).then_some(number);
            return Ok(());
        };
        Err(laid_out(number, fault))
    }
}

fn next_line<'a>(text: &'a mut Text<dyn Read + '_>) -> Result<Option<Line<'a>>> {
    text.next_line(limits::LINE_LEN).map_err(|error| match error {
        TextError::Io(error) => Error::reading(error),
        TextError::TooLong { line, .. } => laid_out(line, "is longer than 64 characters"),
    })
}

pub(crate) const DAMAGED: &str = "the armor is damaged: ";

pub(crate) fn damaged(line: u64, fault: &str) -> Error {
    Error::Armor(format!("{DAMAGED}line {line} {fault}"))
}

/// After this error and the next, the bytes may be whole.
fn laid_out(line: u64, fault: &str) -> Error {
    Error::Armor(format!("the armor is damaged, or was only laid out anew: line {line} {fault}"))
}

pub(crate) fn amid_text(line: u64, fault: &str) -> Error {
    Error::Armor(format!("the armor is not alone, or its lines were changed: line {line} {fault}"))
}
