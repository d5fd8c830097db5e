//! Theorem 2: an online prefix-free code that maps n bits to n + log2 n + O(log log n).
//!
//! After n bits the next block has 2k bits, k = ⌈log2 n⌉ but at least 4. A block of halves (a, b)
//! is the number b · 2^k + a, where b = 2^k means EOF, and the blocks pass through a chain of
//! [`Carrier`](crate::Carrier)s. The code of a message with at least two full blocks is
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

use std::io::{Read, Write};

use nieder_bits::{BitReader, BitWriter};

use crate::chain::{Block, Link, MAX_HALF, MIN_HALF, half_width};
use crate::integer::elias::{read_count, write_delta};
use crate::wire::{BUFFER, Bare, Inlet, Sink, Source};
use crate::word::load;
use crate::{Error, Form, Result};

/// The bits of the first two blocks.
const SHORT: u64 = 4 * MIN_HALF as u64;

/// Encodes a stream of bits whose length is not known in advance.
pub struct Encoder<'a> {
    sink: Sink<'a>,
    /// The message that is held back: `bytes` from bit `position` on, and then `fresh`.
    bytes: Vec<u8>,
    position: u64,
    fresh: BitWriter,
    /// The carrier of the next block, and the spill that it is to carry.
    link: Link,
    spill: u64,
}

impl<'a> Encoder<'a> {
    /// Starts a code. Only [`finish`](Self::finish) completes it.
    pub fn new(form: Form, output: impl Write + 'a) -> Self {
        let (sink, fresh) = (Sink::new(form.outlet(output)), BitWriter::new());
        Self { sink, bytes: Vec::new(), position: 0, fresh, link: Link::first(), spill: 0 }
    }

    /// Appends one bit.
    pub fn push_bit(&mut self, bit: bool) -> Result<()> {
        self.fresh.write_bit(bit);
        self.send()
    }

    /// Appends bytes, most significant bit first.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        bytes.chunks(BUFFER).try_for_each(|bytes| {
            self.fresh.write_bytes(bytes);
            self.send()
        })
    }

    fn send(&mut self) -> Result<()> {
        if self.fresh.position() >= 4096 {
            self.bytes.drain(..(self.position / 8) as usize);
            self.position %= 8;
            self.bytes.extend_from_slice(self.fresh.drain().as_slice());
            // EOF may have to go in the last full block but one, so two stay behind.
            let end = 8 * self.bytes.len() as u64;
            self.commit(false, |position, _| position + 6 * u64::from(MAX_HALF) <= end);
        }
        self.sink.send_if_full()
    }

    /// Writes blocks, with EOF for their b if `is_eof`, while `more` holds of the position and of
    /// the bits before it in the message.
    #[inline]
    fn commit(&mut self, is_eof: bool, more: impl Fn(u64, u64) -> bool) {
        let (mut link, mut spill) = (self.link, self.spill);
        let mut bits = BitReader::at(&self.bytes, self.position);
        if link.seen == 0 && more(bits.position(), 0) {
            self.sink.write(1, 1);
        }
        while more(bits.position(), link.seen) {
            let (a, b, half) = (bits.read(link.half), bits.read(link.half), link.half);
            let block = Block { a, b: if is_eof { 1 << half } else { b }, half };
            spill = link.write(block, spill, &mut self.sink);
            link.advance();
        }
        (self.link, self.spill, self.position) = (link, spill, bits.position());
    }

    /// Completes the code, and returns its length in bits.
    pub fn finish(mut self) -> Result<u64> {
        let end = 8 * self.bytes.len() as u64 + self.fresh.position();
        self.bytes.extend(std::mem::take(&mut self.fresh).finish());
        // Whether this many full blocks are left.
        let has = |blocks| {
            move |position, seen| {
                let after = (0..blocks).fold(seen, |n, _| n + 2 * u64::from(half_width(n)));
                position + (after - seen) <= end
            }
        };
        if has(2)(self.position, self.link.seen) {
            self.commit(false, has(3));
            let half = self.link.half;
            let b = BitReader::at(&self.bytes, self.position + u64::from(half)).read(half);
            self.commit(true, has(2));
            self.commit(false, has(1));
            self.sink.write(self.spill, self.link.carried_bits());
            self.sink.write(b, half);
        } else {
            self.sink.write(0, 1);
        }
        let rest = end - self.position;
        write_delta(&mut self.sink, &(rest + 1).into());
        self.sink.write_word(&load::<u128>(&self.bytes, self.position, rest), rest);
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
    decode_blocks(
        form,
        input,
        #[inline(always)]
        |bits, count| {
            total += u64::from(count);
            sink.write(bits, count);
            sink.send_if_full()
        },
    )?;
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
    mut output: impl FnMut(u64, u32) -> Result<()>,
) -> Result<()> {
    let mut source = Source::new(form.inlet(input));
    if source.available(1)? == 0 {
        return Err(Error::Empty);
    }
    let limit = if source.read(1)? == 1 { decode_chain(&mut source, &mut output)? } else { SHORT };
    let count = read_count(&mut source, limit)?;
    let count = count.ok_or(Error::Damaged("the last block is too long"))? - 1;
    for count in [count / 2, count.div_ceil(2)] {
        output(source.read(count as u32)?, count as u32)?;
    }
    source.finish()
}

/// Decodes the full blocks, and returns the size that the next would have had.
fn decode_chain(
    source: &mut Source<'_>,
    output: &mut impl FnMut(u64, u32) -> Result<()>,
) -> Result<u64> {
    let mut link = Link::first();
    let (mut shared, _) = link.read(source)?;
    // A block's spill comes with the memory bits of the next.
    let marked = loop {
        let (own, own_shared) = (link, shared);
        link.advance();
        let spill;
        (shared, spill) = link.read(source)?;
        match own.block(own_shared, spill)? {
            block if block.is_eof() => break block,
            block => block.emit(output)?,
        }
    };
    let own = link;
    link.advance();
    let last = own.block(shared, source.read(link.carried_bits())?)?;
    if last.is_eof() {
        return Err(Error::Damaged("the end is marked twice"));
    }
    Block { b: source.read(marked.half)?, ..marked }.emit(output)?;
    last.emit(output)?;
    Ok(2 * u64::from(link.half))
}
