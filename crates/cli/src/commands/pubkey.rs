//! `nieder pubkey`.

use std::path::PathBuf;

use nieder_foreign::plugin;

use nieder_shell::keys::explain::Explain;
use nieder_shell::keys::{KeyFile, default, passphrase};
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::terminal::note;
use nieder_shell::{Context, Error, Result};

const EXAMPLES: &str = "\
Examples:
  nieder pubkey -i alice.key -o alice.pub    make a lost public key again
  nieder pubkey -o me.pub                    the public half of your default key";

/// Make the public key again, from the secret key
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A secret key file of nieder, age or SSH [default: the default key]
    #[arg(short, long, value_name = "KEY")]
    identity: Option<PathBuf>,

    /// Read the key's passphrase from F, in place of asking
    #[arg(long, value_name = "F")]
    passphrase_file: Option<PathBuf>,

    #[command(flatten)]
    out: OutputArgs,
}

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    let file = KeyFile::read(&args.identity.map_or_else(default::existing_key, Ok)?, cx)?;
    let name = file.name.clone();
    let passphrase = passphrase::from_file(args.passphrase_file.as_deref(), cx)?;
    let mut output = cx.create(args.out.target(Content::Text))?;
    let identities = file.unlock(passphrase.as_ref())?;
    let usable = identities.iter().filter(|identity| identity.unusable().is_none());
    let (of_plugins, others): (Vec<_>, Vec<_>) =
        usable.partition(|identity| identity.as_kind::<plugin::Secret>().is_some());
    if others.is_empty() {
        let error = Error::new("only its plugin knows the public key of this identity").about(name);
        return Err(error.hint("look for it in the file's comments, or in the plugin's help"));
    }
    for identity in of_plugins {
        note(format!(
            "The identity for {} is left out: only it knows the public key.",
            identity.type_name()
        ));
    }
    output.start_on_a_new_line()?;
    for identity in others {
        identity.recipient().and_then(|recipient| recipient.write(&mut output)).explain(&name)?;
    }
    output.finish()
}
