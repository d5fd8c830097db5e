//! The container: a signature, then blocks that each have a header, up to the first short block.
//!
//! ```text
//! stream = 0x89 "NIZ" version block…
//! block  = method:u8 len:u32 payload_len:u32 checksum:u32 payload      little-endian
//! ```

use std::io::{Read, Write};

use nieder_stream::fill;

use crate::Error;
use crate::block::{self, BLOCK_LEN};

/// The first byte is not text, so whatever re-encodes the file as text changes it.
const MAGIC: [u8; 4] = *b"\x89NIZ";
const VERSION: u8 = 1;
const SIGNATURE_LEN: usize = MAGIC.len() + 1;
const HEADER_LEN: usize = 13;

/// A block on its way through the pipeline. `bytes` is its text or its payload.
#[derive(Default)]
pub(crate) struct Block {
    /// How many blocks of its stream come before it.
    number: u64,
    /// Where it starts in a compressed input, for messages.
    offset: u64,
    method: u8,
    len: usize,
    checksum: u32,
    pub(crate) bytes: Vec<u8>,
}

impl Block {
    /// Reads the text of block `number`.
    pub(crate) fn read_text(input: &mut impl Read, number: u64) -> Result<Self, Error> {
        let bytes = read_up_to(input, BLOCK_LEN)?;
        Ok(Self { number, len: bytes.len(), bytes, ..Self::default() })
    }

    pub(crate) fn is_last(&self) -> bool {
        self.len < BLOCK_LEN
    }

    /// Covers the block's number too, which exposes lost, repeated and swapped blocks.
    fn checksum_of_text(&self) -> u32 {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.number.to_le_bytes());
        crc.update(&self.bytes);
        crc.finalize()
    }

    pub(crate) fn compress(&mut self) {
        self.checksum = self.checksum_of_text();
        (self.method, self.bytes) = block::encode(std::mem::take(&mut self.bytes));
    }

    pub(crate) fn decompress(&mut self) -> Result<(), Error> {
        let damaged = || Error::Damaged { offset: self.offset };
        let payload = std::mem::take(&mut self.bytes);
        self.bytes = block::decode(self.method, payload, self.len).ok_or_else(damaged)?;
        if self.checksum == self.checksum_of_text() { Ok(()) } else { Err(damaged()) }
    }

    /// Writes a compressed block, after the signature if it is the first.
    pub(crate) fn write(&self, output: &mut impl Write) -> std::io::Result<()> {
        let signature = if self.number == 0 { [&MAGIC[..], &[VERSION]].concat() } else { vec![] };
        let fields = [self.len as u32, self.bytes.len() as u32, self.checksum];
        let fields = fields.map(u32::to_le_bytes);
        output.write_all(&[&signature, &[self.method][..], fields.as_flattened()].concat())?;
        output.write_all(&self.bytes)
    }
}

fn read_up_to(input: &mut impl Read, len: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; len];
    let count = fill(input, &mut bytes).map_err(Error::Read)?;
    bytes.truncate(count);
    Ok(bytes)
}

/// Reads the blocks of one stream, or of several that stand end to end.
pub(crate) struct Reader<R> {
    input: R,
    offset: u64,
    /// The number of the next block. A signature comes before block 0.
    number: u64,
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(input: R) -> Self {
        Self { input, offset: 0, number: 0 }
    }

    /// The next block, still compressed, or `None` where the input ends after a whole stream.
    pub(crate) fn next_block(&mut self) -> Result<Option<Block>, Error> {
        if self.number == 0 && !self.signature()? {
            return Ok(None);
        }
        let (number, offset) = (self.number, self.offset);
        let header = self.take(HEADER_LEN)?;
        let field = |i: usize| u32::from_le_bytes(header[1..].as_chunks().0[i]);
        let (len, payload_len, checksum) = (field(0) as usize, field(1) as usize, field(2));
        let method = Some(header[0])
            .filter(|&method| method <= block::DICTIONARY && len <= BLOCK_LEN && payload_len <= len)
            .ok_or(Error::Damaged { offset })?;
        let block = Block { number, offset, method, len, checksum, bytes: self.take(payload_len)? };
        self.number = if block.is_last() { 0 } else { number + 1 };
        Ok(Some(block))
    }

    fn take(&mut self, len: usize) -> Result<Vec<u8>, Error> {
        let bytes = read_up_to(&mut self.input, len)?;
        self.offset += len as u64;
        if bytes.len() == len { Ok(bytes) } else { Err(Error::CutOff) }
    }

    /// Reads a signature. False if the input ends instead, after an earlier stream.
    fn signature(&mut self) -> Result<bool, Error> {
        let offset = self.offset;
        let mut start = read_up_to(&mut self.input, SIGNATURE_LEN)?;
        self.offset += SIGNATURE_LEN as u64;
        match start.strip_prefix(&MAGIC) {
            Some([VERSION]) => Ok(true),
            Some(&[version]) if version > VERSION => Err(Error::NewerVersion(version)),
            _ if start.is_empty() && offset > 0 => Ok(false),
            _ if start.is_empty() => Err(Error::Empty),
            _ if MAGIC.starts_with(&start) => Err(Error::CutOff),
            _ if offset > 0 => Err(Error::TrailingData { offset }),
            _ => {
                start.extend(read_up_to(&mut self.input, 8)?);
                Err(if is_mangled(start) { Error::Mangled } else { Error::NotCompressed })
            }
        }
    }
}

/// Whether `start` is a signature whose first byte became another character, in UTF-8 or UTF-16.
fn is_mangled(mut start: Vec<u8>) -> bool {
    start.retain(|&byte| byte != 0);
    let rest = [MAGIC[1], MAGIC[2], MAGIC[3], VERSION];
    start.windows(rest.len()).any(|window| window == rest)
}
