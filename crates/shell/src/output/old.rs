//! The file that an output would replace, and the guards that keep it.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use nieder_file::{Decryptor, Kind, Passphrase, classify, classify_argument, limits};
use nieder_os::{Entry, Facts, Replaces};
use zeroize::Zeroizing;

use super::target::{Content, Old, Target};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::redact::is_base64;

/// Far more than a key file's comments and first keys.
const HEAD_LEN: u64 = 64 << 10;

/// What only the rest of the run can tell of whether the old file may go.
#[derive(Default)]
pub(super) struct Doubts {
    pub(super) old_kind: Option<Kind>,
    holds_something: bool,
    /// The old file, while it may be a locked key.
    locked: Option<Arc<File>>,
    /// What the new file is by its first bytes, if the old one is a private key.
    new_kind: Option<Kind>,
}

/// Refuses to replace a file that this run uses, a key, or any file without leave.
pub(super) fn examine(
    place: &Entry,
    target: Target<'_>,
    name: &str,
    cx: &Context,
) -> Result<(Replaces, Doubts)> {
    let Some(found) = place.facts()? else { return Ok((Replaces::Nothing, Doubts::default())) };
    cx.claims().write(&found, name)?;
    let is_kept = matches!(target.old, Old::Kept);
    let file = match place.open() {
        _ if found.kind != nieder_os::Kind::File => {
            return Err(Error::new("the name is taken, and not by a file").hint("move it away"));
        }
        Err(error) if error.kind() == ErrorKind::PermissionDenied && !is_kept => {
            return Err(key_in_the_way("cannot be read, so it may be a secret key"));
        }
        Err(_) if is_kept => return Err(exists(target.if_exists)),
        file => Arc::new(file?),
    };
    let doubts = Doubts::about(&file, &found, place.name.as_ref(), target.content)?;
    let under_passphrase =
        matches!(target.content, Content::Ciphertext { under_passphrase: true, .. });
    match doubts.old_kind {
        Some(Kind::SecretKey) => Err(key_in_the_way("is a secret key")),
        Some(Kind::OtherPrivateKey) if target.content != Content::Plaintext => {
            Err(key_in_the_way("is a private key"))
        }
        _ if is_kept => Err(exists(target.if_exists)),
        _ if doubts.locked.is_some() && !under_passphrase => Err(may_be_locked()),
        _ if matches!(target.old, Old::ReplacedIfWritable) && place.is_write_protected() => {
            Err(Error::new("the file is write-protected")
                .hint("choose another name, or add --force to replace it"))
        }
        _ => Ok((Replaces::File(file, found), doubts)),
    }
}

impl Doubts {
    fn about(file: &Arc<File>, facts: &Facts, name: &Path, new: Content) -> Result<Self> {
        // A file that could serve as a key is read whole.
        let len = if facts.len <= limits::SECRET_FILE_LEN as u64 { facts.len } else { HEAD_LEN };
        let mut head = Zeroizing::new(Vec::with_capacity(len as usize + 1));
        (&**file).take(len).read_to_end(&mut head)?;
        let is_named_as_key = name.extension().is_some_and(|end| end.eq_ignore_ascii_case("key"));
        let kind = old_kind(&head, is_named_as_key, new);
        let mut doubts =
            Self { old_kind: Some(kind), holds_something: facts.len > 0, ..Self::default() };
        if (kind.is_encrypted() || kind == Kind::ArmorInText) && facts.len <= 2 * HEAD_LEN {
            let old = open(file).map(|old| (old.info().needs_passphrase(), old.plaintext_len()));
            let may_be_key = match old {
                Ok((true, Ok(Some(len)))) => is_named_as_key || (40..=HEAD_LEN).contains(&len),
                Ok((needs_passphrase, _)) => needs_passphrase,
                // A damaged key may yet be mended. This is the Base64 of `-> scrypt` in its place.
                Err(_) => is_named_as_key || head.windows(12).any(|part| part == b"Ci0+IHNjcnlw"),
            };
            doubts.holds_something =
                !matches!(old, Ok((_, Ok(Some(0))))) || kind == Kind::ArmorInText;
            doubts.locked = may_be_key.then(|| file.clone());
        }
        Ok(doubts)
    }

