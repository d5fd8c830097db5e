//! One block through the whole pipeline, by whichever method makes it smallest.

use crate::{bwt, model, runs, tokens};

/// The length of every block but a stream's last, which is shorter.
pub(crate) const BLOCK_LEN: usize = 1 << 22;

const _: () = assert!(BLOCK_LEN <= bwt::MAX_LEN && BLOCK_LEN.ilog2() as usize <= model::MAX_DIGITS);

/// The method of a payload that is the bytes as they are.
const STORED: u8 = 0;
/// The bytes, sorted and coded.
const PLAIN: u8 = 1;
/// The count of dictionary tokens, then the tokens, sorted and coded. It is the last method.
pub(crate) const DICTIONARY: u8 = 2;

/// Returns the method and the payload, which is shorter than `text` unless it is stored.
pub(crate) fn encode(text: Vec<u8>) -> (u8, Vec<u8>) {
    let mut best = None;
    let mut limit = text.len();
    if let Some(tokens) = tokens::encode(&text) {
        let count = (tokens.len() as u32).to_le_bytes();
        if let Some(payload) = pack(&count, &tokens, limit) {
            if is_long_prose(text.len(), tokens.len()) {
                return (DICTIONARY, payload);
            }
            limit = payload.len();
            best = Some((DICTIONARY, payload));
        }
    }
    let plain = pack(&[], &text, limit).map(|payload| (PLAIN, payload));
    plain.or(best).unwrap_or((STORED, text))
}

/// Whether to spare the second trial, which would take twice as long as the first. Only text that
/// is nearly all English words shrinks this far.
fn is_long_prose(len: usize, tokens: usize) -> bool {
    len >= 1 << 18 && tokens <= len / 2
}

/// `prefix`, the sort's start rows and the code of its column, if they are under `limit` bytes.
fn pack(prefix: &[u8], bytes: &[u8], limit: usize) -> Option<Vec<u8>> {
    if bytes.is_empty() {
        return None;
    }
    let (column, starts) = bwt::forward(bytes);
    if runs::is_noise(&column) {
        return None;
    }
    let mut payload = prefix.to_vec();
    payload.extend(starts.into_iter().flat_map(u32::to_le_bytes));
    runs::encode(&column, &mut payload, limit)?;
    Some(payload)
}

/// The `len` bytes that `payload` stands for, or `None` if it is malformed. `len` is at most
/// `BLOCK_LEN`.
pub(crate) fn decode(method: u8, payload: Vec<u8>, len: usize) -> Option<Vec<u8>> {
    match method {
        STORED => (payload.len() == len).then_some(payload),
        PLAIN => unpack(&payload, len),
        DICTIONARY => {
            let (&count, rest) = payload.split_first_chunk()?;
            let count = Some(u32::from_le_bytes(count) as usize).filter(|&count| count < len)?;
            tokens::decode(&unpack(rest, count)?, len)
        }
        _ => None,
    }
}

fn unpack(payload: &[u8], len: usize) -> Option<Vec<u8>> {
    let (starts, code) = payload.split_at_checked(4 * bwt::start_count(len))?;
    let starts: Vec<u32> = starts.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    bwt::inverse(runs::decode(code, len)?, &starts)
}
