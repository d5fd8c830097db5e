//! `nieder sheet`.

use std::io::Write;

use nieder_file::SecretKey;
use nieder_shell::keys::spoken;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::{Context, Error, Result};

use crate::keys::default::KeyFileArgs;

const EXAMPLES: &str = "\
The sheet holds the key in the clear, even if its file is locked.

Examples:
  nieder sheet -o sheet.txt          your default key, to print and put away
  nieder sheet -i alice.key | lp     a key file, straight to the printer";

const TITLE: &str = "# Backup sheet of a nieder key. Whoever has it can open the key's files.\n";

const HOW_TO_RESTORE: &str = "
# To restore the key, type the lines above that have no # into a file. Case,
# spaces and line breaks do not matter. After its first line the key has no
# B, I, O or 1. That file is a key as it stands:
#
#     nieder decrypt -i FILE ...
#     nieder pubkey -i FILE -o NAME.pub
#
# `nieder inspect FILE` must show the same words as this sheet.
";

/// Write a secret key as a sheet to print, and to type back in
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
    let mut output = cx.create(args.out.target(Content::Text).private())?;
    // The shell has made a file behind `>` by the umask, which may let others read it.
    #[cfg(unix)]
    if output.is_stdout
        && let Ok(stdout) = nieder_os::stdout()
        && stdout.metadata()?.is_file()
    {
        stdout.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
    }
    let keys = file.unlock()?;
    let ours = keys.identities.iter().map(SecretKey::of).collect::<Option<Vec<_>>>();
    let Some(ours) = ours.filter(|_| keys.passed_over.is_empty()) else {
        let error = Error::new("it holds a key that is not nieder's, which the sheet would lack");
        return Err(error.about(file.name()).hint("back up the file itself"));
    };
    output.write_all(TITLE.as_bytes())?;
    for key in ours {
        let words = spoken::words(key.fingerprint());
        let words = Vec::from_iter(words.split(' '));
        let (first, second) = (words[..6].join(" "), words[6..].join(" "));
        let about = format!(
            "#\n# Kind:      {}\n# In words:  {first}\n#            {second}\n\n",
            key.kind()
        );
        output.write_all(about.as_bytes())?;
        output.write_all(&key.in_groups())?;
    }
    output.write_all(HOW_TO_RESTORE.as_bytes())?;
    output.finish()
}
