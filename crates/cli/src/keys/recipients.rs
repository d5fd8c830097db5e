//! The recipients that `-r`, `-R` and `--self` name, and age's `-e -i` and `-e -j`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use nieder_file::{Encryptor, KeyReader, Kind, PublicKey, Recipient, SecretKey, Source, classify};
use nieder_os::{Folder, folder_of};
use nieder_shell::{About, Context, Error, Result, SEPARATE_FILES, keys};
use nieder_stream::Text;

use super::default::{DefaultKey, IfMissing};
use super::keyring::plugin;

#[derive(clap::Args)]
pub(crate) struct RecipientArgs {
    /// A public key file, an age1… recipient or an SSH key; may be repeated
    #[arg(short, long = "recipient", value_name = "KEY.pub|age1…")]
    pub(crate) recipients: Vec<PathBuf>,

    /// A file of recipients, one a line, or a folder of .pub files; may be repeated
    #[arg(short = 'R', long = "recipients-file", value_name = "LIST|FOLDER")]
    pub(crate) lists: Vec<PathBuf>,

    /// Your default key
    #[arg(long = "self")]
    pub(crate) to_self: bool,

    /// Secret key files and plugins, whose own recipients are meant.
    #[arg(skip)]
    pub(crate) identities: Vec<PathBuf>,
    #[arg(skip)]
    pub(crate) plugins: Vec<String>,

    /// Whether the command line has age's form, in which a list behaves as in age.
    #[arg(skip)]
    pub(crate) like_age: bool,
}

impl RecipientArgs {
    /// Checks that there are keys or else a passphrase, which the option `flag` asks for.
    pub(crate) fn check(&self, passphrase: bool, flag: &str) -> Result<()> {
        let named = self.recipients.len() + self.lists.len() + self.identities.len();
        match (self.to_self || named + self.plugins.len() > 0, passphrase) {
            (false, false) => Err(Error::usage("no recipient was given")
                .hint(format!("add --self for your own key, -r KEY.pub for another, or {flag}"))),
            (true, true) => Err(Error::usage("a passphrase must be the only recipient of a file")
                .hint(format!("give either keys or {flag}"))),
            _ => Ok(()),
        }
    }

    /// `-r keys/*.pub` makes every key but the first an input, which would lock their owners out. So
    /// no input may be a public key with the folder or the name of one that was given.
    pub(crate) fn refuse_stray_keys(&self, inputs: &[PathBuf]) -> Result<()> {
        let keys =
            Vec::from_iter(self.recipients.iter().chain(&self.lists).filter(|path| path.is_file()));
        let mut folders = HashMap::new();
        let mut folder = |path: &Path| {
            let open = |folder: &PathBuf| Folder::open(folder).map(|folder| folder.id()).ok();
            *folders.entry(folder_of(path).to_owned()).or_insert_with_key(open)
        };
        let near = inputs.iter().filter(|input| {
            keys.iter()
                .any(|key| key.file_name() == input.file_name() || folder(key) == folder(input))
        });
        refuse_public_keys(near)
    }

    /// The recipients of `-r` and `-R`.
    pub(crate) fn read(&self, cx: &Context) -> Result<Vec<Recipient>> {
        let arguments = self.recipients.iter().map(|path| Source::Argument(path));
        let sources =
            Vec::from_iter(arguments.chain(self.lists.iter().map(|path| Source::List(path))));
        let reader = keys::public_reader(cx).lists_like_age(self.like_age);
        // An error that names no file is that of a key which was spelt out.
        let is_spelt_out = self.recipients.iter().any(|key| !key.exists());
        reader.read_recipients(&sources).map_err(|fault| {
            if is_spelt_out { Error::from(fault).about("-r") } else { fault.into() }
        })
    }

    /// Adds the recipients that follow from secret keys. This may ask questions and make the default
    /// key, so it comes after all that can fail early.
    pub(crate) fn add_own(
        &self,
        all: &mut Vec<Recipient>,
        if_missing: IfMissing,
        reader: &KeyReader,
        cx: &Context,
    ) -> Result<()> {
        for path in &self.identities {
            let file = keys::read_secret(reader, path)?;
            if let Some(what) = file.unlock()?.passed_over.first() {
                return Err(nieder_file::Error::UnsupportedKey(what.clone())).about(path.display());
            }
            for identity in &file.unlock()?.identities {
                let stored = SecretKey::of(identity).and_then(|key| stored_public(&key, path, cx));
                all.push(stored.map_or_else(|| identity.recipient(), Ok).about(path.display())?);
            }
        }
        for name in &self.plugins {
            all.push(plugin(name)?.recipient()?);
        }
        if self.to_self {
            // A second stanza for one key would pass for a further reader.
            let own = DefaultKey::new()?.public_key(if_missing, reader, cx)?;
            if all.iter().filter_map(PublicKey::of).all(|key| key != own) {
                all.push(own.into());
            }
        }
        Ok(())
    }
}

/// If the recipients cannot share a file, the hint names one that is not post-quantum.
pub(crate) fn encryptor(all: &[Recipient]) -> Result<Encryptor> {
    Encryptor::new(all).map_err(|fault| {
        let is_mixed = matches!(fault, nieder_file::Error::MixedPostQuantum);
        let odd = all.iter().find(|each| is_mixed && each.is_post_quantum() == Some(false));
        let hint = odd.map(|odd| format!("'{}' is classical; {SEPARATE_FILES}", odd.name()));
        hint.into_iter().fold(fault.into(), Error::better_hint)
    })
}

/// Computing a public key takes as long as making the pair. So one that lies beside the secret key at
/// `path`, or is imported, serves if it has the fingerprint that the secret key holds.
fn stored_public(secret: &SecretKey, path: &Path, cx: &Context) -> Option<Recipient> {
    let (reader, beside) = (keys::public_reader(cx), path.with_extension("pub"));
    if beside.is_file() {
        _ = reader.read_recipients(&[Source::Argument(&beside)]);
    }
    reader.find(secret.fingerprint()).ok()?.map(Recipient::from)
}

/// Refuses any of the `paths` that is a public key, and no mere text that has one in it.
pub(crate) fn refuse_public_keys<'a>(mut paths: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let is_key = |path: &Path| -> Result<bool> {
        let head = Context::default().open(Some(path))?.head()?;
        let mut text = Text::new(&head[..]);
        while let Some(line) = text.next_line(head.len())? {
            if classify(line.bytes) != Kind::Empty {
                let is_named_so = path.extension().is_some_and(|end| end == "pub");
                return Ok(
                    classify(if is_named_so { &head } else { line.bytes }) == Kind::PublicKey
                );
            }
        }
        Ok(false)
    };
    match paths.find(|path| *path != "-" && path.is_file() && is_key(path).unwrap_or(false)) {
        Some(path) => Err(Error::usage("this is a public key, but it stands among the inputs")
            .about(path.display())
            .hint("put -r before each key, or give their folder with -R; to encrypt a key, use < FILE")),
        None => Ok(()),
    }
}
