//! The default key: `default.key` and `default.pub` in the configuration folder.
//!
//! Runs that race to make it need no lock. The system lets only one of them name `default.key`,
//! and the others use that key. `default.pub` follows from it, so any run may write that.
//!
//! A locked key hides its fingerprint, and encrypting should not need the passphrase. So
//! `default.checked` records which locked file was last seen to match which public key.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use nieder_file::{Fingerprint, Identity, KeyKind, Passphrase, PublicKey, SecretKey};
use sha2::{Digest, Sha256};

use super::explain::Explain;
use super::files::{write_public, write_secret};
use super::home::folder;
use super::key_file::KeyFile;
use crate::context::Context;
use crate::error::{About, Error, Result};
use crate::output::{Content, Output, Target};
use crate::terminal::{note, quoted};

/// The secret and the public key file, which may not exist.
pub fn paths() -> Result<(PathBuf, PathBuf)> {
    folder().map(|folder| (folder.join("default.key"), folder.join("default.pub")))
}

/// The secret key file, for a command that was given no `-i`.
pub fn existing_key() -> Result<PathBuf> {
    let (secret, _) = paths()?;
    if secret.try_exists().about(secret.display())? {
        return Ok(secret);
    }
    Err(Error::new(format!("no key was given, and there is no default key ({})", secret.display()))
        .hint("name the secret key with -i KEY"))
}

/// Saves a new default key. Fails, with nothing changed, if there is one already. Later runs will
/// use the key as soon as its secret half is there, so that is when `announce` is called.
pub fn save(
    secret: &SecretKey,
    public: &PublicKey,
    lock: Option<&Passphrase>,
    announce: impl FnOnce(),
) -> Result<()> {
    let folder = folder()?;
    let made = nieder_os::create_folders(&folder);
    made.hint("set NIEDER_HOME to a folder that you can write to").about(folder.display())?;

    let (secret_path, public_path) = paths()?;
    let secret = write_secret(secret, lock, &secret_path, &mut Context::new(None))?.close()?;
    let public_file = stage_public(public, &public_path)?.close()?;
    // Not `finish_all`, which could take back a secret key that another run has begun to use.
    secret.publish()?;
    announce();
    public_file.publish()?;
    if lock.is_some() {
        // Without the record, the key is unlocked once more.
        let _ = save_record(&secret_path, public.fingerprint());
    }
    Ok(())
}

fn stage_public(public: &PublicKey, path: &Path) -> Result<Output> {
    let target = Target::new(Some(path), Content::Text).force(true);
    write_public(public, target, &mut Context::new(None))
}

/// The text of `default.checked`: a digest of the locked file, and the fingerprint.
fn record(secret_path: &Path, fingerprint: Fingerprint) -> Result<String> {
    let locked = fs::read(secret_path).about(secret_path.display())?;
    Ok(format!("{} {fingerprint}\n", hex::encode(Sha256::digest(locked))))
}

fn save_record(secret_path: &Path, fingerprint: Fingerprint) -> Result<()> {
    let path = secret_path.with_extension("checked");
    let mut output =
        Context::new(None).create(Target::new(Some(&path), Content::Text).force(true))?;
    output.write_all(record(secret_path, fingerprint)?.as_bytes())?;
    output.finish()
}

fn is_recorded(secret_path: &Path, fingerprint: Fingerprint) -> bool {
    let recorded = fs::read_to_string(secret_path.with_extension("checked"));
    recorded
        .is_ok_and(|text| record(secret_path, fingerprint).is_ok_and(|expected| text == expected))
}

/// Whether the default key is locked, and is known to be the secret half of `public`.
pub(super) fn is_recorded_as(public: &PublicKey) -> bool {
    paths().is_ok_and(|(secret_path, _)| is_recorded(&secret_path, public.fingerprint()))
}

/// Keeps the record true after the file at `path`, which holds `keys`, has got another lock.
pub fn record_new_lock(path: &Path, keys: &[Identity]) {
    let Ok(((secret_path, _), secret)) =
        paths().and_then(|paths| Ok((paths, first_of_ours(keys)?)))
    else {
        return;
    };
    if path.canonicalize().is_ok_and(|path| secret_path.canonicalize().ok() == Some(path)) {
        // Without the record, the key is unlocked once more.
        let _ = save_record(&secret_path, secret.fingerprint());
    }
}

