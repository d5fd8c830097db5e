//! `nieder encrypt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use nieder_file::{CodecKind, Encryptor, Kind, Passphrase, Problem, Recipient, classify};
use nieder_shell::input::Input;
use nieder_shell::keys::{self, passphrase};
use nieder_shell::output::{Content, Output, OutputArgs, Target};
use nieder_shell::terminal::note;
use nieder_shell::{Context, Error, Result, arguments};

use crate::keys::default::IfMissing;
use crate::keys::recipients::{RecipientArgs, encryptor};
use crate::walk::{Outcome, Skip, Walk, Work, is_named_as_encrypted};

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
    pub(crate) recipients: RecipientArgs,

    /// Make your default key without asking, if --self finds none
    #[arg(long, requires = "to_self")]
    make_key: bool,

    /// Ask for a passphrase, and encrypt to that alone; an empty answer makes one
    #[arg(long)]
    pub(crate) passphrase: bool,

    /// The same, with the passphrase read from F
    #[arg(long, value_name = "F", conflicts_with = "passphrase")]
    pub(crate) passphrase_file: Option<PathBuf>,

    /// Write text that survives mail and pasting
    #[arg(short, long)]
    pub(crate) armor: bool,

    #[command(flatten)]
    pub(crate) out: OutputArgs,

    /// Write FILE.age beside each FILE; takes several, and folders
    #[arg(long, requires = "inputs", conflicts_with = "output")]
    pub(crate) each: bool,

    /// Accept a paper key, which does not protect real files
    #[arg(long)]
    insecure: bool,

    /// How a paper key turns bits into words [default: linear]
    #[arg(long, value_parser = arguments::codec(), ignore_case = true)]
    codec: Option<CodecKind>,

    /// The file to encrypt [default: standard input]
    #[arg(value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    args.recipients.check(args.is_to_passphrase(), "--passphrase")?;
    args.recipients.refuse_stray_keys(&args.inputs)?;
    if args.each { args.many(cx) } else { args.one(cx) }
}

/// The keys and the passphrase that were named, read but not yet asked about.
struct Named(Vec<Recipient>, Option<Passphrase>);

struct Job {
    encryptor: Encryptor,
    /// The recipient, if that is a passphrase.
    passphrase: Option<Passphrase>,
}

impl Args {
    fn one(&self, cx: &Context) -> Result<()> {
        let input = arguments::open_input(arguments::only_input(&self.inputs, "--each")?, cx)?;
        let named = self.read_keys(cx)?;
        let mut output = cx.create(self.target())?;
        let job = self.job(named, &output.name(), cx)?;
        input.show_progress("encrypting", Some(&output));
        job.encrypt(&input, &mut output, cx.thread_limit())?;
        output.finish()
    }

    fn many(&self, cx: &Context) -> Result<()> {
        arguments::refuse_passphrase_among(self.inputs.iter().filter(|path| !path.exists()))?;
        let job = self.job(self.read_keys(cx)?, "the new files", cx)?;
        let is_paper = job.encryptor.is_paper();
        let rename = |path: &Path| path.with_added_extension(if is_paper { "nie" } else { "age" });
        let mut walk = Walk::new(&self.inputs, Work::Encrypting, cx);
        walk.one_at_a_time = is_paper;
        let tally = walk.run("encrypting", |file| {
            // `--each *` names the outputs of an earlier run too.
            if (!file.named || is_named_as_encrypted(file.path)) && file.is_wholly_encrypted() {
                return Ok(Outcome::Skipped(Skip::Encrypted));
            }
            let (threads, _turn) = file.threads(is_paper || job.passphrase.is_some());
            file.write_beside(rename, self.target(), |output| {
                job.encrypt(file.input, output, threads)
            })?;
            Ok(Outcome::Done)
        })?;
        note(tally.summary("encrypted"));
        tally.status()
    }

    /// Beside secret keys, a passphrase from a file can only be theirs.
    fn is_to_passphrase(&self) -> bool {
        self.passphrase || (self.passphrase_file.is_some() && self.recipients.identities.is_empty())
    }

    fn target(&self) -> Target<'_> {
        self.out.target(Content::Ciphertext {
            armored: self.armor,
            under_passphrase: self.is_to_passphrase(),
        })
    }

    fn read_keys(&self, cx: &Context) -> Result<Named> {
        let read =
            if self.is_to_passphrase() { passphrase::new_from_file } else { passphrase::from_file };
        Ok(Named(self.recipients.read(cx)?, read(self.passphrase_file.as_deref(), cx)?))
    }

    /// This may ask questions and make the default key, so it comes after all that can fail early.
    fn job(&self, Named(mut recipients, given): Named, output: &str, cx: &Context) -> Result<Job> {
        let if_missing = if self.make_key { IfMissing::Make } else { IfMissing::Ask };
        let reader = keys::secret_reader(given.clone(), cx);
        self.recipients.add_own(&mut recipients, if_missing, &reader, cx)?;
        let passphrase = match self.passphrase {
            true => Some(passphrase::ask_new(output, passphrase::FROM_FILE)?),
            false => given.filter(|_| self.is_to_passphrase()),
        };
        recipients.extend(passphrase.clone().map(Recipient::from));
        let encryptor = encryptor(&recipients)?.armor(self.armor).allow_insecure(self.insecure);
        if !encryptor.is_paper() && self.codec.is_some() {
            return Err(Error::usage("--codec is for paper keys only").hint("leave it out"));
        } else if encryptor.is_paper() && !self.insecure {
            return Err(nieder_file::Error::from(Problem::Insecure).into());
        }
        Ok(Job { encryptor: self.codec.into_iter().fold(encryptor, Encryptor::codec), passphrase })
    }
}

impl Job {
    fn encrypt(&self, input: &Input, output: &mut Output, threads: usize) -> Result<()> {
        let mut head = Default::default();
        if let Some(passphrase) = &self.passphrase {
            output.check_old_with(passphrase)?;
            head = input.head()?;
            // A locked key is as private as a plain one.
            if matches!(classify(&head), Kind::SecretKey | Kind::OtherPrivateKey) {
                output.make_private();
            }
        }
        let encryptor = self.encryptor.clone().threads(threads);
        // Armor with the typing in its midst would be of no use, and would give the text away.
        Ok(match input.is_terminal() && output.is_terminal() {
            true => encryptor.encrypt(&input.read_typed()?[..], output),
            false => encryptor.encrypt(head.chain(input), output),
        }?)
    }
}
