//! `nieder rekey`.

use std::path::PathBuf;

use nieder_file::{Decryptor, Encryptor, Format, Identity, limits};

use nieder_shell::keys::encrypted::{is_key, is_post_quantum, may_be_key};
use nieder_shell::keys::explain::{Explain, explain, explain_in};
use nieder_shell::keys::identities::{IdentityArgs, encrypted};
use nieder_shell::keys::passphrase;
use nieder_shell::keys::recipients::RecipientArgs;
use nieder_shell::output::OutputArgs;
use nieder_shell::terminal::note;
use nieder_shell::{Context, Result, arguments};

const EXAMPLES: &str = "\
The new recipients replace the old ones. The contents keep their file key, so
rekeying does not lock out anyone who kept the old file. `reencrypt` does.

Examples:
  nieder rekey --self -r bob.pub -o new.age old.age       add Bob to your file
  nieder rekey -i old.key -r new.pub -o new.age old.age   move to a new key";

const CAUTION: &str = "\
Rekeying does not lock out anyone who kept the old file: whoever can open that
one can also open this one. To shut them out of the new file, use
`nieder reencrypt`.";

const STILL_CLASSICAL: &str = "\
The old file was not known to be post-quantum, so a quantum computer may still
open the new one through any old copy, whatever `inspect` says of it.";

/// Give an encrypted file new recipients, without encrypting it again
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

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    let passphrase_file = args.new_passphrase_file.as_deref();
    args.recipients.check(args.new_passphrase || passphrase_file.is_some(), "--new-passphrase")?;
    let input = arguments::open_input(args.input.as_deref(), cx)?;
    let name = input.name();
    // All of a locked key, and more than that of a longer file.
    let head = input.head_of(limits::SECRET_FILE_LEN as u64 + 1)?;
    let decryptor =
        Decryptor::new(head.before(encrypted(&input)?)).explain(&name)?.threads(cx.threads());
    let mut keyring = args.keys.keyring(cx)?;
    let mut recipients = args.recipients.read(cx)?;
    recipients.extend(passphrase::new_from_file(passphrase_file, cx)?.map(Into::into));
    let armor = args.armor || decryptor.info().armored;
    let mut output = cx.create(args.out.encrypted(armor))?;
    let identities = keyring.open(&decryptor, &name)?;
    if may_be_key(decryptor.info(), head.bytes().len() as u64)
        && is_locked_key(head.bytes(), &identities)
    {
        output.make_private();
    }
    recipients.extend(args.recipients.own(Some(&mut keyring), cx)?);
    if args.new_passphrase {
        recipients.push(passphrase::ask_new_or(&output.name(), "--new-passphrase-file")?.into());
    }

    let encryptor = Encryptor::new(&recipients).map_err(explain)?.armor(armor);
    input.start_bar("rekeying", Some(&output));
    let info = decryptor.info().clone();
    let was_classical = matches!(
        &info.format,
        Format::Age { stanzas, .. } if is_post_quantum(stanzas) != Some(true)
    );
    let rekeyed = decryptor.rekey(&identities, &encryptor, &mut output);
    rekeyed.map_err(|fault| explain_in(fault, &info).about(&name))?;
    output.finish()?;
    note(CAUTION);
    if was_classical {
        note(STILL_CLASSICAL);
    }
    Ok(())
}

fn is_locked_key(file: &[u8], passphrase: &[Identity]) -> bool {
    let plain = Decryptor::new(file).and_then(|file| file.reader(passphrase));
    plain.is_ok_and(|mut plain| is_key(&mut plain).unwrap_or(false))
}
