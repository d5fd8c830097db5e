//! `nieder encrypt`.

use std::io::IsTerminal;
use std::path::PathBuf;

use nieder_file::{CodecKind, Encryptor, FileKind, Passphrase, Recipient};

use crate::walk::{ENCRYPTED, Outcome, Walk, Work};
use nieder_shell::arguments;
use nieder_shell::input::{Head, Input};
use nieder_shell::keys::explain::{Explain, explain};
use nieder_shell::keys::recipients::RecipientArgs;
use nieder_shell::keys::{KeyFile, passphrase};
use nieder_shell::output::{Output, OutputArgs};
use nieder_shell::terminal::{note, shown};
use nieder_shell::{Context, Error, Result};

const EXAMPLES: &str = "\
Examples:
  nieder encrypt --self -o notes.age notes.txt         for yourself
  nieder encrypt -r bob.pub --self -o x.age x          for Bob and yourself
  nieder encrypt --passphrase -a notes.txt             for a passphrase, as text
  tar c photos | nieder encrypt -R team.txt -o p.age   a folder, for a team
  nieder encrypt --self --each letters                 FILE.age beside each file
  nieder encrypt --insecure -r k.pub -o big.nie big    with a paper key";

/// Encrypt a file to public keys or to a passphrase
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    recipients: RecipientArgs,

    /// What age's `-e -i KEY` becomes
    #[arg(long, hide = true, value_name = "KEY")]
    to_identity: Vec<PathBuf>,

    /// Ask for a passphrase, and encrypt to that alone; an empty answer makes one
    #[arg(long)]
    passphrase: bool,

    /// The same, with the passphrase read from F
    #[arg(long, value_name = "F", conflicts_with = "passphrase")]
    passphrase_file: Option<PathBuf>,

    /// Write text that survives mail and pasting
    #[arg(short, long)]
    armor: bool,

    #[command(flatten)]
    out: OutputArgs,

    /// Write FILE.age beside each FILE; takes several, and folders
    #[arg(long, requires = "inputs", conflicts_with = "output")]
    each: bool,

    /// Accept a paper key, which does not protect real files
    #[arg(long)]
    insecure: bool,

    /// How a paper key turns bits into words [default: linear]
    #[arg(long, value_parser = arguments::codec(), ignore_case = true)]
    codec: Option<CodecKind>,

    /// The file to encrypt [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    if args.to_identity.is_empty() {
        args.recipients.check(args.passphrase || args.passphrase_file.is_some(), "--passphrase")?;
    } else if args.passphrase {
        return Err(Error::usage("a passphrase must be the only recipient of a file")
            .hint("give either -i or -p"));
    }
    if args.each { args.many(cx) } else { args.one(cx) }
}

/// The keys that were named, read but not yet asked about.
struct Keys {
    recipients: Vec<Recipient>,
    secret: Vec<KeyFile>,
    given: Option<Passphrase>,
}

impl Args {
    fn one(&self, cx: &mut Context) -> Result<()> {
        let path = arguments::only_input(&self.inputs, "--each")?;
        let mut input = arguments::open_input(path, cx)?;
        let keys = self.read_keys(cx)?;
        let mut output = cx.create(self.out.encrypted(self.armor))?;
        let encryptor = self.encryptor(keys, &output.name(), cx)?.threads(cx.threads_for(&input));

        let may_be_slip = path.is_some() && input.size().is_some() && !self.locks();
        let head = if self.locks() || may_be_slip { input.head()? } else { Head::default() };
        self.heed(head.kind(), &input, may_be_slip, &mut output);
        input.show_progress("encrypting", Some(&output));
        // Armor with the typing in its midst would be of no use, and would give the text away.
        let encrypted = match input.file().is_terminal() && output.is_terminal() {
            true => encryptor.encrypt(&input.read_typed()?[..], &mut output),
            false => encryptor.encrypt(head.before(&input), &mut output),
        };
        // The input's and the output's own errors name them. No other is the fault of either.
        encrypted.map_err(explain)?;
        output.finish()
    }

    fn many(&self, cx: &mut Context) -> Result<()> {
        arguments::refuse_passphrase_among(self.inputs.iter().filter(|path| !path.exists()))?;
        let encryptor = self.encryptor(self.read_keys(cx)?, "the new files", cx)?;
        if encryptor.is_paper() && !self.insecure {
            return Err(explain(nieder_file::Error::Insecure));
        }
        let extension = if encryptor.is_paper() { "nie" } else { "age" };
        let is_plain = |kind| kind != FileKind::Encrypted;
        let tally = Walk::new(&self.inputs, Work::Writing, cx).run("encrypting", |file| {
            // As when `--each *` runs a second time.
            let is_output = file.path.extension().is_some_and(|end| end == extension);
            if !is_plain(file.kind()) && (is_output || (!file.named && file.has_header())) {
                return Ok(Outcome::Skipped(ENCRYPTED));
            }
            let path = file.path.with_added_extension(extension);
            let mut output = file.create_beside(&path, self.out.target_at(&path), is_plain)?;
            self.heed(file.kind(), file.input, file.named && !self.locks(), &mut output);
            let (threads, _turn) = file.threads(self.locks());
            let encryptor = encryptor.clone().threads(threads);
            encryptor.encrypt(file.contents(), &mut output).map_err(explain)?;
            file.publish(output.close()?).map(|()| Outcome::Done)
        })?;
        note(tally.summary("encrypted"));
        tally.status()
    }

    /// Takes care of an input that is itself a key.
    fn heed(&self, kind: FileKind, input: &Input, may_be_slip: bool, output: &mut Output) {
        match kind {
            FileKind::SecretKey if self.locks() => output.make_private(),
            // `-r keys/*.pub` with two keys makes the second one the input.
            FileKind::PublicKey if may_be_slip => note(format!(
                "{}: the input is a public key. To encrypt to that key, put -r before it.",
                shown(&input.name())
            )),
            _ => {}
        }
    }

    /// Whether a passphrase is the recipient. Beside secret keys, a passphrase can only be theirs.
    fn locks(&self) -> bool {
        self.passphrase || (self.passphrase_file.is_some() && self.to_identity.is_empty())
    }

    fn read_keys(&self, cx: &mut Context) -> Result<Keys> {
        let recipients = self.recipients.read(cx)?;
        let secret = self.to_identity.iter().map(|path| KeyFile::read(path, cx));
        let secret = secret.collect::<Result<Vec<_>>>()?;
        let read = if self.locks() { passphrase::new_from_file } else { passphrase::from_file };
        Ok(Keys { recipients, secret, given: read(self.passphrase_file.as_deref(), cx)? })
    }

    /// This may ask questions and make the default key, so it comes after all that can fail early.
    fn encryptor(&self, keys: Keys, output: &str, cx: &mut Context) -> Result<Encryptor> {
        let Keys { mut recipients, secret, given } = keys;
        recipients.extend(given.clone().filter(|_| self.locks()).map(Into::into));
        for file in secret {
            let name = file.name.clone();
            for identity in file.unlock(given.as_ref())? {
                recipients.push(identity.recipient().explain(&name)?);
            }
        }
        recipients.extend(self.recipients.own(None, cx)?);
        if self.passphrase {
            recipients.push(passphrase::ask_new(output)?.into());
        }

        let mut encryptor = Encryptor::new(&recipients).map_err(explain)?;
        if let Some(codec) = self.codec {
            if !encryptor.is_paper() {
                return Err(Error::usage("--codec is for paper keys only").hint("leave it out"));
            }
            encryptor = encryptor.codec(codec);
        }
        Ok(encryptor.armor(self.armor).allow_insecure(self.insecure))
    }
}
