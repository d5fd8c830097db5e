//! Theorem 2: an online prefix-free code that maps n bits to n + log2 n + O(log log n).
//!
//! After n bits the next block has 2k bits, k = ⌈log2 n⌉ but at least 4. A block of halves (a, b)
//! is the number b · 2^k + a, where b = 2^k means EOF, and the blocks pass through a chain of
//! [`Carrier`]s. The code of a message with at least two full blocks is
//!
//! ```text
//! 1 || each block's memory bits || the last spill || b || δ(r + 1) || the last r bits
//! ```
//!
//! where the last full block but one has EOF in place of its b, and r is the size of the block
//! that is not full. A shorter message of r bits is `0 || δ(r + 1) || the bits`.
//!
//! ```
//! use nieder_codes::{Form, prefix_free};
//!
//! let message = [7; 1000];
//! let (mut code, mut back) = (Vec::new(), Vec::new());
//! let bits = prefix_free::encode(Form::Binary, &message[..], &mut code)?;
//! assert!(bits < 8000 + 32);
//! prefix_free::decode(Form::Binary, &code[..], &mut back)?;
//! assert_eq!(back, message);
//! # Ok::<(), nieder_codes::Error>(())
//! ```

use std::collections::VecDeque;
use std::io::{Read, Write};

use crate::integer::elias::{read_count, write_delta};
use crate::wire::{BUFFER, Bare, Inlet, Sink, Source};
use crate::word::ceil_log2;
use crate::{Carrier, Error, Form, Result};

const MIN_HALF: u64 = 4;
/// Keeps the carriers within `u128`. Blocks would outgrow it after 2^62 bits.
const MAX_HALF: u64 = 62;
/// The bits of the first two blocks.
const SHORT: u64 = 4 * MIN_HALF;

/// k for the block that starts after `seen` bits.
fn half_width(seen: u64) -> u64 {
    ceil_log2(&u128::from(seen.max(1))).clamp(MIN_HALF, MAX_HALF)
}

fn carrier(half: u64, spill_range: u128) -> Result<Carrier<u128>> {
    Carrier::new(((1 << half) + 1) << half, spill_range)
}

fn low_bits(value: u128, count: u64) -> u128 {
    value & ((1 << count) - 1)
}

/// Two halves of `half` bits, `a` first.
#[derive(Clone, Copy)]
struct Block {
    a: u128,
    b: u128,
    half: u64,
}

impl Block {
    fn from_bits(bits: u128, half: u64) -> Self {
        Self { a: bits >> half, b: low_bits(bits, half), half }
    }

    fn bits(self) -> u128 {
        self.a << self.half | self.b
    }

    fn from_symbol(x: u128, half: u64) -> Self {
        Self { a: low_bits(x, half), b: x >> half, half }
    }

    fn symbol(self) -> u128 {
        self.b << self.half | self.a
    }

    fn is_eof(self) -> bool {
        self.b >> self.half != 0
    }
}

/// Encodes a stream of bits whose length is not known in advance.
pub struct Encoder<'a> {
    sink: Sink<'a>,
    /// The bits in full blocks.
    seen: u64,
    /// The last two full blocks, held back because EOF may have to go in the first.
    held: VecDeque<Block>,
    partial: u128,
    partial_bits: u64,
    spill: u128,
    spill_range: u128,
}

impl<'a> Encoder<'a> {
    /// Starts a code. Only [`finish`](Self::finish) completes it.
    pub fn new(form: Form, output: impl Write + 'a) -> Self {
        let (sink, held) = (Sink::new(form.outlet(output)), VecDeque::new());
        Self { sink, seen: 0, held, partial: 0, partial_bits: 0, spill: 0, spill_range: 1 }
    }

    /// Appends one bit.
    pub fn push_bit(&mut self, bit: bool) -> Result<()> {
        self.push(bit.into(), 1)
    }

