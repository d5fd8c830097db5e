//! Why a chunk does not verify. This only chooses the message: nothing of the chunk is released,
//! and all that is looked at is ciphertext.

use super::FILE;
use crate::Error;

/// How many bytes are authenticated in the search for a file's true end. That covers every length
/// of a small chunk, and 256 lengths of a full one.
const SEARCH_BUDGET: usize = 16 << 20;

/// The cause, if the evidence shows one. `is_last` tells whether bytes verify as the file's end.
pub(super) fn cause(
    number: u64,
    chunk: &[u8],
    mut is_last: impl FnMut(&[u8]) -> bool,
) -> Option<Error> {
    let &last = chunk.last()?;
    let padding = chunk.iter().rposition(|&byte| byte != last).map_or(0, |at| at + 1);
    let second_file = memchr::memmem::find(chunk, FILE.magic);
    // The tag may end in the padding's byte by chance.
    let likely = second_file.into_iter().chain(padding..chunk.len().min(padding + 3));
    let mut ends = likely.chain((0..chunk.len()).rev().take(SEARCH_BUDGET / chunk.len()));
    if ends.any(|end| is_last(&chunk[..end])) {
        return Some(Error::TrailingData);
    }
    // A conversion spoils the first chunk too, so text in a later one has some other cause.
    (number == 0 && was_text(chunk)).then_some(Error::Mangled)
}

/// Whether the bytes have a property that random ones have less than once in 2^32 times, and which
/// a stretch of zeros or other filler does not explain.
fn was_text(chunk: &[u8]) -> bool {
    let (len, mut counts) = (chunk.len(), [0; 256]);
    chunk.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    // Over 40% of random bytes are no part of valid UTF-8. Here, the ends may cut a character.
    let invalid: usize = chunk.utf8_chunks().map(|part| part.invalid().len()).sum();
    let is_utf8 = len >= 64 && invalid <= len / 32 + 2;
    // A shell drops zero bytes, and a change of line endings leaves only one kind.
    let lacks_one = b"\0\r\n".iter().any(|&byte| counts[usize::from(byte)] == 0);
    let most = counts.into_iter().max().unwrap_or(0);
    (is_utf8 && most < len * 2 / 3) || (lacks_one && len >= 8192 && most < len / 50)
}
