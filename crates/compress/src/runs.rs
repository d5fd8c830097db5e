//! The stages after the sort: move-to-front, run lengths and arithmetic coding, in one pass.
//!
//! A run of equal bytes is a move-to-front rank followed by zeros, so it is coded as that rank
//! and its length. The first symbol goes out as a plain byte, after which no rank is ever zero.

use crate::arithmetic::{Decoder, Encoder};
use crate::model::Model;

/// Whether `column` has as few repeats and as even a spread as random bytes, so that coding it
/// would be wasted time.
pub(crate) fn is_noise(column: &[u8]) -> bool {
    let mean = column.len() / 256;
    let repeats = column.iter().zip(&column[1..]).filter(|(a, b)| a == b).count();
    if repeats.abs_diff(mean) > mean / 16 {
        return false;
    }
    let mut counts = [0usize; 256];
    for &byte in column {
        counts[usize::from(byte)] += 1;
    }
    counts.iter().all(|count| count.abs_diff(mean) <= mean / 16)
}

/// Appends the code of `column`, which is not empty. Gives up once `out` reaches `limit` bytes.
pub(crate) fn encode(column: &[u8], out: &mut Vec<u8>, limit: usize) -> Option<()> {
    let mut model = Model::new(column[0]);
    out.push(column[0]);
    let mut coder = Encoder::new(out);
    let mut runs = column.chunk_by(|a, b| a == b).peekable();
    while let Some(run) = runs.next() {
        model.length(&mut coder, run.len());
        if let Some(next) = runs.peek() {
            model.rank(&mut coder, model.list().rank(next[0]));
        }
        if coder.output_len() >= limit {
            return None;
        }
    }
    coder.finish();
    (out.len() < limit).then_some(())
}

/// The `len` bytes that `code` stands for, or `None` if it is no such code.
pub(crate) fn decode(code: &[u8], len: usize) -> Option<Vec<u8>> {
    let (&first, code) = code.split_first()?;
    let (words, []) = code.as_chunks() else { return None };
    let mut model = Model::new(first);
    let mut coder = Decoder::new(words);
    let mut column = vec![0; len];
    let mut filled = 0;
    loop {
        let end = filled + model.length(&mut coder, 0);
        if end > len || coder.overran() {
            return None;
        }
        column[filled..end].fill(model.list().symbol(0));
        filled = end;
        if filled == len {
            return coder.finished().then_some(column);
        }
        model.rank(&mut coder, 0);
    }
}