    /// Appends bytes, most significant bit first.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let (words, rest) = bytes.as_chunks();
        words.iter().try_for_each(|&word| self.push(u64::from_be_bytes(word).into(), 64))?;
        rest.iter().try_for_each(|&byte| self.push(byte.into(), 8))
    }

    fn push(&mut self, value: u128, mut count: u64) -> Result<()> {
        while count > 0 {
            let half = half_width(self.seen);
            let taken = count.min(2 * half - self.partial_bits);
            count -= taken;
            self.partial = self.partial << taken | low_bits(value >> count, taken);
            self.partial_bits += taken;
            if self.partial_bits == 2 * half {
                self.hold(Block::from_bits(self.partial, half))?;
                (self.partial, self.partial_bits) = (0, 0);
            }
        }
        self.sink.send_if_full()
    }

    fn hold(&mut self, block: Block) -> Result<()> {
        self.seen += 2 * block.half;
        if self.seen == SHORT {
            self.sink.write(1, 1);
        }
        let oldest = if self.held.len() == 2 { self.held.pop_front() } else { None };
        self.held.push_back(block);
        oldest.map_or(Ok(()), |block| self.commit(block))
    }

    fn commit(&mut self, block: Block) -> Result<()> {
        let carrier = carrier(block.half, self.spill_range)?;
        let (memory, spill) = carrier.encode(block.symbol(), self.spill)?;
        self.sink.write_word(&memory, carrier.memory_bits());
        (self.spill, self.spill_range) = (spill, *carrier.spill_range());
        Ok(())
    }

    /// Completes the code, and returns its length in bits.
    pub fn finish(mut self) -> Result<u64> {
        let (mut rest, mut rest_bits) = (self.partial, self.partial_bits);
        match (self.held.pop_front(), self.held.pop_front()) {
            (Some(marked), Some(last)) => {
                self.commit(Block { b: 1 << marked.half, ..marked })?;
                self.commit(last)?;
                self.sink.write_word(&self.spill, ceil_log2(&self.spill_range));
                self.sink.write_word(&marked.b, marked.half);
            }
            (only, _) => {
                self.sink.write(0, 1);
                rest |= only.map_or(0, Block::bits) << rest_bits;
                rest_bits += self.seen;
            }
        }
        write_delta(&mut self.sink, &(rest_bits + 1).into());
        self.sink.write_word(&rest, rest_bits);
        self.sink.finish()
    }
}

/// Encodes all the bytes of `input`, and returns the length of the code in bits.
pub fn encode(form: Form, input: impl Read, output: impl Write) -> Result<u64> {
    let (mut input, mut buffer) = (Bare(input), vec![0; BUFFER]);
    let mut encoder = Encoder::new(form, output);
    while let count @ 1.. = input.take(&mut buffer)? {
        encoder.push_bytes(&buffer[..count])?;
    }
    encoder.finish()
}

/// Decodes the code of a whole number of bytes, which must be all of `input`.
pub fn decode(form: Form, input: impl Read, output: impl Write) -> Result<()> {
    let mut sink = Sink::new(Box::new(Bare(output)));
    let mut total = 0;
    decode_blocks(form, input, |bits, count| {
        total += count;
        sink.write_word(&bits, count);
        sink.send_if_full()
    })?;
    if total % 8 != 0 {
        return Err(Error::Damaged("the message is not a whole number of bytes"));
    }
    sink.finish().map(drop)
}

/// Decodes the code of any number of bits, which must be all of `input`, and hands on each bit.
/// An error from `output` ends the work as [`Error::Write`].
pub fn decode_bits(
    form: Form,
    input: impl Read,
    mut output: impl FnMut(bool) -> std::io::Result<()>,
) -> Result<()> {
    decode_blocks(form, input, |bits, count| {
        (0..count).rev().try_for_each(|index| output(bits >> index & 1 == 1)).map_err(Error::Write)
    })
}

fn decode_blocks(
    form: Form,
    input: impl Read,
    mut output: impl FnMut(u128, u64) -> Result<()>,
) -> Result<()> {
    let mut source = Source::new(form.inlet(input));
    if source.available(1)? == 0 {
        return Err(Error::Empty);
    }
    let limit = if source.read(1)? == 1 { decode_chain(&mut source, &mut output)? } else { SHORT };
    let count = read_count(&mut source, limit)?;
    let count = count.ok_or(Error::Damaged("the last block is too long"))? - 1;
    output(source.read_word(count)?, count)?;
    source.finish()
}

/// A block whose memory bits have been read. Its spill comes with those of the next.
struct Link {
    half: u64,
    carrier: Carrier<u128>,
    memory: u128,
}

impl Link {
    fn read(source: &mut Source<'_>, seen: &mut u64, spill_range: u128) -> Result<Self> {
        let half = half_width(*seen);
        *seen += 2 * half;
        let carrier = carrier(half, spill_range)?;
        Ok(Self { half, memory: source.read_word(carrier.memory_bits())?, carrier })
    }

    fn block(&self, spill: u128) -> Result<Block> {
        Ok(Block::from_symbol(self.carrier.decode_x(&self.memory, spill)?, self.half))
    }
}

/// Decodes the full blocks, and returns the size that the next would have had.
fn decode_chain(
    source: &mut Source<'_>,
    output: &mut impl FnMut(u128, u64) -> Result<()>,
) -> Result<u64> {
    let mut emit = |block: Block| output(block.bits(), 2 * block.half);
    let mut seen = 0;
    let mut link = Link::read(source, &mut seen, 1)?;
    let marked = loop {
        let next = Link::read(source, &mut seen, *link.carrier.spill_range())?;
        let block = link.block(next.carrier.decode_y(&next.memory))?;
        link = next;
        if block.is_eof() {
            break block;
        }
        emit(block)?;
    };
    let last = link.block(source.read_word(ceil_log2(link.carrier.spill_range()))?)?;
    if last.is_eof() {
        return Err(Error::Damaged("the end is marked twice"));
    }
    emit(Block { b: source.read_word(marked.half)?, ..marked })?;
    emit(last)?;
    Ok(2 * half_width(seen))
}
