//! The bare Goppa code of the one paper key in a file.

use std::path::Path;

use nieder_file::{Error as Fault, KeyKind, Recipient, internal};
use nieder_goppa::{PublicKey, SecretKey};

use nieder_shell::context::Context;
use nieder_shell::error::{Error, Result};
use nieder_shell::keys::KeyFile;
use nieder_shell::keys::explain::Explain;
use nieder_shell::keys::passphrase;
use nieder_shell::keys::{key_text, open_key};

pub(crate) fn public(path: &Path, cx: &mut Context) -> Result<PublicKey> {
    // A paper key has no short name.
    if key_text(path).is_some() {
        return code(None, "-r");
    }
    let input = open_key(path, "pub", "the public key", cx)?;
    let name = input.name();
    let keys = Recipient::read_all(&input, None).explain(&name)?;
    code(only(&keys, &name)?.public_key().map(internal::paper_public_code), &name)
}

pub(crate) fn secret(
    path: &Path,
    passphrase_file: Option<&Path>,
    cx: &mut Context,
) -> Result<SecretKey> {
    from_secret(path, passphrase_file, cx, internal::paper_secret_code)
}

/// N, T and the seed.
pub(crate) fn paper_seed(
    path: &Path,
    passphrase_file: Option<&Path>,
    cx: &mut Context,
) -> Result<(usize, usize, [u8; 32])> {
    from_secret(path, passphrase_file, cx, |key| match key.kind() {
        KeyKind::Paper { n, t } => Ok((n, t, *internal::paper_seed(key)?)),
        _ => Err(Fault::NotPaper),
    })
}

fn from_secret<C>(
    path: &Path,
    passphrase_file: Option<&Path>,
    cx: &mut Context,
    part: impl FnOnce(&nieder_file::SecretKey) -> Result<C, Fault>,
) -> Result<C> {
    let file = KeyFile::read(path, cx)?;
    let name = file.name.clone();
    let keys = file.unlock(passphrase::from_file(passphrase_file, cx)?.as_ref())?;
    code(only(&keys, &name)?.secret_key().map(part), &name)
}

/// A syndrome does not name its key, and under a small code a wrong key often gives a wrong word.
fn only<'a, K>(keys: &'a [K], name: &str) -> Result<&'a K> {
    let [key] = keys else {
        let error = Error::new(format!("it holds {} keys, and this takes one", keys.len()));
        return Err(error.about(name).hint("copy the paper key to a file of its own"));
    };
    Ok(key)
}

/// `found` is `None` for a key of age.
fn code<C>(found: Option<Result<C, Fault>>, name: &str) -> Result<C> {
    match found.unwrap_or(Err(Fault::NotPaper)) {
        Err(fault @ Fault::NotPaper) => Err(Error::new(fault)
            .about(name)
            .hint("make one with `nieder keygen --paper 2048,29 -o NAME`")),
        other => other.explain(name),
    }
}
