//! The header of a paper file.
//!
//! ```text
//! "nieder-paper-v" version "\n" | size | codec: u8 | strip length: u16 | fingerprint | CRC-32
//! ```

use std::io::Read;

use nieder_age::pem::Envelope;
use nieder_constant_weight::Kind as CodecKind;
use nieder_constant_weight::internal::STRIPS;
use nieder_stream::fill;

use super::size::{self, LATEST_VERSION};
use crate::{Error, Problem};

/// How a paper file of any version begins.
const MAGIC: &[u8] = b"nieder-paper-";
pub(crate) const FILE: Envelope = Envelope { label: "NIEDER PAPER FILE", magic: MAGIC };

/// In the versions that this release reads.
const FIRST_LINE_LEN: usize = MAGIC.len() + 3;

/// What follows the size: the codec, the strip length, the fingerprint and the checksum.
const TAIL_LEN: usize = 1 + 2 + 32 + 4;

/// Codecs, by their number in the header less one.
const CODECS: [CodecKind; 3] = [CodecKind::Combinatorial, CodecKind::Linear, CodecKind::Pow2];

/// The format's limit, which keeps a chunk within 1 MiB of plaintext.
const MAX_STRIP_LEN: usize = 16384;

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) n: usize,
    pub(crate) t: usize,
    pub(crate) codec: CodecKind,
    pub(crate) fingerprint: [u8; 32],
    pub(super) strip_len: usize,
}

impl Header {
    pub(crate) fn new(n: usize, t: usize, codec: CodecKind, fingerprint: [u8; 32]) -> Self {
        let mut header = Self { n, t, codec, fingerprint, strip_len: 0 };
        // A strip wastes half a word, so it holds well over a hundred. An odd number of cache lines
        // keeps the strips of a chunk from meeting in one cache set.
        let lines = (header.syndrome_bits() / 4).clamp(64, MAX_STRIP_LEN / 64 - 1) | 1;
        header.strip_len = 64 * lines;
        header
    }

    /// Reads from the first byte of the file.
    pub(crate) fn read(input: &mut dyn Read) -> Result<Self, Error> {
        let mut bytes = vec![0; FIRST_LINE_LEN + size::len(1) + TAIL_LEN];
        let mut len = fill(input, &mut bytes).map_err(Error::reading)?;
        let version = version(&bytes[..len])?;
        if len == bytes.len() {
            // Version 1 has the shortest header.
            bytes.resize(FIRST_LINE_LEN + size::len(version) + TAIL_LEN, 0);
            len += fill(input, &mut bytes[len..]).map_err(Error::reading)?;
        }
        if len < bytes.len() {
            return Err(Error::CutOff);
        }
        let (size, tail) = bytes[FIRST_LINE_LEN..].split_at(size::len(version));
        let tail: [u8; TAIL_LEN] = tail.try_into().expect("the length was checked");
        let [codec, strip_high, strip_low, fingerprint @ .., _, _, _, _] = tail;
        let (body, checksum) = bytes.split_at(len - 4);
        if crc32fast::hash(body).to_be_bytes() != checksum {
            return Err(Error::damaged_header("its checksum does not match"));
        }

        let params = size::from_bytes(version, size)
            .map_err(|error| Error::damaged_header(error.to_string()))?;
        let strip_len = u16::from_be_bytes([strip_high, strip_low]).into();
        let number = codec.checked_sub(1);
        let number = number.ok_or_else(|| Error::damaged_header("there is no codec number 0"))?;
        // The checksum holds, so a later release wrote this.
        let Some(&codec) = CODECS.get(usize::from(number)) else {
            let version = format!("{version} with codec number {codec}");
            return Err(Error::NewerVersion { what: "paper file", version });
        };
        if !(1..=MAX_STRIP_LEN).contains(&strip_len) {
            let why = format!("strips must have 1 to {MAX_STRIP_LEN} bytes, not {strip_len}");
            return Err(Error::damaged_header(why));
        }
        Ok(Self { n: params.n(), t: params.t(), codec, fingerprint, strip_len })
    }

    /// The header up to its checksum.
    pub(super) fn body(&self) -> Vec<u8> {
        let codec = CODECS.iter().take_while(|&&codec| codec != self.codec).count() + 1;
        let (version, size) = size::to_bytes(self.n, self.t);
        let strip_len = (self.strip_len as u16).to_be_bytes();
        [&first_line(version)[..], &size, &[codec as u8], &strip_len, &self.fingerprint].concat()
    }

    /// The most plaintext in one chunk.
    pub(super) fn chunk_len(&self) -> usize {
        STRIPS * self.strip_len
    }

    /// mt.
    pub(super) fn syndrome_bits(&self) -> usize {
        self.n.next_power_of_two().ilog2() as usize * self.t
    }
}

fn first_line(version: u8) -> Vec<u8> {
    [MAGIC, &[b'v', b'0' + version, b'\n']].concat()
}

/// The first version that fits as much of the first line as there is.
fn version(start: &[u8]) -> Result<u8, Error> {
    let fits = |&version: &u8| start.iter().zip(first_line(version)).all(|(&a, b)| a == b);
    if let Some(version) = (1..=LATEST_VERSION).find(fits) {
        return Ok(version);
    }
    let version = start.strip_prefix(MAGIC).and_then(|rest| rest.strip_prefix(b"v")).unwrap_or(&[]);
    let (digits, rest) =
        version.split_at(version.iter().take_while(|b| b.is_ascii_digit()).count());
    Err(match (digits, rest) {
        ([_, ..], [b'\r', b'\n', ..]) => Problem::Mangled.into(),
        ([b'1'..=b'9', ..], [b'\n', ..]) => Error::NewerVersion {
            what: "paper file",
            version: String::from_utf8_lossy(digits).into_owned(),
        },
        _ => Error::damaged_header("its first line is not nieder-paper-v and a version"),
    })
}
