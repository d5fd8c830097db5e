//! The likely fix for each error of `nieder-file`.

use nieder_file::{Error, Kind, Problem};

pub(crate) fn for_error(error: &Error) -> Option<&'static str> {
    if let Some(refusal) = error.detail::<nieder_foreign::Refusal>() {
        return refusal.hint;
    }
    Some(match error {
        Error::Foreign(_) => return for_problem(error.detail()?),
        Error::CutOff => "the copy or download probably stopped early; get the file again",
        Error::DamagedEnd => "get the file again, and copy it as binary",
        Error::TrailingData => {
            "nothing is missing: a program added a line ending, padding or another file; cut that off"
        }
        Error::DamagedHeader(_) | Error::HeaderMac => {
            "nothing can be saved from this copy: get the file again, as binary, or restore it from a backup"
        }
        Error::DamagedChunk { .. } => {
            "get the file again, as binary and not as text, or restore it from a backup"
        }
        Error::Armor { .. } => FROM_TEXT,
        Error::NewerVersion { .. } => "upgrade nieder",
        Error::DamagedKey(_) => {
            "use another copy; `nieder pubkey -i KEY` remakes a public key from its secret key"
        }
        Error::UnsupportedKey(_) => "use a key from `nieder keygen` or `age-keygen`",
        Error::Memory { .. } => "free some memory, or use a larger machine",
        Error::WrongPassphrase => {
            "check the passphrase; case and spaces count, and in a file so does the encoding"
        }
        Error::EmptyPassphrase => "a few random words make a good one",
        Error::NoRecipients => "list age1… recipients one a line, or give a .pub file",
        Error::MixedPostQuantum | Error::MixedPassphrase | Error::MixedLabels => SEPARATE_FILES,
        _ => return None,
    })
}

const FROM_TEXT: &str =
    "if it came by mail or chat, use `nieder decrypt --from-text`; or copy it again, unchanged";
pub const SEPARATE_FILES: &str = "encrypt a separate file for each kind of recipient";
pub(crate) const KEEP_IN_A_FILE: &str =
    "a secret key in an argument can be seen by other users; keep it in a file";

fn for_problem(problem: &Problem) -> Option<&'static str> {
    Some(match problem {
        Problem::Empty => "check the name, and that the command or copy that made it succeeded",
        Problem::WrongKind { expected, found } => return for_wrong_kind(*expected, *found),
        Problem::CommentedOut(_) | Problem::JoinedLines | Problem::KeyAfterCarriageReturn => {
            "if the key is meant, put it on a line of its own with no # before it"
        }
        Problem::Mangled => {
            "get the original and copy it as binary; or make it again with -o in place of >, or as text with -a"
        }
        Problem::Base64 => "decode it first, as with `base64 -d`",
        Problem::Hex => "decode it first, as with `xxd -r -p`",
        Problem::UnmarkedUtf16 => "save it as UTF-8",
        Problem::MixedEncodings => "save each file as UTF-8 before you join them",
        Problem::Base64Mail => "save that part or attachment with your mail program first",
        Problem::TextAroundSecret => "give the key a line of its own, and start all others with #",
        Problem::TextBeforeHeader(_) => {
            "a login script or a log may have written them; cut them off, as with `tail -c`"
        }
        Problem::Sops => "open it with `sops decrypt`, and change its keys with `sops updatekeys`",
        Problem::ArmorAmidText { .. } | Problem::DamagedArmor => FROM_TEXT,
        Problem::SeveralBlocks => "save each block in a file of its own",
        Problem::SeveralKeys => {
            "save the key that you mean in a file of its own; in a list, start other text with #"
        }
        Problem::Mistyped(_) => {
            "compare it with the original or the printed sheet, or use another copy"
        }
        Problem::EscapedLineBreaks => "undo the escapes, as with `printf %b`, or `jq -r` for JSON",
        Problem::KeyAsPath => {
            "give a recipient with -r; to name a file like that, put ./ before it"
        }
        Problem::TextAfterKey => "put a # before a name or a note",
        Problem::SshPrefix => "start the line with the key's type, such as ssh-ed25519",
        Problem::Ssh2Form => "convert it with `ssh-keygen -i -f FILE`",
        Problem::PuttyForm => "convert it with `puttygen FILE -O private-openssh -o KEY`",
        Problem::Expired | Problem::BadExpiry => "mend the date, or take the key off the list",
        Problem::Folder => "-R takes every .pub file in a folder",
        Problem::NoPubFile => "subfolders are not searched; to give a list, name its file",
        Problem::NotAFile => "put the key in its place; -R FOLDER takes every .pub file there",
        Problem::UnusedKeyFile => "give it a name that ends in .pub, or move it away",
        Problem::NotImported(_) => {
            "get each public key file, and run `nieder import KEY.pub` or put it beside the list"
        }
        Problem::MixedPaper => SEPARATE_FILES,
        Problem::Insecure => {
            "add --insecure to study the paper; for real files make a key without --paper"
        }
        Problem::PaperUnsupported(_) => "use a standard key, made without --paper",
        Problem::NotPaper => "make one with `nieder keygen --paper 2048,29 -o NAME`",
        _ => return None,
    })
}

fn for_wrong_kind(expected: Kind, found: Kind) -> Option<&'static str> {
    let is_secret = matches!(found, Kind::SecretKey | Kind::OtherPrivateKey);
    Some(match expected {
        Kind::PublicKey if is_secret => {
            "give the .pub file; `nieder pubkey -i KEY` makes it from the secret key"
        }
        Kind::PublicKey => "give a .pub file from `nieder keygen`",
        Kind::SecretKey if found == Kind::PublicKey => "give the .key file that was made with it",
        Kind::SecretKey => "-i takes a .key file; the file to decrypt comes last",
        _ if is_secret || found == Kind::PublicKey => {
            "a key goes after -i, and the encrypted file comes last"
        }
        _ => {
            "check the name; it may be decrypted already. If its start is damaged, nothing can be saved"
        }
    })
}
