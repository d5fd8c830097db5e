//! What is left of a damaged file.

use std::io::{self, Read, Write};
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
    /// No chunk verifies as the last: the file is cut off, its last chunk is damaged, or reading stopped.
    pub end_is_missing: bool,
    /// Something else follows the last chunk.
    pub has_extra_data: bool,
    /// What is wrong with the armor. Reading stopped there, so later chunks may yet be genuine.
    pub armor_fault: Option<String>,
}

impl Salvage {
    /// Whether the file is just as it was written.
    pub fn is_whole(&self) -> bool {
        self.damaged.is_empty()
            && !self.end_is_missing
            && !self.has_extra_data
            && self.armor_fault.is_none()
    }
}

pub(super) fn salvage(
    opener: &Opener,
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
    threads: usize,
) -> Result<Salvage> {
    let (mut output, mut damaged, mut last) = (Counted(output, 0), Vec::<Range<u64>>::new(), None);
    let mut input = UpToFault(input, None);
    let result = opener.decrypt(&mut input, &mut output, threads, |chunk| {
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
        Err(Error::CutOff) => (true, false),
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
    let is_news = |fault: &Error| !(end_is_missing && matches!(fault, Error::CutOff));
    let armor_fault = input.1.filter(is_news).map(|fault| fault.to_string());
    Ok(Salvage { len: output.1, damaged, end_is_missing, has_extra_data, armor_fault })
}

/// Ends at a fault of the armor and keeps it, so that the chunk before it is still tried.
struct UpToFault<'a>(&'a mut (dyn Read + Send), Option<Error>);

impl Read for UpToFault<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.1.is_none() {
            match self.0.read(out).map_err(Error::reading) {
                Err(fault @ (Error::Armor { .. } | Error::CutOff)) => self.1 = Some(fault),
                result => return Ok(result?),
            }
        }
        Ok(0)
    }
}
