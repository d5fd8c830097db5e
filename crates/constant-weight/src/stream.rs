//! One message of any length, whole or a piece at a time.

use alloc::vec::Vec;
use core::iter::from_fn;

use nieder_bits::{BitReader, BitWriter};

use crate::codec::Method;
use crate::cursors::STRIPS;
use crate::error::check_word;
use crate::lanes::Lanes;
use crate::{Codec, Error};

impl Codec {
    /// The words that carry `message`. An empty message has none.
    pub fn encode(&self, message: &[u8]) -> Vec<Vec<u32>> {
        let mut encoder = Encoder::new(self);
        encoder.push(message);
        encoder.close();
        from_fn(|| encoder.next_word().map(Vec::from)).collect()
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
    /// The positions of the words read last, of which the first `taken` have been handed out.
    words: Vec<u32>,
    taken: usize,
}

impl<'a> Encoder<'a> {
    /// Starts a message.
    pub fn new(codec: &'a Codec) -> Self {
        Self { codec, bytes: Vec::new(), position: 0, closed: false, words: Vec::new(), taken: 0 }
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
        let t = self.codec.t();
        if self.taken == self.words.len() {
            self.read_words(t);
        }
        self.words.get(self.taken..self.taken + t).inspect(|_| self.taken += t)
    }

    fn read_words(&mut self, t: usize) {
        let mut bits = BitReader::at(&self.bytes, self.position);
        let mut next = |read: &mut dyn FnMut(&mut BitReader)| {
            (bits.remaining() > 0).then(|| read(&mut bits))?;
            (self.closed || !bits.overran()).then(|| self.position = bits.position())
        };
        self.taken = 0;
        if let Method::Combinatorial(method) = &self.codec.method {
            // A rank shows where the next begins, so many can be unranked together.
            let (mut ranks, mut whole) = (Vec::new(), 0);
            while whole < STRIPS.min(1 + (1 << 16) / t)
                && next(&mut |bits| ranks.push(method.read_rank(bits))).is_some()
            {
                whole += 1;
            }
            self.words.resize(whole * t, 0);
            return method.unrank(&ranks[..whole], &mut self.words);
        }
        self.words.resize(t, 0);
        if next(&mut |bits| self.codec.read_word(bits, &mut self.words)).is_none() {
            self.words.clear();
        }
    }
}

/// Turns words back into their message, one at a time.
pub struct Decoder<'a> {
    codec: &'a Codec,
    bits: BitWriter,
    /// The bytes of the message that have not been taken, if its length is known.
    left: Option<u64>,
    /// Words that wait to fill the lanes, and the lanes with a writer each, once they have.
    waiting: Vec<u32>,
    lanes: Option<(Lanes, [BitWriter; STRIPS])>,
}

impl<'a> Decoder<'a> {
    /// Starts a message of `len` bytes. Words do not show where their message ends: with no
    /// length, the result is all the bits that they carry, and zeros to complete the last byte.
    pub fn new(codec: &'a Codec, len: Option<u64>) -> Self {
        Self { codec, bits: BitWriter::new(), left: len, waiting: Vec::new(), lanes: None }
    }

    /// Adds a word.
    ///
    /// # Errors
    /// If it is not `t` ascending positions below `n`, or the message is already complete.
    pub fn push(&mut self, word: &[u32]) -> Result<(), Error> {
        if self.is_complete() {
            return Err(Error::TooManyWords);
        }
        let (n, t) = (self.codec.n(), self.codec.t());
        check_word(n, t, word)?;
        self.waiting.extend_from_slice(word);
        // A word has at most n skips of one bit, and 17 bits for each one. Near the end of the
        // message none may wait, so that one too many is refused at once.
        let most_bits = || self.bits.position() + (STRIPS * (n + 17 * t)) as u64;
        if n > 1 << 16 || self.left.is_some_and(|left| most_bits() / 8 >= left) {
            self.write_waiting();
        } else if self.waiting.len() == STRIPS * t {
            let new = || (Lanes::new(self.codec), core::array::from_fn(|_| BitWriter::new()));
            let (lanes, writers) = self.lanes.get_or_insert_with(new);
            lanes.write(self.codec, self.waiting.drain(..).as_slice(), writers);
            writers.iter_mut().for_each(|writer| self.bits.append(writer));
        }
        Ok(())
    }

    fn write_waiting(&mut self) {
        let words = self.waiting.drain(..);
        words
            .as_slice()
            .chunks(self.codec.t())
            .for_each(|w| self.codec.write_word(w, &mut self.bits));
    }

    /// Moves bytes that are certain to `output`, so that memory stays flat on a long message.
    /// Decoding is at its fastest with hundreds of words between calls.
    pub fn take(&mut self, output: &mut Vec<u8>) {
        self.write_waiting();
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
    pub fn finish(mut self) -> Result<Vec<u8>, Error> {
        self.write_waiting();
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