    pub(super) fn open_locked(&mut self, passphrase: &Passphrase) -> Result<()> {
        let Some(file) = self.locked.take() else { return Ok(()) };
        let mut text = Zeroizing::new(Vec::with_capacity(2 * HEAD_LEN as usize));
        let opened =
            open(&file).and_then(|old| Ok(old.decrypt(&[passphrase.clone().into()], &mut *text)?));
        match opened.map(|()| classify(&text)) {
            Ok(Kind::SecretKey | Kind::OtherPrivateKey) => Err(key_in_the_way("is a secret key")),
            Ok(_) => Ok(()),
            Err(_) => Err(may_be_locked()),
        }
    }

    pub(super) fn see_start(&mut self, bytes: &[u8]) {
        if self.old_kind == Some(Kind::OtherPrivateKey) && !bytes.is_empty() {
            self.new_kind
                .get_or_insert_with(|| kind_of(&bytes[..bytes.len().min(HEAD_LEN as usize)]));
        }
    }

    /// Fails unless the whole output has put every doubt to rest.
    pub(super) fn settle(&self, cx: &Context) -> Result<()> {
        if self.locked.is_some() {
            Err(may_be_locked())
        } else if self.old_kind == Some(Kind::OtherPrivateKey) && self.new_kind != self.old_kind {
            Err(key_in_the_way("is a private key, and the new one is none"))
        } else if let (true, Some(pipe)) = (self.holds_something, &cx.claims().empty_pipe) {
            Err(Error::new(format!("{pipe} was empty, so the old file is left as it is"))
                .hint("the command before may have failed; to empty the file, give /dev/null as the input"))
        } else {
            Ok(())
        }
    }
}

/// What the old file is, where a key counts even in a form that no command reads.
fn old_kind(head: &[u8], is_named_as_key: bool, new: Content) -> Kind {
    let kind = kind_of(head);
    // An archive, which has runs of zeros, is not the key that it holds. UTF-16 has single ones.
    if kind == Kind::Binary || head.windows(2).take(HEAD_LEN as usize).any(|two| two == [0, 0]) {
        return kind;
    }
    let mut text = Zeroizing::new(String::with_capacity(head.len()));
    text.extend(head.iter().filter_map(|&c| match c {
        // A tag may stand for a line break, and this byte ends a no-break space.
        b'<' => Some('\n'),
        0xa0 => Some(' '),
        _ => (1..0x80).contains(&c).then_some(char::from(c)),
    }));
    let alone = if head.contains(&0) { classify(text.as_bytes()) } else { kind };
    // A key counts even amid other words, unless a decrypted file deploys such settings anew.
    let is_strict = is_named_as_key || new != Content::Plaintext;
    let within = if is_strict { classify_argument(&text) } else { Kind::Other };
    // Source code and prose mention the label of a private key, but have no line of its Base64.
    let has_body = || text.split(|c| !is_base64(c) && c != '\\').any(|run| run.len() >= 64);
    if within == Kind::OtherPrivateKey && new != Content::Plaintext && has_body() {
        return within.max(kind);
    }
    // A key may have been wrapped.
    text.retain(|c| !matches!(c, '\r' | '\n'));
    if is_strict && within.max(classify_argument(&text)) == Kind::SecretKey {
        return Kind::SecretKey;
    }
    if alone >= Kind::OtherPrivateKey { alone } else { kind }
}

/// In DER, every format of private keys starts with a sequence, and in that a small version number.
fn kind_of(head: &[u8]) -> Kind {
    match head {
        [0x30, 0x82, _, _, 2, 1, 0..=3, ..]
        | [0x30, 0x81, _, 2, 1, 0..=3, ..]
        | [0x30, _, 2, 1, 0..=3, ..] => Kind::OtherPrivateKey,
        _ => classify(head),
    }
}

fn open(mut file: &File) -> Result<Decryptor<&File>> {
    file.rewind()?;
    Ok(Decryptor::from_text(file)?)
}

fn may_be_locked() -> Error {
    key_in_the_way("is under a passphrase, so it may be a locked key")
}

fn key_in_the_way(what: &str) -> Error {
    Error::taken(format!("the file already exists, and {what}"))
        .hint("a key is never replaced: choose another name, or move the file away")
}

pub(super) fn exists(hint: &str) -> Error {
    Error::taken("the file already exists").hint(hint)
}
