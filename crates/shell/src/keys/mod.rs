//! The library's reader of keys, joined to the terminal and to the files of the run.

pub mod passphrase;
pub mod spoken;
mod user;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use nieder_file::{IdentityFile, KeyReader, KeyStore, Kind, Passphrase, classify_argument};
pub use user::User;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::hints::KEEP_IN_A_FILE;
use crate::input::Input;
use crate::terminal::quoted;

/// What messages call the file after `-i`.
pub(crate) const SECRET_KEY: &str = "the secret key";

/// The configuration folder.
pub fn home() -> Result<PathBuf> {
    KeyStore::config_dir().ok_or_else(|| {
        Error::new("there is no home folder to keep keys in").hint("set NIEDER_HOME to a folder")
    })
}

/// A reader of public keys, whose every file is claimed.
pub fn public_reader(cx: &Context) -> KeyReader {
    let reader = reader(cx, "pub", "the public key").asking(User::new(None));
    home().map(KeyStore::new).into_iter().fold(reader, KeyReader::store)
}

/// The same for secret keys, which the `given` passphrase unlocks in place of a prompt.
pub fn secret_reader(given: Option<Passphrase>, cx: &Context) -> KeyReader {
    reader(cx, "key", SECRET_KEY).asking(User::new(given))
}

/// Reads the file after `-i`, and asks for nothing yet.
pub fn read_secret(reader: &KeyReader, path: &Path) -> Result<IdentityFile> {
    refuse_key_as_path(path).and_then(|()| Ok(reader.read_identities(path)?))
}

/// No file is opened in place of a key that follows `-i`.
pub fn refuse_key_as_path(path: &Path) -> Result<()> {
    match classify_argument(&path.to_string_lossy()) {
        Kind::Other => Ok(()),
        _ => {
            Err(Error::usage("-i takes the name of a secret key file, not a key")
                .hint(KEEP_IN_A_FILE))
        }
    }
}

fn reader(cx: &Context, extension: &'static str, role: &'static str) -> KeyReader {
    let (threads, cx) = (cx.thread_limit(), cx.clone());
    KeyReader::default().threads(threads).opener(move |path| {
        match open(path, extension, role, &cx) {
            Ok(input) => Ok(Box::new(input)),
            Err(error) if matches!(path.try_exists(), Ok(false)) => {
                Err(error.into_io(ErrorKind::NotFound))
            }
            Err(error) => Err(error.into()),
        }
    })
}

/// `keygen -o NAME` tempts people to leave out the `extension` later on.
fn open(path: &Path, extension: &str, role: &str, cx: &Context) -> Result<Input> {
    if is_address(&path.to_string_lossy()) {
        let error = Error::new("this is an address, and nieder fetches no recipient or other key");
        return Err(error.about(path.display()).hint(
            "download the public key, check it with its owner, and give that file; \
             to name a file like that, put ./ before it",
        ));
    }
    cx.open_as(Some(path), role).map_err(|error| match path.with_added_extension(extension) {
        meant if !path.exists() && meant.exists() => {
            error.better_hint(format!("did you mean {}?", quoted(&meant)))
        }
        _ => error,
    })
}

/// Whether the argument is a web address or an account, as in `github:NAME`.
fn is_address(text: &str) -> bool {
    let Some((scheme, rest)) = text.trim_start().split_once(':') else { return false };
    let is_forge = ["github", "gitlab", "codeberg"].iter().any(|f| scheme.eq_ignore_ascii_case(f));
    // One letter is a drive of Windows.
    let is_scheme =
        scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    is_forge || (is_scheme && rest.starts_with("//"))
}
