//! Opening and writing one key file.

use std::path::Path;

use nieder_file::{Passphrase, PublicKey, SecretKey, internal};

use super::explain::Explain;
use crate::claims::named;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::output::{Content, Output, Target};
use crate::terminal::quoted;

/// The argument, if it is itself a key. No file of that name is ever opened in its place.
pub fn key_text(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| internal::is_key_text(text))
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

/// Whether the argument names a folder. As with a file, one that is named like a key or an address
/// does not count.
pub(super) fn is_folder(argument: &Path) -> bool {
    let is_name = |path: &Path| key_text(path).is_none() && !is_address(path);
    named(Some(argument)).is_some_and(|path| is_name(path) && path.is_dir())
}

/// Opens the file after `-i`.
pub fn open_secret_key(path: &Path, cx: &mut Context) -> Result<Input> {
    if key_text(path).is_some() {
        return Err(Error::usage("-i takes the name of a secret key file, not a key")
            .hint("a secret key in an argument can be seen by other users; keep it in a file"));
    }
    open_key(path, "key", "the secret key", cx)
}

/// Opens a key file. `keygen -o NAME` tempts people to leave out the `extension` later on.
pub fn open_key(path: &Path, extension: &str, role: &str, cx: &mut Context) -> Result<Input> {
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
pub fn write_secret(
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
pub fn write_public(key: &PublicKey, target: Target<'_>, cx: &mut Context) -> Result<Output> {
    let mut output = cx.create(target)?;
    key.write(&mut output).explain(output.name())?;
    Ok(output)
}

pub const NEVER_REPLACED: &str =
    "keygen never replaces a key: give another name with -o, or move the old key away";

pub fn new_key(path: &Path) -> Target<'_> {
    Target::new(Some(path), Content::Text).if_exists(NEVER_REPLACED)
}
