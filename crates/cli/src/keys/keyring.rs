//! The secret keys and the passphrase of one run, which may open many files on many threads.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use nieder_file::{Ask, Decryptor, Effort, Encryptor, Error as Fault, FileInfo, FileKey, Identity};
use nieder_file::{IdentityFile, KeyReader, Passphrase, Recipient, RecipientInfo, Stanza};
use nieder_file::{Unlocked, Unwrap};
use nieder_shell::keys::{self, User, passphrase};
use nieder_shell::{About, Context, Error, Result};

use super::default;

/// `-i`, `-j` and `--passphrase-file`, for the commands that open an encrypted file.
#[derive(clap::Args)]
pub(crate) struct IdentityArgs {
    /// A secret key file of nieder, age, SSH or a plugin; may be repeated [default: the default key]
    #[arg(short, long = "identity", value_name = "KEY")]
    pub(crate) identities: Vec<PathBuf>,

    /// Use the plugin age-plugin-NAME, which finds its keys by itself; may be repeated
    #[arg(short = 'j', long = "plugin", value_name = "NAME")]
    pub(crate) plugins: Vec<String>,

    /// Read the passphrase of the input or of a key from F, in place of asking
    #[arg(long, value_name = "F")]
    passphrase_file: Option<PathBuf>,

    /// As in age, a script that names a key is not left waiting at a prompt.
    #[arg(skip)]
    pub(crate) keys_only: bool,
}

/// Each key file is read once, and each passphrase is asked for at most once.
pub(crate) struct Keyring {
    files: Vec<IdentityFile>,
    plugins: Vec<Identity>,
    /// Why a key file is of no use. That matters only if no key fits.
    left_out: Option<Error>,
    /// For the default key, whose passphrase need not be the one that was given.
    pub(crate) default_reader: KeyReader,
    /// The passphrase of encrypted files, from `--passphrase-file` or else once it has been asked for.
    passphrase: Arc<OnceLock<Result<Passphrase>>>,
    by_default: bool,
    keys_only: bool,
}

/// What `-j NAME` stands for.
pub(super) fn plugin(name: &str) -> Result<Identity> {
    Ok(nieder_foreign::plugin::default_identity(name).about("-j")?.asking(User::new(None)))
}

impl IdentityArgs {
    /// Reads every file, and asks for nothing yet.
    pub(crate) fn keyring(&self, cx: &Context) -> Result<Keyring> {
        let given = passphrase::from_file(self.passphrase_file.as_deref(), cx)?;
        let reader = keys::secret_reader(given.clone(), cx);
        let mut keyring = Keyring {
            files: Vec::new(),
            plugins: self.plugins.iter().map(|name| plugin(name)).collect::<Result<_>>()?,
            left_out: None,
            default_reader: reader.clone().asking(User::guessing(given.clone())),
            passphrase: given.map_or_else(OnceLock::new, |given| Ok(given).into()).into(),
            by_default: self.identities.is_empty() && self.plugins.is_empty(),
            keys_only: self.keys_only,
        };
        for path in &self.identities {
            keys::refuse_key_as_path(path)?;
            match reader.read_identities(path) {
                Err(fault) if !is_of_another_kind(&fault) => return Err(fault.into()),
                file => keyring.add(file.map_err(Error::from)),
            }
        }
        if keyring.by_default {
            keyring
                .add(default::or_default(None).and_then(|path| keys::read_secret(&reader, &path)));
        }
        Ok(keyring)
    }
}

/// Whether a file holds a key that nieder cannot use, which need not keep the others from working.
fn is_of_another_kind(fault: &Fault) -> bool {
    matches!(fault.cause(), Fault::UnsupportedKey(_) | Fault::NewerVersion { .. })
        || fault.detail::<nieder_foreign::Refusal>().is_some()
}

impl Keyring {
    /// Adds the default key, if there is one, to the keys that were named.
    pub(crate) fn add_default(&mut self) {
        if let (false, Ok(path)) = (self.by_default, default::or_default(None)) {
            self.add(keys::read_secret(&self.default_reader, &path));
        }
    }

    fn add(&mut self, file: Result<IdentityFile>) {
        match file {
            Ok(file) => self.files.push(file),
            Err(error) => _ = self.left_out.get_or_insert(error),
        }
    }

    fn identities(&self) -> Vec<Identity> {
        self.files.iter().flat_map(IdentityFile::identities).chain(self.plugins.clone()).collect()
    }

    pub(crate) fn has_paper_key(&self) -> bool {
        self.identities().iter().any(|key| key.type_name().starts_with("paper-"))
    }

