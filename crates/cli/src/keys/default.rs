//! The default key: `default.key` and `default.pub` in the configuration folder.
//!
//! Runs that race to make it need no lock. The system lets only one of them name `default.key`,
//! and the others use that key. `default.pub` follows from it, so any run may write that.
//!
//! A locked key hides its fingerprint, and encrypting should not need the passphrase. So
//! `default.checked` records which locked file was last seen to match which public key.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use nieder_file::{Fingerprint, IdentityFile, KeyKind, KeyReader, KeyStore, Keys};
use nieder_file::{Passphrase, PublicKey, SecretKey, Source};
use nieder_shell::keys::{self, User};
use nieder_shell::terminal::{note, quoted};
use nieder_shell::{About, Context, Error, Result};
use sha2::{Digest, Sha256};

use super::pair::{Pair, write_new};

/// Its two files, which may not exist.
pub(crate) struct DefaultKey {
    pub(crate) secret: PathBuf,
    pub(crate) public: PathBuf,
}

/// What `--self` does if there is no default key.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfMissing {
    Fail,
    Ask,
    Make,
}

/// `-i` and `--passphrase-file`, for the commands that work on one secret key file.
#[derive(clap::Args)]
pub(crate) struct KeyFileArgs {
    /// A secret key file [default: the default key]
    #[arg(short, long, value_name = "KEY")]
    pub(crate) identity: Option<PathBuf>,

    /// Read the key's passphrase from F, in place of asking
    #[arg(long, value_name = "F")]
    pub(crate) passphrase_file: Option<PathBuf>,
}

impl KeyFileArgs {
    pub(crate) fn reader(&self, cx: &Context) -> Result<KeyReader> {
        Ok(keys::secret_reader(
            keys::passphrase::from_file(self.passphrase_file.as_deref(), cx)?,
            cx,
        ))
    }

    pub(crate) fn read(&self, cx: &Context) -> Result<IdentityFile> {
        keys::read_secret(&self.reader(cx)?, &or_default(self.identity.clone())?)
    }
}

/// The secret key file that `-i` names, or else that of the default key.
pub(crate) fn or_default(named: Option<PathBuf>) -> Result<PathBuf> {
    if let Some(path) = named {
        return Ok(path);
    }
    let DefaultKey { secret, .. } = DefaultKey::new()?;
    let cause = format!("no key was given, and there is no default key ({})", secret.display());
    let exists = secret.try_exists().about(secret.display())?;
    exists.then_some(secret).ok_or(Error::new(cause).hint("name the secret key with -i KEY"))
}

impl DefaultKey {
    pub(crate) fn new() -> Result<Self> {
        let [public, secret] = KeyStore::new(keys::home()?).default_key();
        Ok(Self { secret, public })
    }

    /// Fails for a public key that has lost its secret half, which no new key may cover up.
    fn exists(&self) -> Result<bool> {
        // In this order, because a run that is making the key writes the secret half first.
        let had_public = self.public.exists();
        if self.secret.try_exists().about(self.secret.display())? || !had_public {
            return Ok(self.secret.exists());
        }
        let public = quoted(&self.public);
        Err(Error::new("the default key is missing, though its public key is there")
            .about(self.secret.display())
            .hint(format!(
                "restore it from your backup; or, if you keep it elsewhere, encrypt with -r {public}; \
                 or remove {public} to start again with a new key"
            )))
    }

    /// Saves a new default key. Fails, with nothing changed, if there is one already. Later runs will
    /// use the key as soon as its secret half is there, so that is when `announce` is called.
    pub(crate) fn save(
        &self,
        (secret, public): (&SecretKey, &PublicKey),
        lock: Option<&Passphrase>,
        announce: impl FnOnce(),
    ) -> Result<()> {
        let (folder, pair) =
            (nieder_os::folder_of(&self.secret), Pair::checked(secret, public, lock)?);
        let made = nieder_os::create_folders(folder);
        made.hint("set NIEDER_HOME to a folder that you can write to").about(folder.display())?;
        let secret_file = write_new(&self.secret, &pair.secret, true, &Context::default())?;
        let public_file =
            nieder_os::stage(&self.public, &pair.public, false).about(self.public.display())?;
        // Not both together, which could take back a secret key that another run has begun to use.
        secret_file.finish()?;
        announce();
        public_file.publish().about(self.public.display())?;
        if lock.is_some() {
            self.save_record(public.fingerprint());
        }
        Ok(())
    }

    /// The path and the text of `default.checked`: a digest of the locked file, and the fingerprint.
    fn record(&self, fingerprint: Fingerprint) -> Option<(PathBuf, String)> {
        let digest = hex::encode(Sha256::digest(fs::read(&self.secret).ok()?));
        Some((self.secret.with_extension("checked"), format!("{digest} {fingerprint}\n")))
    }

