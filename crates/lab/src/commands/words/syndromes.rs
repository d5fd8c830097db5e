//! Words to their syndromes, and back: Niederreiter's scheme with nothing around it.

use std::io::{Read, Write};
use std::mem;

use nieder_bits::BitWriter;
use nieder_goppa::{Error as Fault, PublicKey, SecretKey};
use nieder_stream::excerpt;

use super::lines::{self, Entry, on_line, write_word};
use nieder_shell::Result;

const FORM: &str = "a syndrome is a line of hex digits, as `nieder words encrypt` prints it";
pub(super) const OTHER_KEY: &str =
    "check that the line is whole, and that the key is the one it was made for";

/// Syndromes decoded together: enough to spread the decoder's set-up.
const BATCH: usize = 4096;

/// Writes the syndrome of each word, in hex.
pub fn encrypt(key: &PublicKey, input: impl Read, mut output: impl Write) -> Result<()> {
    let (n, t, mut word) = (key.params().n(), key.params().t(), Vec::new());
    let digits = 2 * key.params().syndrome_bits().div_ceil(8);
    let mut line = vec![b'\n'; digits + 1];
    lines::for_each(input, t, |entry| {
        let Some(entry) = entry else { return Ok(output.flush()?) };
        entry.word((n, t), 0, &mut word)?;
        hex::encode_to_slice(key.syndrome(&word)?, &mut line[..digits])?;
        Ok(output.write_all(&line)?)
    })
}

/// Writes the word of each syndrome.
pub fn decrypt(key: &SecretKey, input: impl Read, mut output: impl Write) -> Result<()> {
    let mut batch = Vec::new();
    lines::for_each(input, key.params().t(), |entry| {
        if let Some(entry) = entry {
            batch.push((entry.line, parse(entry, key.params().syndrome_bits())?));
            if batch.len() < BATCH {
                return Ok(());
            }
        }
        answer(key, &mem::take(&mut batch), &mut output)
    })
}

/// Writes the words of the syndromes from these lines, up to one that has none.
fn answer(key: &SecretKey, lines: &[(u64, Vec<u8>)], output: &mut impl Write) -> Result<()> {
    let (bits, mut packed, mut words) =
        (key.params().syndrome_bits(), BitWriter::new(), Vec::new());
    let spare = bits.next_multiple_of(8) - bits;
    for (last, whole) in lines.iter().filter_map(|(_, bytes)| bytes.split_last()) {
        packed.write_bytes(whole);
        packed.write((last >> spare).into(), 8 - spare as u32);
    }
    let outcome = key.decode_batch(&packed.finish(), lines.len(), &mut words);
    if let Err(Fault::Undecodable { index }) = outcome {
        let error = on_line(lines[index].0, "no word has this syndrome under this key");
        return answer(key, &lines[..index], output).and(Err(error.hint(OTHER_KEY)));
    }
    outcome?;
    words.chunks(key.params().t()).try_for_each(|word| write_word(word, output))?;
    Ok(output.flush()?)
}

/// The bytes of a line that should be a syndrome of this many `bits`.
pub(super) fn parse(entry: &Entry, bits: usize) -> Result<Vec<u8>> {
    let len = bits.div_ceil(8);
    let item = entry.only_item("syndrome").map_err(|error| error.hint(FORM))?;
    let digits = item.strip_prefix(b"0x").or(item.strip_prefix(b"0X")).unwrap_or(item);
    if !digits.iter().all(u8::is_ascii_hexdigit) {
        return Err(entry.error(format!("\"{}\" is not hex", excerpt(item))).hint(FORM));
    }
    if digits.len() != 2 * len {
        let (found, expected) = (digits.len(), 2 * len);
        let cause = format!("the syndrome has {found} hex digits and must have {expected}");
        return Err(entry.error(cause).hint(OTHER_KEY));
    }
    let bytes = hex::decode(digits)?;
    if bytes[len - 1].trailing_zeros() < (8 * len - bits) as u32 {
        let cause = format!("a bit is set after the {bits} of a syndrome under this key");
        return Err(entry.error(cause).hint(OTHER_KEY));
    }
    Ok(bytes)
}
