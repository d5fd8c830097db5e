#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod arithmetic;
mod block;
mod bwt;
mod dictionary;
mod error;
mod frame;
mod model;
mod mtf;
mod predictor;
mod runs;
mod tokens;

use std::io::{Read, Write};

use nieder_stream::{Batch, available_threads, pipeline};

pub use error::Error;
use frame::{Block, Reader};

/// A thread needs up to ten times its block, so this many stay well within 256 MiB.
const MAX_THREADS: usize = 4;

fn workers(threads: usize) -> usize {
    if threads == 0 { available_threads() } else { threads }.min(MAX_THREADS)
}

/// Compresses all of `input` to `output`, and flushes that.
///
/// A `threads` of 0 means all cores. At most four are used, which bounds memory. The output is the
/// same for any count, and exceeds the input by at most 18 bytes and 13 more for each 4 MiB.
///
/// # Errors
/// Only those of `input` and `output`.
pub fn compress(
    mut input: impl Read + Send,
    mut output: impl Write + Send,
    threads: usize,
) -> Result<(), Error> {
    let mut number = 0;
    pipeline(
        workers(threads),
        0,
        Block::default,
        |block| {
            *block = Block::read_text(&mut input, number)?;
            number += 1;
            Ok(if block.is_last() { Batch::Last } else { Batch::More })
        },
        |block| {
            block.compress();
            Ok(())
        },
        |block| block.write(&mut output).map_err(Error::Write),
    )?;
    output.flush().map_err(Error::Write)
}

/// Decompresses all of `input` to `output`, and flushes that. Compressed streams that stand end to
/// end give their contents end to end.
///
/// `threads` is as for [`compress`]. Memory is bounded for any input, but the output is not: a few
/// dozen bytes can stand for 4 MiB. To limit it, pass a writer that fails past your limit.
///
/// # Errors
/// If the input is not whole, undamaged compressed data, or if `input` or `output` fails. By then
/// the blocks before the fault have been written. No block is written before its checksum passes.
pub fn decompress(
    input: impl Read + Send,
    mut output: impl Write + Send,
    threads: usize,
) -> Result<(), Error> {
    let mut reader = Reader::new(input);
    pipeline(
        workers(threads),
        0,
        Block::default,
        |block| {
            let Some(next) = reader.next_block()? else { return Ok(Batch::None) };
            *block = next;
            Ok(Batch::More)
        },
        Block::decompress,
        |block| output.write_all(&block.bytes).map_err(Error::Write),
    )?;
    output.flush().map_err(Error::Write)
}
