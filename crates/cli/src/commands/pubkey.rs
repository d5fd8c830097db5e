//! `nieder pubkey`.

use std::io::Write;
use std::path::PathBuf;

use nieder_file::Effort;
use nieder_shell::keys::{self, passphrase};
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::terminal::note;
use nieder_shell::{About, Context, Error, Result};

use crate::keys::default;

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

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let reader =
        keys::secret_reader(passphrase::from_file(args.passphrase_file.as_deref(), cx)?, cx);
    let file = keys::read_secret(&reader, &default::or_default(args.identity)?)?;
    let (name, mut output) = (file.name(), cx.create(args.out.target(Content::Text))?);
    let (of_plugins, others): (Vec<_>, Vec<_>) =
        file.unlock()?.identities.iter().partition(|identity| identity.effort() == Effort::Plugin);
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
        output.write_all(format!("{}\n", identity.recipient().about(name)?).as_bytes())?;
    }
    output.finish()
}
