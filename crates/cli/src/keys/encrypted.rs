//! What several commands ask about an encrypted file.

use nieder_file::StanzaKind;

/// A file is as weak as its weakest recipient. `None` if that is of a type which we do not know.
pub(crate) fn is_post_quantum(stanzas: &[StanzaKind]) -> Option<bool> {
    let verdicts: Vec<_> = stanzas.iter().map(StanzaKind::is_post_quantum).collect();
    let weakest = [Some(false), None].into_iter().find(|verdict| verdicts.contains(verdict));
    weakest.unwrap_or((!stanzas.is_empty()).then_some(true))
}
