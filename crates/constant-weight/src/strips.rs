//! Many messages at once, one in each vector lane.
//!
//! One bit stream is a chain of branches that no processor can predict. So the input is cut into
//! strips, each is coded as a message of its own, and their words are taken in rounds: the next
//! word of every strip that has bits left, in the order of the strips.

use alloc::vec::Vec;

use nieder_bits::BitWriter;

use crate::cursors::{Cursors, Row, STRIPS};
use crate::error::check_positions;
use crate::lanes::Lanes;
use crate::stream::unpad;
use crate::{Codec, Error};

/// Keeps bit positions within a 32-bit lane.
const MAX_STRIP_LEN: usize = 1 << 20;

impl Codec {
    /// For each message, the words that [`encode`](Self::encode) gives, one after another.
    ///
    /// This is the encoder of paper files. It takes 64 messages at a time, one in each vector lane,
    /// and is at its fastest if they are about equally long. That needs n ≤ 65536 and messages of
    /// at most 1 MiB; others are encoded one by one.
    ///
    /// ```
    /// # use nieder_constant_weight::{Codec, Kind};
    /// let codec = Codec::new(Kind::Pow2, 2048, 29)?;
    /// let words = codec.encode_many(&[b"one message", b"and another"]);
    /// assert_eq!(words[1], codec.encode(b"and another").concat());
    /// # Ok::<(), nieder_constant_weight::Error>(())
    /// ```
    pub fn encode_many(&self, messages: &[impl AsRef<[u8]>]) -> Vec<Vec<u32>> {
        let mut all = alloc::vec![Vec::new(); messages.len()];
        for (messages, words) in messages.chunks(STRIPS).zip(all.chunks_mut(STRIPS)) {
            let (mut input, mut starts) = (Vec::new(), [usize::MAX; STRIPS + 1]);
            for (i, message) in messages.iter().map(AsRef::as_ref).enumerate() {
                starts[i] = input.len();
                match check_shape(self, message.len(), message.len()) {
                    Ok(()) => input.extend_from_slice(message),
                    Err(_) => words[i] = self.encode(message).concat(),
                }
            }
            if input.is_empty() {
                continue;
            }
            let mut strips = StripEncoder::over(self, Cursors::new(&input, |i| starts[i]));
            while let Some(Round { count, .. }) = strips.next_round() {
                for (lane, &end) in (0..STRIPS).zip(&strips.cursors.ends[..count]) {
                    let i = starts.partition_point(|&start| start < end as usize / 8) - 1;
                    words[i].extend(strips.lanes.rows.iter().map(|row| row[lane]));
                }
            }
        }
        all
    }
}

/// Cuts its input into strips and gives their words in rounds: the next word of every strip that has
/// bits left, in order. A strip's words are those that [`Codec::encode`] gives for it.
pub struct StripEncoder<'a> {
    codec: &'a Codec,
    cursors: Cursors<'a>,
    /// Where the lanes stood at the start of the last round.
    starts: Row,
    lanes: Lanes,
}

/// The next word of every strip that has bits left.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    /// Row j holds position j of each word.
    pub rows: &'a [Row],
    /// The number of words. The lanes after them hold anything.
    pub count: usize,
}

impl Round<'_> {
    /// The positions, word by word.
    pub fn positions(self) -> impl Iterator<Item = u32> {
        (0..self.count).flat_map(move |lane| self.rows.iter().map(move |row| row[lane]))
    }
}

impl<'a> StripEncoder<'a> {
    /// Cuts `input` into strips of `strip_len` bytes, of which the last may be shorter.
    ///
    /// # Errors
    /// If `strip_len` is 0 or above 1 MiB, there are more than [`STRIPS`] strips, or the codec's n
    /// is above 65536.
    pub fn new(codec: &'a Codec, input: &'a [u8], strip_len: usize) -> Result<Self, Error> {
        check_shape(codec, input.len(), strip_len)?;
        Ok(Self::over(codec, Cursors::new(input, |strip| strip * strip_len)))
    }

    fn over(codec: &'a Codec, cursors: Cursors<'a>) -> Self {
        Self { codec, cursors, starts: [0; STRIPS], lanes: Lanes::new(codec) }
    }

