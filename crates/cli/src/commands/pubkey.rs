//! `nieder pubkey`.

use std::io::Write;

use nieder_file::Effort;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::terminal::note;
use nieder_shell::{About, Context, Error, Result};

use crate::keys::default::KeyFileArgs;

const EXAMPLES: &str = "\
Examples:
  nieder pubkey -i alice.key -o alice.pub    make a lost public key again
  nieder pubkey -o me.pub                    the public half of your default key";

/// Make the public key again, from the secret key
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    key: KeyFileArgs,

    #[command(flatten)]
    out: OutputArgs,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let file = args.key.read(cx)?;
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