    /// Finds the key of the file `name`.
    pub(crate) fn unlock<R: Read>(&self, file: Decryptor<R>, name: &str) -> Result<Unlocked<R>> {
        let (info, mut identities) = (file.info().clone(), self.identities());
        if info.needs_passphrase() && (!self.keys_only || self.passphrase.get().is_some()) {
            let answer = self.passphrase.clone();
            identities.push(Identity::new(FilePassphrase { name: name.into(), answer }));
        }
        file.unlock(&identities).map_err(|fault| match fault {
            Fault::WrongKey => self.left_out.clone().unwrap_or_else(|| self.wrong_key(&info)),
            Fault::PassphraseNeeded => Error::new("the file is encrypted to a passphrase, but -i names a key")
                .hint("leave out -i to be asked for the passphrase"),
            fault @ Fault::Limit { .. } if info.needs_passphrase() => Error::from(fault)
                .hint("if you trust the file and have the memory, raise --max-work-factor of `decrypt`"),
            fault => fault.into(),
        }).about(name)
    }

    /// Whether one of the keys opens what `recipients` get. A locked key has to be unlocked for that.
    pub(crate) fn can_open(&self, recipients: &[Recipient]) -> Result<bool> {
        let mut trial = Vec::new();
        Encryptor::new(recipients)?.encrypt(&[][..], &mut trial)?;
        match Decryptor::new(&trial[..])?.unlock(&self.identities()) {
            Err(Fault::WrongKey | Fault::PassphraseNeeded) => Ok(false),
            opened => Ok(opened.map(|_| true)?),
        }
    }

    fn wrong_key(&self, info: &FileInfo) -> Error {
        let plugins = self.plugins.iter().map(Identity::type_name);
        let tried = Vec::from_iter(self.files.iter().map(|file| file.name().into()).chain(plugins))
            .join(", ");
        let passed_over = self
            .files
            .iter()
            .find_map(|file| Some((file.name(), file.keys()?.passed_over.first()?)));
        let is_newer =
            |each: &&RecipientInfo| each.name.starts_with("nieder-") && each.set.is_none();
        let needs_plugin = |each: &RecipientInfo| {
            each.set.is_none()
                && !["X25519", "mlkem768x25519", "ssh-ed25519", "ssh-rsa"].contains(&&*each.name)
        };
        let other_kinds = self.only_other_kinds(&info.recipients);
        let hint = match (info.recipients.iter().find(is_newer), passed_over) {
            (Some(kind), _) => format!("it has a newer kind of recipient, {kind}: upgrade nieder"),
            (_, Some((file, what))) => {
                format!("tried {tried}; {file} also holds {what}, which nieder cannot use")
            }
            _ if self.by_default => format!("tried the default key, {tried}; name another with -i"),
            _ if other_kinds.is_some() && info.recipients.iter().all(needs_plugin) => {
                format!(
                    "tried {tried}; only a plugin can open it: give its identity with -i, or -j"
                )
            }
            _ if other_kinds.is_some() => format!("tried {tried}; name another key with -i"),
            _ => format!("tried {tried}; `nieder inspect` shows the kind of key that it needs"),
        };
        let cause = other_kinds.map_or(Fault::WrongKey.to_string(), |kinds| {
            format!("wrong key: the file is encrypted to {kinds}, and no key given is of that kind")
        });
        Error::new(cause).hint(hint)
    }

    /// The kinds of the `recipients`, if no key is of any of them. A plugin may serve any kind.
    fn only_other_kinds(&self, recipients: &[RecipientInfo]) -> Option<String> {
        let may_serve = |key: &Identity, each: &RecipientInfo| {
            key.effort() == Effort::Plugin
                || key.type_name() == each.set.map_or(&*each.name, |set| set.name())
        };
        let serves =
            self.identities().iter().any(|key| recipients.iter().any(|each| may_serve(key, each)));
        let kinds = Vec::from_iter(BTreeSet::from_iter(recipients.iter().map(ToString::to_string)));
        (!serves && !kinds.is_empty()).then(|| kinds.join(" or "))
    }
}

/// The passphrase of the encrypted file `name`, which is asked for only if no plugin has it.
struct FilePassphrase {
    name: String,
    answer: Arc<OnceLock<Result<Passphrase>>>,
}

impl Unwrap for FilePassphrase {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>, Fault> {
        let answer = self.answer.get_or_init(|| passphrase::ask_existing(&self.name)).clone();
        let passphrase = answer.map_err(|error| Fault::Read(error.renamed(&self.name).into()))?;
        nieder_file::find_file_key(&[passphrase.into()], stanzas)
    }

    fn type_name(&self) -> String {
        "passphrase".into()
    }

    fn effort(&self) -> Effort {
        if self.answer.get().is_some() { Effort::None } else { Effort::Prompt }
    }
}
