//! The likely fix for each error of `nieder-file`.

use std::fmt::Display;

use nieder_file::{Error as Fault, FileInfo, FileKind, Format};

use crate::error::{Error, Result};

/// [`About`](crate::About) for the results of `nieder-file`, which adds the fix as well.
pub trait Explain<T> {
    fn explain(self, file: impl Display) -> Result<T>;
}

impl<T> Explain<T> for Result<T, Fault> {
    fn explain(self, file: impl Display) -> Result<T> {
        self.map_err(|fault| explain(fault).about(file))
    }
}

pub fn explain(fault: Fault) -> Error {
    let fix = fix(fault.cause());
    let error = match fault {
        Fault::Read(error) | Fault::Write(error) => Error::from(error),
        Fault::Store { path, error } => explain(*error).about(path.display()),
        fault => Error::from(fault),
    };
    fix.into_iter().fold(error, Error::hint)
}

/// [`explain`] for a fault in the encrypted file that `info` describes, which tells where a chunk is.
pub fn explain_in(fault: Fault, info: &FileInfo) -> Error {
    const CHUNK_LEN: u64 = 64 << 10;
    const TAG_LEN: u64 = 16;
    const NONCE_LEN: u64 = 16;
    let (&Fault::DamagedChunk { chunk }, &Format::Age { header_len, .. }) = (&fault, &info.format)
    else {
        return explain(fault);
    };
    let (start, next) = (chunk * CHUNK_LEN, (chunk + 1) * CHUNK_LEN);
    let stored = header_len as u64 + NONCE_LEN + start + chunk * TAG_LEN;
    let stored = if info.armored { String::new() } else { format!(", and {stored} in the file") };
    Error::new(format!("{fault}; the chunk is at byte offset {start} in the plaintext{stored}")).hint(format!(
        "get the file again; without another copy, `nieder decrypt --offset {next}` can recover what follows"
    ))
}

fn fix(fault: &Fault) -> Option<&'static str> {
    Some(match fault {
        Fault::Foreign(error) => return error.downcast_ref::<nieder_foreign::Refusal>()?.hint,
        Fault::Empty => "check the name, and that the command or copy that made it succeeded",
        Fault::CutOff => "the copy or download probably stopped early; get the file again",
        Fault::DamagedEnd => "get the file again, and copy it as binary",
        Fault::TrailingData => {
            "nothing is missing: a program added a line ending, padding or another file; cut that off"
        }
        Fault::Encoded("hex") => "decode it first, as with `xxd -r -p`",
        Fault::Encoded(_) => "decode it first, as with `base64 -d`",
        Fault::Sops => "open it with `sops decrypt`, and change its keys with `sops updatekeys`",
        Fault::CommentedOut(_) => {
            "if the key is meant, put it on a line of its own with no # before it"
        }
        Fault::TextAfterKey => "put a # before a name or a note",
        Fault::DamagedHeader(_) | Fault::HeaderMac | Fault::DamagedChunk { .. } => {
            "get the file again, as binary and not as text, or restore it from a backup"
        }
        Fault::Armor(_) => {
            "if it came by mail or chat, use `nieder decrypt --from-text`; or copy it again, unchanged"
        }
        Fault::Ambiguous("armored block") => "save each block in a file of its own",
        Fault::Ambiguous(_) => {
            "save the key that you mean in a file of its own; in a list, start other text with #"
        }
        Fault::Mangled => {
            "get the original and copy it as binary; or make it again with -o in place of >, or as text with -a"
        }
        Fault::NewerVersion { .. } => "upgrade nieder",
        Fault::WrongKind { expected, found } => return wrong_kind(*expected, *found),
        Fault::DamagedKey(why) if why.contains("mistyped") => {
            "compare it with the original or the printed sheet, or use another copy"
        }
        Fault::DamagedKey(_) => {
            "use another copy; `nieder pubkey -i KEY` remakes a public key from its secret key"
        }
        Fault::UnsupportedKey(_) => "use a key from `nieder keygen` or `age-keygen`",
        Fault::Memory { .. } => "free some memory, or use a larger machine",
        Fault::WrongPassphrase => {
            "check the passphrase; case and spaces count, and in a file so does the encoding"
        }
        Fault::EmptyPassphrase => "a few random words make a good one",
        Fault::NotImported(_) => "get the public key file, and run `nieder import KEY.pub` once",
        Fault::NoRecipients => "list age1… recipients one a line, or give a .pub file",
        Fault::MixedPaper
        | Fault::MixedPostQuantum
        | Fault::MixedPassphrase
        | Fault::MixedLabels => "encrypt a separate file for each kind of recipient",
        Fault::Insecure => {
            "add --insecure to study the paper; for real files make a key without --paper"
        }
        Fault::PaperUnsupported(_) => "use a standard key, made without --paper",
        _ => return None,
    })
}

fn wrong_kind(expected: FileKind, found: FileKind) -> Option<&'static str> {
    Some(match (expected, found) {
        (FileKind::PublicKey, FileKind::SecretKey) => {
            "give the .pub file; `nieder pubkey -i KEY` makes it from the secret key"
        }
        (FileKind::PublicKey, _) => "give a .pub file from `nieder keygen`",
        (FileKind::SecretKey, FileKind::PublicKey) => "give the .key file that was made with it",
        (FileKind::SecretKey, _) => "-i takes a .key file; the file to decrypt comes last",
        (FileKind::Encrypted, FileKind::PublicKey | FileKind::SecretKey) => {
            "a key goes after -i, and the encrypted file comes last"
        }
        (FileKind::Encrypted, _) => "check the name; the file may be decrypted already",
        _ => return None,
    })
}
