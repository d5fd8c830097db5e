//! What several commands ask about an encrypted file.

use std::io::{self, BufRead};

use nieder_file::{FileInfo, FileKind, StanzaKind, internal, limits};

/// A file is as weak as its weakest recipient. `None` if that is of a type which we do not know.
pub fn is_post_quantum(stanzas: &[StanzaKind]) -> Option<bool> {
    let verdicts: Vec<_> = stanzas.iter().map(StanzaKind::is_post_quantum).collect();
    let weakest = [Some(false), None].into_iter().find(|verdict| verdicts.contains(verdict));
    weakest.unwrap_or((!stanzas.is_empty()).then_some(true))
}

/// Whether a file of `size` bytes may be a locked key, so that [`is_key`] has to be asked.
pub fn may_be_key(info: &FileInfo, size: u64) -> bool {
    info.needs_passphrase() && size <= limits::SECRET_FILE_LEN as u64
}

/// Only the plaintext tells a locked key from any other short file under a passphrase.
pub fn is_key(plaintext: &mut impl BufRead) -> io::Result<bool> {
    Ok(internal::kind_of(plaintext.fill_buf()?) == FileKind::SecretKey)
}