    /// `None` when every strip is used up.
    pub fn next_round(&mut self) -> Option<Round<'_>> {
        let Self { codec, cursors, starts, lanes } = self;
        cursors.retire();
        if cursors.count == 0 {
            return None;
        }
        *starts = cursors.positions;
        lanes.read(codec, cursors);
        Some(Round { rows: &lanes.rows, count: cursors.count })
    }

    /// How many bits each word of the last round carries, leaving out words that zeros completed.
    pub fn bits_per_word(&self) -> impl Iterator<Item = u64> {
        let Cursors { count, positions, ends, .. } = &self.cursors;
        let whole = (0..*count).filter(|&lane| positions[lane] <= ends[lane]);
        whole.map(|lane| (positions[lane] - self.starts[lane]).into())
    }
}

/// Turns the words of a [`StripEncoder`] back into its input.
pub struct StripDecoder<'a> {
    codec: &'a Codec,
    /// The strips that still lack bits, and for each its number and its length in bytes.
    writers: Vec<BitWriter>,
    open: Vec<(usize, u64)>,
    /// Every strip, empty until it is complete.
    strips: Vec<Vec<u8>>,
    /// The words of the next round, of which the first `filled` positions have come.
    words: Vec<u32>,
    filled: usize,
    lanes: Lanes,
}

impl<'a> StripDecoder<'a> {
    /// Expects the words of `len` bytes in strips of `strip_len`, and allocates about `len` bytes.
    ///
    /// # Errors
    /// As [`StripEncoder::new`].
    pub fn new(codec: &'a Codec, len: usize, strip_len: usize) -> Result<Self, Error> {
        check_shape(codec, len, strip_len)?;
        let lens = (0..len).step_by(strip_len).map(|start| strip_len.min(len - start));
        // Room for the padding of a typical last word, which would otherwise double the vector.
        let writer = |len| BitWriter::after(Vec::with_capacity(len + 2 * codec.t() + 16));
        Ok(Self {
            codec,
            writers: lens.clone().map(writer).collect(),
            open: lens.clone().map(|len| len as u64).enumerate().collect(),
            strips: lens.map(|_| Vec::new()).collect(),
            words: alloc::vec![0; STRIPS * codec.t()],
            filled: 0,
            lanes: Lanes::new(codec),
        })
    }

    /// Adds positions, `t` for each word. They may be divided between calls in any way.
    ///
    /// # Errors
    /// If a word is not ascending positions below `n`, follows the end of the last strip, or
    /// completes its strip with anything but zeros. The decoder is of no use afterwards.
    pub fn push(&mut self, mut positions: &[u32]) -> Result<(), Error> {
        while !positions.is_empty() {
            let round = self.writers.len() * self.codec.t();
            if round == 0 {
                return Err(Error::TooManyWords);
            }
            let taken;
            (taken, positions) = positions.split_at(positions.len().min(round - self.filled));
            self.words[self.filled..][..taken.len()].copy_from_slice(taken);
            self.filled = (self.filled + taken.len()) % round;
            if self.filled == 0 {
                let (codec, words) = (self.codec, &self.words[..round]);
                words.chunks(codec.t()).try_for_each(|word| check_positions(codec.n(), word))?;
                self.lanes.write(codec, words, &mut self.writers);
                self.close_strips()?;
            }
        }
        Ok(())
    }

    /// Appends the input to `output`.
    ///
    /// # Errors
    /// If a strip still lacks bits.
    pub fn finish(self, output: &mut Vec<u8>) -> Result<(), Error> {
        if !self.open.is_empty() {
            return Err(Error::TooFewWords);
        }
        self.strips.iter().for_each(|strip| output.extend_from_slice(strip));
        Ok(())
    }

    fn close_strips(&mut self) -> Result<(), Error> {
        for lane in (0..self.open.len()).rev() {
            let (strip, len) = self.open[lane];
            if self.writers[lane].position() / 8 >= len {
                self.open.remove(lane);
                self.strips[strip] = unpad(self.writers.remove(lane), len)?;
            }
        }
        Ok(())
    }
}

fn check_shape(codec: &Codec, len: usize, strip_len: usize) -> Result<(), Error> {
    let fits = (1..=MAX_STRIP_LEN).contains(&strip_len) && len <= STRIPS * strip_len;
    if fits && codec.n() <= 1 << 16 { Ok(()) } else { Err(Error::Strips) }
}
