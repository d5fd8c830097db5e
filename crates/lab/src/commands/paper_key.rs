//! The bare Goppa code of the one paper key in a file.

use std::path::Path;

use nieder_file::{Error as Fault, Problem, PublicKey, SecretKey, Source, hazmat};
use nieder_shell::keys::{self, passphrase};
use nieder_shell::{About, Context, Error, Result};

pub(crate) fn public(path: &Path, cx: &Context) -> Result<nieder_goppa::PublicKey> {
    let all = keys::public_reader(cx).read_recipients(&[Source::Argument(path)])?;
    only(&all, path, |key| hazmat::paper_public_code(&PublicKey::of(key).ok_or(Problem::NotPaper)?))
}

/// The `part` of the secret key that a command needs.
pub(crate) fn secret<C>(
    path: &Path,
    passphrase_file: Option<&Path>,
    cx: &Context,
    part: impl FnOnce(&SecretKey) -> Result<C, Fault>,
) -> Result<C> {
    let reader = keys::secret_reader(passphrase::from_file(passphrase_file, cx)?, cx);
    let file = keys::read_secret(&reader, path)?;
    only(&file.unlock()?.identities, path, |key| {
        part(&SecretKey::of(key).ok_or(Problem::NotPaper)?)
    })
}

/// A syndrome does not name its key, and under a small code a wrong key often gives a wrong word.
fn only<K, C>(keys: &[K], path: &Path, part: impl FnOnce(&K) -> Result<C, Fault>) -> Result<C> {
    let [key] = keys else {
        let error = Error::new(format!("it holds {} keys, and this takes one", keys.len()));
        return Err(error.about(path.display()).hint("copy the paper key to a file of its own"));
    };
    part(key).about(path.display())
}