    /// If this fails, the key is unlocked once more.
    fn save_record(&self, fingerprint: Fingerprint) {
        self.record(fingerprint)
            .map(|(path, text)| nieder_os::write_file(&path, text.as_bytes(), false));
    }

    /// Keeps the record true after the file at `path`, which holds `keys`, has got another lock.
    pub(crate) fn record_new_lock(&self, path: &Path, keys: &Keys) {
        if let (Ok(key), Ok(path)) = (first_of_ours(keys), path.canonicalize())
            && self.secret.canonicalize().is_ok_and(|own| own == path)
        {
            self.save_record(key.fingerprint());
        }
    }

    /// The stored public key, if it is known to be that of `file` without asking.
    fn known_public(&self, file: &IdentityFile, cx: &Context) -> Option<PublicKey> {
        let stored = keys::public_reader(cx).read_recipients(&[Source::Argument(&self.public)]);
        PublicKey::of(stored.ok()?.first()?).filter(|public| match file.keys() {
            Some(keys) => {
                first_of_ours(keys).is_ok_and(|key| key.fingerprint() == public.fingerprint())
            }
            None => (self.record(public.fingerprint())).is_some_and(|(path, text)| {
                fs::read_to_string(path).is_ok_and(|found| found == text)
            }),
        })
    }

    /// What the key is, if there is one. Nothing is asked or written.
    pub(crate) fn describe(&self, cx: &Context) -> Result<Option<(KeyKind, Fingerprint)>> {
        if !self.exists()? {
            return Ok(None);
        }
        let file = keys::secret_reader(None, cx).read_identities(&self.secret)?;
        if let Some(keys) = file.keys() {
            return first_of_ours(keys).map(|key| Some((key.kind(), key.fingerprint())));
        }
        let unchecked =
            "it is locked, and its public key is unchecked until the next `encrypt --self`";
        let public = self.known_public(&file, cx).ok_or_else(|| Error::new(unchecked))?;
        Ok(Some((public.kind(), public.fingerprint())))
    }

    /// The public half, checked against the secret half: a file that its owner cannot open is lost.
    pub(crate) fn public_key(
        &self,
        if_missing: IfMissing,
        reader: &KeyReader,
        cx: &Context,
    ) -> Result<PublicKey> {
        if !self.exists()?
            && let Some(public) = self.make(if_missing)?
        {
            return Ok(public);
        }
        // On a file system without links, the run that makes the key reserves its name with an empty file.
        let is_pending = |_: &u32| !fs::metadata(&self.secret).is_ok_and(|file| file.len() > 0);
        (0..100).take_while(is_pending).for_each(|_| thread::sleep(Duration::from_millis(20)));
        let file = reader.read_identities(&self.secret)?;
        if let Some(public) = self.known_public(&file, cx) {
            return Ok(public);
        }
        if file.keys().is_none() {
            note("The default key must be unlocked once, to check its public key.");
        }
        let hint = "unlock it on a terminal, or name its public key with -r";
        let keys = file.unlock().map_err(|fault| Error::from(fault).better_hint(hint))?;
        let secret = first_of_ours(keys).about(self.secret.display())?;
        // The files written here only save time, so a folder that is read-only does no harm.
        if file.is_locked() {
            self.save_record(secret.fingerprint());
        }
        if let Some(public) = self.known_public(&file, cx) {
            return Ok(public);
        }
        let had_public = self.public.exists();
        let public = secret.public_key().about(self.secret.display())?;
        let written = nieder_os::write_file(&self.public, format!("{public}\n").as_bytes(), false);
        if written.is_ok() && had_public {
            note(format!("Rewrote {}, which did not match its key.", quoted(&self.public)));
        }
        Ok(public)
    }

    /// Makes the key, unless another run gets there first. Under cron or CI the home folder may be
    /// thrown away, and the key with it, so that takes somebody's word.
    fn make(&self, if_missing: IfMissing) -> Result<Option<PublicKey>> {
        let path = quoted(&self.secret);
        let asked = || User::agrees(&format!("You have no default key. Make {path}?"));
        if !(if_missing == IfMissing::Make || (if_missing == IfMissing::Ask && asked())) {
            return Err(Error::new(format!("there is no default key ({path})")).hint(
                "make it with `nieder keygen` or `encrypt --make-key`, or name a public key with -r",
            ));
        }
        let (secret, public) = SecretKey::generate(KeyKind::default())?;
        let announce = || {
            note(format!("Made your default key: {path}"));
            note("Back it up now: without it, nobody can decrypt these files.");
        };
        match self.save((&secret, &public), None, announce) {
            Err(error) if error.is_taken() => Ok(None),
            saved => saved.map(|()| Some(public)),
        }
    }
}

fn first_of_ours(keys: &Keys) -> Result<SecretKey> {
    let secret = keys.identities.iter().find_map(SecretKey::of);
    secret.ok_or_else(|| Error::new("the default key is not a nieder key"))
}
