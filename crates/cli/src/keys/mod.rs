//! From arguments to keys: recipients, identities, passphrases and the default key.

pub(crate) mod default;
pub(crate) mod explain;
pub(crate) mod identities;
pub(crate) mod passphrase;
pub(crate) mod recipients;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use nieder_file::{
    Error as Fault, FileKind, IdentityFile, Passphrase, PublicKey, Recipient, SecretKey,
};

use crate::input::Input;
use crate::output::{Content, Output, Target};
use crate::terminal::quoted;
use crate::{Context, Result};
use explain::Explain;

/// Opens a key file. `keygen -o NAME` tempts people to leave out the `extension` later on.
fn open_key(path: &Path, extension: &str, role: &str, cx: &mut Context) -> Result<Input> {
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

/// Whether a file that an output would replace is a secret key, in use by this run or not.
pub(crate) fn holds_secret_key(mut file: &File, path: &Path) -> bool {
    /// Far more than a key file's comments and first keys.
    const LOOK: u64 = 64 * 1024;
    // This asks what the file looks like, not whether it parses: a mistyped key can be mended.
    match Recipient::read_all(file.take(LOOK), None) {
        // Only its name tells a locked key from any other file under a passphrase.
        Err(Fault::WrongKind { found: FileKind::Encrypted, .. }) => {
            path.extension().is_some_and(|extension| extension == "key")
                && file.rewind().is_ok()
                && !matches!(IdentityFile::read(file.take(LOOK)), Err(Fault::WrongKind { .. }))
        }
        Err(fault) => {
            matches!(fault.cause(), Fault::WrongKind { found: FileKind::SecretKey, .. })
        }
        Ok(_) => false,
    }
}