/// What the default key is, if there is one. Nothing is asked or written.
pub fn describe(cx: &mut Context) -> Result<Option<(KeyKind, Fingerprint)>> {
    let (secret_path, public_path) = paths()?;
    if !secret_path.try_exists().about(secret_path.display())? {
        return if public_path.exists() {
            Err(orphan(&secret_path, &public_path))
        } else {
            Ok(None)
        };
    }
    let file = KeyFile::read(&secret_path, cx)?;
    if !file.is_locked() {
        let secret = first_of_ours(file.at_hand())?;
        return Ok(Some((secret.kind(), secret.fingerprint())));
    }
    let public = stored_public(&public_path, cx)?.filter(is_recorded_as).ok_or_else(|| {
        Error::new("it is locked, and its public key is unchecked until the next `encrypt --self`")
    })?;
    Ok(Some((public.kind(), public.fingerprint())))
}

fn stored_public(path: &Path, cx: &mut Context) -> Result<Option<PublicKey>> {
    Ok(cx.open_if_there(path, "the public key")?.and_then(|input| PublicKey::read(input).ok()))
}

fn first_of_ours(keys: &[Identity]) -> Result<&SecretKey> {
    let secret = keys.iter().find_map(Identity::secret_key);
    secret.ok_or_else(|| Error::new("the default key is not a nieder key"))
}

/// The public half, checked against the secret half: a file that its owner cannot open is lost.
pub(super) fn public_key(
    cx: &mut Context,
    unlock: impl FnOnce(KeyFile) -> Result<Vec<Identity>>,
) -> Result<PublicKey> {
    let (secret_path, public_path) = paths()?;
    // In this order, because a run that is making the key writes the secret half first.
    let had_public = public_path.exists();
    if !secret_path.try_exists().about(secret_path.display())? {
        if had_public {
            return Err(orphan(&secret_path, &public_path));
        }
        if let Some(public) = make(&secret_path)? {
            return Ok(public);
        }
    }
    wait_while_empty(&secret_path);
    let file = KeyFile::read(&secret_path, cx)?;
    let mut stored = stored_public(&public_path, cx)?;
    let locked = file.is_locked();
    if locked {
        if let Some(public) =
            stored.take_if(|public| is_recorded(&secret_path, public.fingerprint()))
        {
            return Ok(public);
        }
        note("The default key must be unlocked once, to check its public key.");
    }
    let identities = unlock(file).map_err(|error| {
        error.better_hint("unlock it on a terminal, or name its public key with -r")
    })?;
    let secret = first_of_ours(&identities).about(secret_path.display())?;

    // The files written below only save time, so a folder that is read-only does no harm.
    let public = match stored.filter(|public| public.fingerprint() == secret.fingerprint()) {
        Some(public) => public,
        None => {
            let public = secret.public_key().explain(secret_path.display())?;
            if stage_public(&public, &public_path).and_then(Output::finish).is_ok() && had_public {
                note(format!("Rewrote {}, which did not match its key.", quoted(&public_path)));
            }
            public
        }
    };
    if locked {
        let _ = save_record(&secret_path, public.fingerprint());
    }
    Ok(public)
}

/// Makes the key, unless another run gets there first.
fn make(secret_path: &Path) -> Result<Option<PublicKey>> {
    let (secret, public) = SecretKey::generate(KeyKind::default())?;
    let announce = || {
        note(format!("Made your default key: {}", quoted(secret_path)));
        note("Back it up now: without it, nobody can decrypt these files.");
    };
    match save(&secret, &public, None, announce) {
        Ok(()) => Ok(Some(public)),
        Err(error) if error.is_taken() => Ok(None),
        Err(error) => Err(error),
    }
}

/// On a file system without links, the run that makes the key reserves its name with an empty file.
fn wait_while_empty(path: &Path) {
    let is_empty = |_: &u32| fs::metadata(path).is_ok_and(|metadata| metadata.len() == 0);
    (0..100).take_while(is_empty).for_each(|_| thread::sleep(Duration::from_millis(20)));
}

fn orphan(secret: &Path, public: &Path) -> Error {
    Error::new("the default key is missing, though its public key is there")
        .about(secret.display())
        .hint(format!(
            "restore it from your backup; or, if you keep it elsewhere, encrypt with -r {0}; \
             or remove {0} to start again with a new key",
            quoted(public)
        ))
}
