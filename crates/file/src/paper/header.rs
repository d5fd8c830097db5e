//! The header of a paper file.
//!
//! ```text
//! "nieder-paper-v1\n" | m: u8 | t: u8 | codec: u8 | strip length: u16 | fingerprint | CRC-32
//! ```

use std::io::Read;

use nieder_constant_weight::STRIPS;
use nieder_stream::fill;

use super::{Codec, params};
use crate::Error;

/// How a paper file of any version begins.
pub(crate) const MAGIC: &[u8] = b"nieder-paper-";
const VERSION: &[u8] = b"v1\n";

/// The header up to its checksum.
const BODY_LEN: usize = MAGIC.len() + VERSION.len() + 5 + 32;

/// Codecs, by their number in the header less one.
const CODECS: [Codec; 3] = [Codec::Combinatorial, Codec::Linear, Codec::Pow2];

/// The format's limit, which keeps a chunk within 1 MiB of plaintext.
const MAX_STRIP_LEN: usize = 16384;

pub(crate) struct Header {
    pub(crate) n: usize,
    pub(crate) t: usize,
    pub(crate) codec: Codec,
    pub(crate) fingerprint: [u8; 32],
    pub(super) strip_len: usize,
}

impl Header {
    pub(crate) fn new(n: usize, t: usize, codec: Codec, fingerprint: [u8; 32]) -> Self {
        let mut header = Self { n, t, codec, fingerprint, strip_len: 0 };
        // A strip wastes half a word, so it holds well over a hundred. An odd number of cache lines
        // keeps the strips of a chunk from meeting in one cache set.
        let lines = (header.syndrome_bits() / 4).clamp(64, MAX_STRIP_LEN / 64 - 1) | 1;
        header.strip_len = 64 * lines;
        header
    }

    /// Reads from the first byte of the file.
    pub(crate) fn read(input: &mut dyn Read) -> Result<Self, Error> {
        let mut bytes = [0; BODY_LEN + 4];
        let len = fill(input, &mut bytes).map_err(Error::reading)?;
        check_version(&bytes[..len])?;
        if len < bytes.len() {
            return Err(Error::CutOff);
        }
        let (body, checksum) = bytes.split_at(BODY_LEN);
        if crc32fast::hash(body).to_be_bytes() != checksum {
            return Err(Error::damaged_header("its checksum does not match"));
        }

        let (mut fields, mut fingerprint) = ([0; 5], [0; 32]);
        fields.copy_from_slice(&body[BODY_LEN - 37..BODY_LEN - 32]);
        fingerprint.copy_from_slice(&body[BODY_LEN - 32..]);
        let [m, t, codec, strip_high, strip_low] = fields.map(usize::from);
        let (n, strip_len) = (1usize.unbounded_shl(m as u32), strip_high << 8 | strip_low);
        params(n, t).map_err(|error| Error::damaged_header(error.to_string()))?;
        let number = codec.checked_sub(1);
        let number = number.ok_or_else(|| Error::damaged_header("there is no codec number 0"))?;
        // The checksum holds, so a later release wrote this.
        let Some(&codec) = CODECS.get(number) else {
            let version = format!("1 with codec number {codec}");
            return Err(Error::NewerVersion { what: "paper file", version });
        };
        if !(1..=MAX_STRIP_LEN).contains(&strip_len) {
            let why = format!("strips must have 1 to {MAX_STRIP_LEN} bytes, not {strip_len}");
            return Err(Error::damaged_header(why));
        }
        Ok(Self { n, t, codec, fingerprint, strip_len })
    }

    /// The header up to its checksum.
    pub(super) fn body(&self) -> Vec<u8> {
        let codec = CODECS.iter().take_while(|&&codec| codec != self.codec).count() + 1;
        let fields = [self.n.trailing_zeros() as u8, self.t as u8, codec as u8];
        [MAGIC, VERSION, &fields, &(self.strip_len as u16).to_be_bytes(), &self.fingerprint]
            .concat()
    }

    /// The most plaintext in one chunk.
    pub(super) fn chunk_len(&self) -> usize {
        STRIPS * self.strip_len
    }

    /// mt.
    pub(super) fn syndrome_bits(&self) -> usize {
        self.n.trailing_zeros() as usize * self.t
    }
}

/// Checks as much of the first line as there is.
fn check_version(start: &[u8]) -> Result<(), Error> {
    if start.iter().zip(MAGIC.iter().chain(VERSION)).all(|(found, expected)| found == expected) {
        return Ok(());
    }
    let version = start.strip_prefix(MAGIC).and_then(|rest| rest.strip_prefix(b"v")).unwrap_or(&[]);
    let (digits, rest) =
        version.split_at(version.iter().take_while(|b| b.is_ascii_digit()).count());
    Err(match (digits, rest) {
        (b"1", [b'\r', b'\n', ..]) => Error::Mangled,
        ([b'1'..=b'9', ..], [b'\n', ..]) => Error::NewerVersion {
            what: "paper file",
            version: String::from_utf8_lossy(digits).into_owned(),
        },
        _ => Error::damaged_header("its first line is not nieder-paper-v1"),
    })
}
