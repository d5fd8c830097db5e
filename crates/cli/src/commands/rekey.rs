//! `nieder rekey`.

use std::path::PathBuf;

use nieder_file::{Decryptor, Recipient};
use nieder_shell::keys::passphrase;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::{About, Context, Result, arguments};

use crate::encrypted::{self, Opened, refuse_weakening};
use crate::keys::default::IfMissing;
use crate::keys::keyring::IdentityArgs;
use crate::keys::recipients::RecipientArgs;

const EXAMPLES: &str = "\
The new recipients replace the old ones, and the file gets a fresh file key.
`reencrypt` does the same in place, and for many files.

Examples:
  nieder rekey --self -r bob.pub -o new.age old.age       add Bob to your file
  nieder rekey -i old.key -r new.pub -o new.age old.age   move to a new key";

/// Encrypt one file again for new recipients, into a new file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    keys: IdentityArgs,

    #[command(flatten)]
    recipients: RecipientArgs,

    /// Ask for a passphrase, and make that the only recipient
    #[arg(long)]
    new_passphrase: bool,

    /// The same, with the passphrase read from F
    #[arg(long, value_name = "F", conflicts_with = "new_passphrase")]
    new_passphrase_file: Option<PathBuf>,

    /// Write text that survives mail and pasting [default: as the input]
    #[arg(short, long)]
    armor: bool,

    #[command(flatten)]
    out: OutputArgs,

    /// The encrypted file [default: standard input]
    input: Option<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let passphrase_file = args.new_passphrase_file.as_deref();
    let under_passphrase = args.new_passphrase || passphrase_file.is_some();
    args.recipients.check(under_passphrase, "--new-passphrase")?;
    args.recipients.refuse_stray_keys(args.input.as_slice())?;
    let input = arguments::open_input(args.input.as_deref(), cx)?;
    let old = Decryptor::new(encrypted::whole_if_pasted(&input)?).about(input.name())?;
    let (keyring, mut recipients) = (args.keys.keyring(cx)?, args.recipients.read(cx)?);
    let given = passphrase::new_from_file(passphrase_file, cx)?;
    let armored = args.armor || old.info().armored;
    let mut output =
        cx.create(args.out.target(Content::Ciphertext { armored, under_passphrase }))?;

    let old = Opened::new(old.threads(cx.thread_limit()), &input, &keyring)?;
    args.recipients.add_own(&mut recipients, IfMissing::Fail, &keyring.default_reader, cx)?;
    let asked =
        args.new_passphrase.then(|| passphrase::ask_new(&output.name(), "--new-passphrase-file"));
    if let Some(passphrase) = asked.transpose()?.or(given) {
        output.check_old_with(&passphrase)?;
        recipients.push(Recipient::from(passphrase));
    }
    let to = encrypted::encryptor(&recipients)?.armor(armored).threads(cx.thread_limit());
    if !args.out.force {
        refuse_weakening(&old.info, &recipients).about(input.name())?;
    }
    if old.holds_key {
        output.make_private();
    }
    input.start_bar("rekeying", Some(&output));
    old.reencrypt(to, &mut output).about(input.name())?;
    output.finish()
}
