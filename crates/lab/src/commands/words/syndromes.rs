//! Words to their syndromes, and back: Niederreiter's scheme with nothing around it.

use std::io::{Read, Write};
use std::mem;

use nieder_bits::BitWriter;
use nieder_goppa::{Error as Fault, PublicKey, SecretKey};
use nieder_stream::excerpt;

use super::lines::{self, Answers, Entry, on_line, write_word};
use nieder_shell::Result;

const FORM: &str = "a syndrome is a line of hex digits, as `nieder words encrypt` prints it";
pub(super) const OTHER_KEY: &str =
    "check that the line is whole, and that the key is the one it was made for";

/// Syndromes decoded together: enough to spread the decoder's set-up.
const BATCH: usize = 4096;

/// Writes the syndrome of each word, in hex.
pub fn encrypt(key: &PublicKey, input: impl Read, output: impl Write) -> Result<()> {
    let (n, t, mut word) = (key.params().n() as u32, key.params().t() as u32, Vec::new());
    lines::for_each(input, t, output, |entry, output| {
        entry.word(n, t, &mut word)?;
        Ok(writeln!(output, "{}", hex::encode(key.syndrome(&word)?))?)
    })
}

/// Writes the word of each syndrome.
pub fn decrypt(key: &SecretKey, input: impl Read, output: impl Write) -> Result<()> {
    let batch = Batch { key, output, syndromes: BitWriter::new(), lines: Vec::new() };
    lines::for_each(input, key.params().t() as u32, batch, |entry, batch| {
        batch.push(entry)?;
        if batch.lines.len() == BATCH { batch.deliver() } else { Ok(()) }
    })
}

struct Batch<'a, W> {
    key: &'a SecretKey,
    output: W,
    /// At mt bits each.
    syndromes: BitWriter,
    /// The line that each came from.
    lines: Vec<u64>,
}

impl<W> Batch<'_, W> {
    fn push(&mut self, entry: &Entry) -> Result<()> {
        let bits = self.key.params().syndrome_bits();
        let (bytes, spare) = (parse(entry, bits)?, bits.next_multiple_of(8) - bits);
        let (last, whole) = bytes.split_last().expect("a syndrome has bits");
        whole.iter().for_each(|&byte| self.syndromes.write(byte.into(), 8));
        self.syndromes.write((last >> spare).into(), 8 - spare as u32);
        self.lines.push(entry.line);
        Ok(())
    }
}

impl<W: Write> Answers for Batch<'_, W> {
    /// Writes the words, up to a syndrome that has none, and empties the batch.
    fn deliver(&mut self) -> Result<()> {
        let (syndromes, lines) = (mem::take(&mut self.syndromes), mem::take(&mut self.lines));
        let (syndromes, params, mut words) = (syndromes.finish(), self.key.params(), Vec::new());
        let outcome = match self.key.decode_batch(&syndromes, lines.len(), &mut words) {
            Err(Fault::Undecodable { index }) => {
                let (mut before, bits) = (syndromes, index * params.syndrome_bits());
                before.truncate(bits.div_ceil(8));
                if let Some(last) = before.last_mut() {
                    *last &= 0xff << (bits.next_multiple_of(8) - bits);
                }
                self.key.decode_batch(&before, index, &mut words)?;
                let cause = "no word has this syndrome under this key";
                Err(on_line(lines[index], cause).hint(OTHER_KEY))
            }
            other => Ok(other?),
        };
        words.chunks(params.t()).try_for_each(|word| write_word(word, &mut self.output))?;
        self.output.flush()?;
        outcome
    }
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
