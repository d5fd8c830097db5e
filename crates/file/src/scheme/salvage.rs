//! What is left of a damaged file.

use std::io::{Read, Write};
use std::ops::Range;

use nieder_age::{CHUNK_LEN, Opener};
use nieder_stream::Counted;

use crate::text::guess;
use crate::{Error, Result};

/// What [`Unlocked::salvage`](crate::Unlocked::salvage) found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Salvage {
    /// The bytes that were written. If the end is missing, the plaintext may have had more.
    pub len: u64,
    /// Where zeros stand for chunks that do not verify. Ranges that touch are joined.
    pub damaged: Vec<Range<u64>>,
    /// No chunk verifies as the last: the file is cut off, or its last chunk or its armor is damaged.
    pub end_is_missing: bool,
    /// Something else follows the last chunk.
    pub has_extra_data: bool,
}

impl Salvage {
    /// Whether the file is just as it was written.
    pub fn is_whole(&self) -> bool {
        self.damaged.is_empty() && !self.end_is_missing && !self.has_extra_data
    }
}

pub(super) fn salvage(
    opener: &Opener,
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
    threads: usize,
) -> Result<Salvage> {
    let (mut output, mut damaged, mut last) = (Counted(output, 0), Vec::<Range<u64>>::new(), None);
    let result = opener.decrypt(input, &mut output, threads, |chunk| {
        // The last chunk may be whole, under something that was added to the file.
        last = guess::without_additions(opener, chunk);
        let (start, end) = (chunk.number * CHUNK_LEN as u64, (chunk.number + 1) * CHUNK_LEN as u64);
        match damaged.last_mut() {
            _ if last.is_some() => return Err(Error::TrailingData),
            Some(before) if before.end == start => before.end = end,
            _ => damaged.push(start..end),
        }
        Ok(())
    });
    let (end_is_missing, has_extra_data) = match result {
        Err(Error::CutOff | Error::Armor { .. }) => (true, false),
        Err(Error::TrailingData) => (false, true),
        result => result.map(|()| (false, false))?,
    };
    output
        .write_all(&last.unwrap_or_default())
        .and_then(|()| output.flush())
        .map_err(Error::Write)?;
    damaged.retain_mut(|range| {
        range.end = range.end.min(output.1);
        !range.is_empty()
    });
    Ok(Salvage { len: output.1, damaged, end_is_missing, has_extra_data })
}
