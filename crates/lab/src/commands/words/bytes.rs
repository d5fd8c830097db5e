//! Bytes to words, and back.

use std::io::{Read, Write};

use nieder_constant_weight::{Codec, Decoder, Encoder, Error as Fault};
use nieder_stream::fill_at_least;

use super::lines::{self, write_word};
use nieder_shell::{Error, Result};

const READ_LEN: usize = 64 * 1024;

/// Writes a line for each word of `input`, as soon as its bytes have come.
pub fn encode(codec: &Codec, mut input: impl Read, mut output: impl Write) -> Result<()> {
    let (mut encoder, mut buffer) = (Encoder::new(codec), vec![0; READ_LEN]);
    loop {
        let len = fill_at_least(&mut input, &mut buffer, 1)?;
        encoder.push(&buffer[..len]);
        if len == 0 {
            encoder.close();
        }
        while let Some(word) = encoder.next_word() {
            write_word(word, &mut output)?;
        }
        output.flush()?;
        if len == 0 {
            return Ok(());
        }
    }
}

/// Writes the message, of `len` bytes if that is known, that a list of words carries.
pub fn decode(
    codec: &Codec,
    len: Option<u64>,
    input: impl Read,
    mut output: impl Write,
) -> Result<()> {
    let (mut decoder, mut word, mut bytes) = (Decoder::new(codec, len), Vec::new(), Vec::new());
    lines::for_each(input, codec.t(), |entry| {
        let Some(entry) = entry else {
            decoder.take(&mut bytes);
            output.write_all(bytes.drain(..).as_slice())?;
            return Ok(output.flush()?);
        };
        entry.word((codec.n(), codec.t()), 0, &mut word)?;
        decoder.push(&word).map_err(|fault| entry.error(&fault).hint(fix(&fault)))
    })?;
    let rest = decoder.finish().map_err(|fault| Error::new(&fault).hint(fix(&fault)))?;
    Ok(output.write_all(&rest)?)
}

fn fix(fault: &Fault) -> &'static str {
    match fault {
        Fault::TooFewWords => "the list may be cut off; or check --bytes and --codec",
        _ => "check --bytes and --codec, or leave --bytes out",
    }
}
