//! Reading and writing one key file.

use std::path::Path;
use std::sync::OnceLock;

use nieder_file::{
    Error as Fault, Identity, IdentityFile, Passphrase, ProtectedKeys, PublicKey, Recipient,
    SecretKey,
};

use super::explain::Explain;
use super::passphrase;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::output::{Content, Output, Target};
use crate::system::{FileId, identity};
use crate::terminal::{note, quoted};

/// Tries at a key's prompt.
const TRIES: usize = 3;

/// A secret key file that has been read, and may still be locked.
pub(crate) struct KeyFile {
    pub(crate) name: String,
    pub(super) id: Option<FileId>,
    keys: IdentityFile,
    /// What came of unlocking it, which is tried once.
    unlocked: OnceLock<Result<Vec<Identity>>>,
}

impl KeyFile {
    pub(crate) fn read(path: &Path, cx: &mut Context) -> Result<Self> {
        Self::read_or_pass(path, cx)?
    }

    /// The inner error is for a file that holds only keys which nieder cannot use.
    pub(super) fn read_or_pass(path: &Path, cx: &mut Context) -> Result<Result<Self>> {
        if key_text(path).is_some() {
            return Err(Error::usage("-i takes the name of a secret key file, not a key").hint(
                "a secret key in an argument can be seen by other users; keep it in a file",
            ));
        }
        let input = open_key(path, "key", "the secret key", cx)?;
        let keys = IdentityFile::read(&input);
        let unusable = keys.as_ref().is_err_and(|fault| {
            matches!(fault.cause(), Fault::UnsupportedKey(_) | Fault::NewerVersion { .. })
        });
        let (name, id) = (input.name(), identity(input.file()));
        let file =
            keys.explain(&name).map(|keys| Self { name, id, keys, unlocked: OnceLock::new() });
        if unusable { Ok(file) } else { file.map(Ok) }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.id.is_some() && self.id == other.id
    }

    /// Whether the file is under a passphrase that has not been tried yet.
    pub(super) fn is_locked(&self) -> bool {
        matches!(self.keys, IdentityFile::Protected(_)) && self.unlocked.get().is_none()
    }

    /// The keys that need no passphrase, or no longer do.
    pub(super) fn at_hand(&self) -> &[Identity] {
        match (&self.keys, self.unlocked.get()) {
            (IdentityFile::Plain(keys), _) | (_, Some(Ok(keys))) => keys,
            _ => &[],
        }
    }

    /// The keys, after asking for their passphrase if they need one and none is `given`.
    pub(crate) fn unlock(&self, given: Option<&Passphrase>) -> Result<Vec<Identity>> {
        self.unlock_once(|keys| match given {
            Some(given) => keys.unlock(given).explain(&self.name),
            None => ask_and_unlock(keys, &self.name),
        })
    }

    /// The same for a passphrase that may be meant for something else.
    pub(super) fn unlock_or_ask(&self, guess: Option<&Passphrase>) -> Result<Vec<Identity>> {
        self.unlock_once(|keys| match guess.map(|guess| keys.unlock(guess)) {
            Some(Ok(keys)) => Ok(keys),
            _ => ask_and_unlock(keys, &self.name),
        })
    }

    fn unlock_once(
        &self,
        unlock: impl FnOnce(&ProtectedKeys) -> Result<Vec<Identity>>,
    ) -> Result<Vec<Identity>> {
        match &self.keys {
            IdentityFile::Plain(keys) => Ok(keys.clone()),
            IdentityFile::Protected(keys) => self.unlocked.get_or_init(|| unlock(keys)).clone(),
        }
    }
}

fn ask_and_unlock(keys: &ProtectedKeys, name: &str) -> Result<Vec<Identity>> {
    for _ in 1..TRIES {
        match keys.unlock(&passphrase::ask_existing(name)?) {
            Err(Fault::WrongPassphrase) => note("Wrong passphrase. Try again."),
            other => return other.explain(name),
        }
    }
    keys.unlock(&passphrase::ask_existing(name)?).explain(name)
}

/// The argument, if it is itself a key. No file of that name is ever opened in its place.
pub(crate) fn key_text(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| Recipient::is_key_text(text))
}

/// Whether the argument is a web address or an account, as in `github:NAME`.
fn is_address(argument: &Path) -> bool {
    let text = argument.to_string_lossy();
    let Some((scheme, rest)) = text.trim_start().split_once(':') else { return false };
    let is_forge = ["github", "gitlab", "codeberg"].iter().any(|f| scheme.eq_ignore_ascii_case(f));
    // One letter is a drive of Windows.
    let is_scheme =
        scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    is_forge || (is_scheme && rest.starts_with("//"))
}

/// Opens a key file. `keygen -o NAME` tempts people to leave out the `extension` later on.
pub(crate) fn open_key(
    path: &Path,
    extension: &str,
    role: &str,
    cx: &mut Context,
) -> Result<Input> {
    if key_text(path).is_some() {
        return Err(Error::usage(format!("{role} must be a file, but a key was given"))
            .hint("give a recipient with -r; to name a file like that, put ./ before it"));
    }
    if is_address(path) {
        let error = Error::new("this is an address, and nieder fetches no recipient or other key");
        return Err(error.about(path.display()).hint(
            "download the public key, check it with its owner, and give that file; \
             to name a file like that, put ./ before it",
        ));
    }
    cx.open_as(Some(path), role).map_err(|error| {
        let meant = path.with_added_extension(extension);
        if path.exists() || !meant.exists() {
            return error;
        }
        error.better_hint(format!("did you mean {}?", quoted(&meant)))
    })
}

/// Writes a secret key to a new file, for the caller to finish.
pub(crate) fn write_secret(
    key: &SecretKey,
    lock: Option<&Passphrase>,
    path: &Path,
    cx: &mut Context,
) -> Result<Output> {
    let mut output = cx.create(new_key(path).private())?;
    match lock {
        Some(passphrase) => key.write_protected(&mut output, passphrase),
        None => key.write(&mut output),
    }
    .explain(output.name())?;
    Ok(output)
}

/// Writes a public key, for the caller to finish.
pub(crate) fn write_public(
    key: &PublicKey,
    target: Target<'_>,
    cx: &mut Context,
) -> Result<Output> {
    let mut output = cx.create(target)?;
    key.write(&mut output).explain(output.name())?;
    Ok(output)
}

pub(crate) const NEVER_REPLACED: &str =
    "keygen never replaces a key: give another name with -o, or move the old key away";

pub(crate) fn new_key(path: &Path) -> Target<'_> {
    Target::new(Some(path), Content::Text).if_exists(NEVER_REPLACED)
}
