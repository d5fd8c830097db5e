//! What `decrypt --check` and `--salvage` find in a damaged file.

use std::io::{self, Read, Seek, SeekFrom};

use nieder_file::{Salvage, Unlocked};
use nieder_shell::output::Output;
use nieder_shell::{Error, Result};

use crate::encrypted::Encrypted;

/// Armor has no offsets to go by once a line is broken, but any Base64 in that line keeps them.
pub(crate) const MEND_ARMOR: &str = "if it came by mail, add --from-text; or else, in a copy, fill each \
    broken line with any 64 letters, and `decrypt --salvage` saves the rest";

/// The length of the plaintext, or else an error that gives every damaged range.
pub(crate) fn whole_len(found: &Salvage) -> Result<u64> {
    if let (Some(fault), true) = (&found.armor_fault, found.end_is_missing) {
        return Err(Error::new(format!("{fault}; what follows was not read")).hint(MEND_ARMOR));
    }
    let ranges = found.damaged.iter().map(|range| format!("{} to {}", range.start, range.end - 1));
    let ranges = Vec::from_iter(ranges).join(", ");
    let faults = [
        (!ranges.is_empty()).then(|| {
            format!("the file is damaged, and does not verify at bytes {ranges} of the plaintext")
        }),
        (found.end_is_missing).then(|| {
            format!(
                "the file is cut off after {} bytes of plaintext, or its end is damaged",
                found.len
            )
        }),
        (found.has_extra_data).then(|| nieder_file::Error::TrailingData.to_string()),
        found.armor_fault.clone(),
    ];
    let cause = Vec::from_iter(faults.into_iter().flatten()).join("; ");
    match found {
        _ if found.is_whole() => Ok(found.len),
        _ if is_all_lost(found) => Err(Error::new(cause).hint(
            "no chunk verifies, as when the nonce is damaged or bytes were added or lost, \
             so nothing can be saved from this copy as it is",
        )),
        _ => Err(Error::new(cause)
            .hint("get the file again, or save the rest with `nieder decrypt --salvage`")),
    }
}

fn is_all_lost(found: &Salvage) -> bool {
    found.end_is_missing
        && found.damaged.iter().map(|range| range.end - range.start).sum::<u64>() == found.len
}

/// Keeps the output unless nothing is genuine, and fails unless all is.
pub(crate) fn salvage(file: Unlocked<Encrypted<'_>>, mut output: Output) -> Result<()> {
    let found = file.salvage(&mut output)?;
    let verdict = whole_len(&found).map(drop);
    if is_all_lost(&found) {
        return verdict;
    }
    let hint =
        format!("{} holds all that is genuine, with zeros for each damaged range", output.name());
    let read_all = found.armor_fault.is_none() || !found.end_is_missing;
    output
        .finish()
        .and(verdict.map_err(|error| if read_all { error.better_hint(hint) } else { error }))
}

/// Reads zeros in place of what the disk cannot give, so that only those chunks fail. It reports the
/// first such error.
pub(crate) struct PastBadSectors<R> {
    pub(crate) source: R,
    pub(crate) has_reported: bool,
}

impl<R: Read + Seek> Read for PastBadSectors<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        const PAGE_LEN: u64 = 4096;
        self.source.read(out).or_else(|error| {
            let Ok(at) = self.source.stream_position() else { return Err(error) };
            let end = self.source.seek(SeekFrom::End(0))?;
            // The first page holds the header, without which nothing follows.
            if !(PAGE_LEN..end).contains(&at) {
                return Err(error);
            }
            if !std::mem::replace(&mut self.has_reported, true) {
                Error::from(error)
                    .better_hint(format!(
                        "this is at byte {at}; what cannot be read counts as damaged"
                    ))
                    .report();
            }
            let len = (end.min((at + 1).next_multiple_of(PAGE_LEN)) - at).min(out.len() as u64);
            out[..len as usize].fill(0);
            self.source.seek(SeekFrom::Start(at + len)).map(|_| len as usize)
        })
    }
}

impl<R: Seek> Seek for PastBadSectors<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}
