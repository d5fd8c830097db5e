//! What a header shows with no key.

use std::fmt;

use nieder_stream::excerpt;

use crate::{CodecKind, Fingerprint, KeyKind, ParameterSet, Stanza, paper};

/// What the header of an encrypted file says. None of it is authenticated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Whether the file is ASCII text.
    pub armored: bool,
    /// Its format.
    pub format: Format,
    /// The recipients of an age file. A stanza that is only grease, as rage adds, is left out.
    pub recipients: Vec<RecipientInfo>,
    /// If a passphrase opens the file, the base-two logarithm of scrypt's cost.
    pub work_factor: Option<u8>,
}

/// The format of an encrypted file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Format {
    /// age v1, with the length of its header in bytes, without armor.
    Age { header_len: usize },
    /// A paper file, with the key that it is encrypted to, and how bits became words.
    Paper { kind: KeyKind, fingerprint: Fingerprint, codec: CodecKind },
}

/// The kind of one recipient. It displays as its name and set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct RecipientInfo {
    /// The name of its stanza, escaped and cut short for printing.
    pub name: String,
    /// The parameters of one of our keys, if this release has them.
    pub set: Option<ParameterSet>,
    /// Whether the kind is meant to withstand a quantum computer, if that is known.
    pub post_quantum: Option<bool>,
    /// What an SSH or tagged stanza says of its key. For SSH and `piv-p256` that is the key's
    /// [`tag`](crate::Recipient::tag). The other tagged stanzas hash that with their own share.
    pub tag: Option<String>,
}

impl FileInfo {
    pub(super) fn of_age(header: &nieder_age::Header, armored: bool) -> Self {
        let real = header.stanzas().iter().filter(|stanza| !stanza.name().ends_with("-grease"));
        let (format, work_factor) =
            (Format::Age { header_len: header.size() }, header.work_factor());
        Self { armored, format, recipients: real.map(RecipientInfo::of).collect(), work_factor }
    }

    pub(super) fn of_paper(header: &paper::Header, armored: bool) -> Self {
        let &paper::Header { n, t, codec, fingerprint, .. } = header;
        let (kind, fingerprint) = (KeyKind::Paper { n, t }, Fingerprint(fingerprint));
        let format = Format::Paper { kind, codec, fingerprint };
        Self { armored, format, recipients: Vec::new(), work_factor: None }
    }

    /// Whether a passphrase opens the file, and not a key.
    pub fn needs_passphrase(&self) -> bool {
        self.work_factor.is_some()
    }

    /// Whether an age file withstands a quantum computer, if that is known. It is as weak as its
    /// weakest recipient.
    pub fn is_post_quantum(&self) -> Option<bool> {
        let has = |verdict| self.recipients.iter().any(|each| each.post_quantum == verdict);
        [Some(false), None, Some(true)].into_iter().find(|&verdict| has(verdict)).flatten()
    }
}

impl RecipientInfo {
    fn of(stanza: &Stanza) -> Self {
        let first = stanza.arguments().next().filter(|_| stanza.name() == "nieder-v1");
        let set = ParameterSet::ALL.iter().copied().find(|set| Some(set.name()) == first);
        let name = stanza.name().trim_start_matches("age-encryption.org/");
        let has_tag = name.starts_with("ssh-") || name.contains("p256");
        let tag = stanza.arguments().next().filter(|_| has_tag).map(excerpt);
        let post_quantum = match name {
            "X25519" | "ssh-ed25519" | "ssh-rsa" | "piv-p256" | "p256tag" | "p256tagv2" => {
                Some(false)
            }
            "mlkem768x25519" | "scrypt" | "mlkem768p256tag" | "mlkem768p256tagv2" => Some(true),
            _ => set.map(|_| true),
        };
        Self { name: excerpt(stanza.name()), set, post_quantum, tag }
    }
}

impl fmt::Display for RecipientInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.set.map_or(Ok(()), |set| write!(f, " {set}"))
    }
}
