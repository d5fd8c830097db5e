//! Byte streams in 64-bit blocks. The kernel takes whole pairs in mid-run, and the general encoder
//! and decoder take the few blocks at the ends of runs and buffers.

use std::io::{Read, Write};

use nieder_stream::Buffer;
use num_bigint::BigUint;

use super::{Code, Decoder, Encoder, Variant};
use crate::wire::{Bare, Inlet, Outlet};
use crate::word::Arithmetic;
use crate::{Error, Form, Result};

/// Blocks in a buffer: input and output stay within a second-level cache together.
const BLOCKS: usize = 1 << 14;
/// The 1 bit that starts the padding.
const PADDING: u8 = 0x80;

type Block = [u8; 8];

fn widen(block: &Block) -> BigUint {
    u64::from_be_bytes(*block).into()
}

/// Blocks on their way in or out, and perhaps the start of one more.
struct Queue {
    buffer: Buffer,
    len: usize,
}

impl Queue {
    /// Output needs more room than input, since a run adds one block to at least two.
    fn new() -> Self {
        Self { buffer: Buffer::new(16 * BLOCKS), len: 0 }
    }

    fn bytes(&self) -> &[u8] {
        self.buffer.get(0..self.len)
    }

    fn blocks(&self) -> &[Block] {
        self.bytes().as_chunks().0
    }

    /// Returns whether more has come.
    fn fill(&mut self, inlet: &mut dyn Inlet) -> Result<bool> {
        let count = inlet.take(self.buffer.get_mut(self.len..8 * BLOCKS))?;
        self.len += count;
        Ok(count > 0)
    }

    fn room(&mut self, blocks: usize) -> &mut [Block] {
        self.buffer.get_mut(self.len..self.len + 8 * blocks).as_chunks_mut().0
    }

    fn append(&mut self, blocks: &mut Vec<BigUint>) {
        for block in blocks.drain(..) {
            self.len += self.buffer.put(self.len, &block.limb(0).to_be_bytes()).len();
        }
    }

    fn consume(&mut self, blocks: usize) {
        self.buffer.get_mut(0..self.len).copy_within(8 * blocks.., 0);
        self.len -= 8 * blocks;
    }

    /// Sends all but the last `keep` blocks.
    fn send(&mut self, outlet: &mut dyn Outlet, keep: usize) -> Result<()> {
        let count = self.blocks().len().saturating_sub(keep);
        outlet.put(&self.bytes()[..8 * count]).map(|()| self.consume(count))
    }
}

/// Encodes all the bytes of `input` in big-endian 64-bit blocks.
///
/// The byte 0x80 and up to seven zeros always complete the last block, so L bytes make
/// n = ⌊L / 8⌋ + 1 blocks.
pub fn encode(variant: Variant, form: Form, input: impl Read, output: impl Write) -> Result<()> {
    encode_with(Code::new(variant, 64)?, &mut Bare(input), &mut *form.outlet(output))
}

fn encode_with(code: Code, inlet: &mut dyn Inlet, outlet: &mut dyn Outlet) -> Result<()> {
    let mut encoder = Encoder::new(code);
    let (mut input, mut output, mut settled) = (Queue::new(), Queue::new(), Vec::new());
    while input.fill(inlet)? {
        // One block stays behind: with the padded one, it may be among the tight code's last two.
        let count = input.blocks().len().saturating_sub(1);
        let mut blocks = &input.blocks()[..count];
        while let Some(block) = blocks.first() {
            let taken = encoder.bulk(blocks, output.room(blocks.len()));
            output.len += 8 * taken;
            if taken == 0 {
                encoder.symbol(widen(block), &mut settled);
                output.append(&mut settled);
            }
            blocks = &blocks[taken.max(1)..];
        }
        input.consume(count);
        output.send(outlet, 0)?;
    }
    let mut last = [input.bytes(), &[PADDING]].concat();
    last.resize(last.len().next_multiple_of(8), 0);
    output.append(&mut encoder.finish_with(last.as_chunks().0.iter().map(widen))?);
    outlet.close(output.bytes(), 0)
}

/// Decodes what [`encode`] wrote, which must be all of `input`.
///
/// The message is written as it is decoded, so an error may follow a part of it.
pub fn decode(variant: Variant, form: Form, input: impl Read, output: impl Write) -> Result<()> {
    decode_with(Code::new(variant, 64)?, &mut *form.inlet(input), &mut Bare(output))
}

fn decode_with(code: Code, inlet: &mut dyn Inlet, outlet: &mut dyn Outlet) -> Result<()> {
    let mut decoder = Decoder::new(code);
    let (mut input, mut output, mut settled) = (Queue::new(), Queue::new(), Vec::new());
    if !input.fill(inlet)? {
        return Err(Error::Empty);
    }
    loop {
        // A last byte with spare bits completes no block.
        let count = (input.len - usize::from(inlet.spare().unwrap_or(0) > 0)) / 8;
        let mut blocks = &input.blocks()[..count];
        while let Some(block) = blocks.first() {
            let taken = decoder.bulk(blocks, output.room(blocks.len()));
            output.len += 8 * taken;
            if taken == 0 {
                decoder.push(widen(block), &mut settled)?;
                output.append(&mut settled);
            }
            blocks = &blocks[taken.max(1)..];
        }
        input.consume(count);
        // The last block so far may turn out to hold the padding.
        output.send(outlet, 1)?;
        if !input.fill(inlet)? {
            break;
        }
    }
    if !decoder.is_finished() {
        return Err(Error::CutOff);
    }
    if input.len > 0 {
        return Err(Error::TrailingData);
    }
    let last = output.bytes();
    match last.iter().rposition(|&byte| byte != 0) {
        Some(end) if last[end] == PADDING => outlet.close(&last[..end], 0),
        _ => Err(Error::Damaged("the last block has no padding")),
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Real runs are gigabytes long, so this shortens them.
    #[test]
    fn the_kernel_hands_over_at_the_end_of_a_run() {
        let mut data = [0; 400];
        ChaCha8Rng::seed_from_u64(2).fill_bytes(&mut data);
        for variant in [Variant::Sole, Variant::Tight, Variant::Lose] {
            for (steps, blocks) in (1..8).flat_map(|steps| (0..=50).map(move |n| (steps, n))) {
                let code = Code { steps, ..Code::new(variant, 64).unwrap() };
                let message = &data[..8 * blocks];
                let (mut encoded, mut back) = (Vec::new(), Vec::new());
                encode_with(code.clone(), &mut Bare(message), &mut Bare(&mut encoded)).unwrap();

                let padded = [message, &[PADDING, 0, 0, 0, 0, 0, 0, 0]].concat();
                let wide = |bytes: &[u8]| Vec::from_iter(bytes.as_chunks().0.iter().map(widen));
                assert_eq!(wide(&encoded), code.encode(&wide(&padded)).unwrap());

                decode_with(code, &mut Bare(&encoded[..]), &mut Bare(&mut back)).unwrap();
                assert_eq!(back, message);
            }
        }
    }
}
