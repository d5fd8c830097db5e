//! One message of any length, whole or a piece at a time.

use alloc::vec;
use alloc::vec::Vec;

use nieder_bits::{BitReader, BitWriter};

use crate::{Codec, Error};

impl Codec {
    /// The words that carry `message`. An empty message has none.
    pub fn encode(&self, message: &[u8]) -> Vec<Vec<u32>> {
        let (mut bits, mut words) = (BitReader::new(message), Vec::new());
        while bits.remaining() > 0 {
            let mut word = vec![0; self.t()];
            self.read_word(&mut bits, &mut word);
            words.push(word);
        }
        words
    }

    /// The message of `len` bytes that these words carry.
    ///
    /// # Errors
    /// Unless [`encode`](Self::encode) gives exactly these words for a message of that length.
    pub fn decode<W: AsRef<[u32]>>(&self, words: &[W], len: usize) -> Result<Vec<u8>, Error> {
        let mut decoder = Decoder::new(self, Some(len as u64));
        words.iter().try_for_each(|word| decoder.push(word.as_ref()))?;
        decoder.finish()
    }
}

/// Turns a stream into the words that [`Codec::encode`] gives for the whole of it.
///
/// ```
/// use nieder_constant_weight::{Codec, Encoder, Kind};
///
/// let codec = Codec::new(Kind::Pow2, 256, 4)?;
/// let mut encoder = Encoder::new(&codec);
/// encoder.push(b"a");
/// assert_eq!(encoder.next_word(), None);
/// encoder.close();
/// assert_eq!(encoder.next_word(), Some(&codec.encode(b"a")[0][..]));
/// # Ok::<(), nieder_constant_weight::Error>(())
/// ```
pub struct Encoder<'a> {
    codec: &'a Codec,
    bytes: Vec<u8>,
    /// The number of bits of `bytes` that earlier words carry.
    position: u64,
    closed: bool,
    word: Vec<u32>,
}

impl<'a> Encoder<'a> {
    /// Starts a message.
    pub fn new(codec: &'a Codec) -> Self {
        let word = vec![0; codec.t()];
        Self { codec, bytes: Vec::new(), position: 0, closed: false, word }
    }

    /// Adds bytes to the message.
    ///
    /// # Panics
    /// After [`close`](Self::close).
    pub fn push(&mut self, bytes: &[u8]) {
        assert!(!self.closed, "the message is closed");
        self.bytes.drain(..(self.position / 8) as usize);
        self.position %= 8;
        self.bytes.extend_from_slice(bytes);
    }

    /// Ends the message, so that zeros may complete its last word.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// The next word, or `None` if it needs more bytes or the message is over.
    pub fn next_word(&mut self) -> Option<&[u32]> {
        let mut bits = BitReader::at(&self.bytes, self.position);
        if bits.remaining() == 0 {
            return None;
        }
        self.codec.read_word(&mut bits, &mut self.word);
        if bits.overran() && !self.closed {
            return None;
        }
        self.position = bits.position();
        Some(&self.word)
    }
}

/// Turns words back into their message, one at a time.
pub struct Decoder<'a> {
    codec: &'a Codec,
    bits: BitWriter,
    /// The bytes of the message that have not been taken, if its length is known.
    left: Option<u64>,
}

impl<'a> Decoder<'a> {
    /// Starts a message of `len` bytes. Words do not show where their message ends: with no
    /// length, the result is all the bits that they carry, and zeros to complete the last byte.
    pub fn new(codec: &'a Codec, len: Option<u64>) -> Self {
        Self { codec, bits: BitWriter::new(), left: len }
    }

    /// Adds a word.
    ///
    /// # Errors
    /// If it is not `t` ascending positions below `n`, or the message is already complete.
    pub fn push(&mut self, word: &[u32]) -> Result<(), Error> {
        if self.is_complete() {
            return Err(Error::TooManyWords);
        }
        self.codec.write_word(word, &mut self.bits)
    }

    /// Moves bytes that are certain to `output`, so that memory stays flat on a long message.
    pub fn take(&mut self, output: &mut Vec<u8>) {
        if !self.is_complete() {
            let bytes = self.bits.drain();
            self.left = self.left.map(|left| left - bytes.len() as u64);
            output.extend_from_slice(bytes.as_slice());
        }
    }

    /// The bytes that have not been taken.
    ///
    /// # Errors
    /// If the words end before the stated length, or carry anything but zeros after it.
    pub fn finish(self) -> Result<Vec<u8>, Error> {
        match self.left {
            Some(left) => unpad(self.bits, left),
            None => Ok(self.bits.finish()),
        }
    }

    fn is_complete(&self) -> bool {
        self.left.is_some_and(|left| self.bits.position() / 8 >= left)
    }
}

/// The first `len` bytes, which only zeros may follow.
pub(crate) fn unpad(bits: BitWriter, len: u64) -> Result<Vec<u8>, Error> {
    if bits.position() / 8 < len {
        return Err(Error::TooFewWords);
    }
    let mut bytes = bits.finish();
    let padded = bytes.drain(len as usize..).all(|byte| byte == 0);
    if padded { Ok(bytes) } else { Err(Error::Padding) }
}
