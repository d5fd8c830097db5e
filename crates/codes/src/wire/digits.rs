//! A code as the characters `0` and `1`.

use std::io::{Read, Write};

use nieder_bits::{BitReader, BitWriter};

use super::{BUFFER, Bare, Inlet, Outlet};
use crate::{Error, Result};

pub(super) struct Writer<W>(pub(super) Bare<W>);

fn spell(bytes: &[u8], spare: u32) -> Vec<u8> {
    let mut reader = BitReader::new(bytes);
    (u64::from(spare)..reader.remaining()).map(|_| b'0' + u8::from(reader.read_bit())).collect()
}

impl<W: Write> Outlet for Writer<W> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.put(&spell(bytes, 0))
    }

    fn close(&mut self, bytes: &[u8], spare: u32) -> Result<()> {
        self.0.put(&spell(bytes, spare))?;
        self.0.close(b"\n", 0)
    }
}

pub(super) struct Reader<R> {
    input: Bare<R>,
    text: Vec<u8>,
    line: u64,
    previous: u8,
    /// `None` once the text has ended.
    bits: Option<BitWriter>,
    spare: u32,
}

impl<R: Read> Reader<R> {
    pub(super) fn new(input: R) -> Self {
        let bits = Some(BitWriter::new());
        Self { input: Bare(input), text: vec![0; BUFFER], line: 1, previous: 0, bits, spare: 0 }
    }
}

impl<R: Read> Inlet for Reader<R> {
    fn take(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut deliver = |bytes: &[u8]| {
            buffer[..bytes.len()].copy_from_slice(bytes);
            Ok(bytes.len())
        };
        while let Some(bits) = &mut self.bits {
            let count = self.input.take(&mut self.text)?;
            if count == 0 {
                self.spare = (bits.position().wrapping_neg() % 8) as u32;
                return deliver(&self.bits.take().unwrap_or_default().finish());
            }
            for &byte in &self.text[..count] {
                match byte {
                    b'0' | b'1' => bits.write_bit(byte == b'1'),
                    b'\n' if self.previous == b'\r' => {}
                    b'\n' | b'\r' => self.line += 1,
                    _ if byte.is_ascii_whitespace() => {}
                    _ => return Err(Error::NotABit { line: self.line, byte }),
                }
                self.previous = byte;
            }
            let bytes = bits.drain();
            if bytes.len() > 0 {
                return deliver(bytes.as_slice());
            }
        }
        Ok(0)
    }

    fn spare(&self) -> Option<u32> {
        Some(self.spare)
    }
}
