//! `nieder passphrase`.

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_file::{Encryptor, Passphrase, limits};

use nieder_shell::claims::not_stdin;
use nieder_shell::keys::explain::explain;
use nieder_shell::keys::{KeyFile, default, open_secret_key, passphrase};
use nieder_shell::output::{Content, Target};
use nieder_shell::system::has_other_names;
use nieder_shell::terminal::{note, quoted};
use nieder_shell::{About, Context, Error, Result};

const EXAMPLES: &str = "\
The key itself stays the same, so its files and its public key still work.
Other copies of the key file, such as backups, stay as they were.

Examples:
  nieder passphrase                   lock your default key, or change its lock
  nieder passphrase -i alice.key      the same for a key file
  nieder passphrase --remove          keep your default key in the clear";

/// Lock a secret key with a passphrase, change that, or remove it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A secret key file of nieder or age [default: the default key]
    #[arg(short, long, value_name = "KEY")]
    identity: Option<PathBuf>,

    /// Read the present passphrase from F, in place of asking
    #[arg(long, value_name = "F")]
    passphrase_file: Option<PathBuf>,

    /// Read the new passphrase from F, in place of asking
    #[arg(long, value_name = "F")]
    new_passphrase_file: Option<PathBuf>,

    /// Leave the key with no passphrase
    #[arg(long, conflicts_with = "new_passphrase_file")]
    remove: bool,
}

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    let path = args.identity.map_or_else(default::existing_key, Ok)?;
    let is_stream = not_stdin(Some(&path)).is_none() || path.exists() && !path.is_file();
    if is_stream {
        return Err(Error::usage("the key is changed in place, so -i must name a regular file"));
    }
    let input = open_secret_key(&path, cx)?;
    let (name, old) = (input.name(), input.read_all(limits::SECRET_FILE_LEN, "a secret key")?);
    let file = KeyFile::parse(&old, &name)?;
    let was_locked = file.is_locked();
    if file.holds_ssh_key() {
        return Err(ssh_key(&path));
    } else if !was_locked && args.remove {
        note(format!("{} has no passphrase.", quoted(&path)));
        return Ok(());
    } else if !was_locked && args.passphrase_file.is_some() && args.new_passphrase_file.is_none() {
        let error = Error::usage("the key has no passphrase yet").about(name);
        return Err(error.hint("to lock it with the one in that file, use --new-passphrase-file"));
    }
    let present = passphrase::from_file(args.passphrase_file.as_deref(), cx)?;
    let new = passphrase::from_file(args.new_passphrase_file.as_deref(), cx)?;
    let mut output = cx.create(Target::new(Some(&path), Content::Text).private().rewriting())?;

    // The text goes over as it is, with its comments and any lines that we cannot use.
    let text = file.locked_text(present.as_ref())?.unwrap_or_else(|| old.clone());
    let keys = KeyFile::parse(&text, &name)?.unlock(None)?;
    if args.remove {
        output.write_all(&text)?;
    } else {
        let new = new.map_or_else(|| passphrase::ask_new_or(&name, "--new-passphrase-file"), Ok)?;
        output.write_all(&lock(&text, &new).about(&name)?)?;
    }
    let output = output.close()?;
    // A prompt may have waited for hours.
    if !input.is_still_at(&path.canonicalize().about(&name)?) {
        return Err(Error::new("the file has changed meanwhile, and was left alone").about(name));
    }
    let had_other_names = has_other_names(input.file());
    // Windows does not replace an open file.
    drop(input);
    output.publish()?;
    default::record_new_lock(&path, &keys);

    note(match (was_locked, args.remove) {
        (_, true) => format!("Removed the passphrase of {}.", quoted(&path)),
        (true, _) => {
            format!("Changed the passphrase of {}. Old copies keep the old one.", quoted(&path))
        }
        (false, _) => format!("Locked {}. Old copies are still in the clear.", quoted(&path)),
    });
    if had_other_names {
        note("The file had other hard links, which still lead to its old contents.");
    }
    Ok(())
}

/// The locked file, once it has been opened as any command would open it.
fn lock(text: &[u8], passphrase: &Passphrase) -> Result<Vec<u8>> {
    let mut locked = Vec::new();
    let encryptor = Encryptor::new(&[passphrase.clone().into()]).map_err(explain)?;
    encryptor.armor(true).encrypt(text, &mut locked).map_err(explain)?;
    let opened = KeyFile::parse(&locked, "its new form")?.locked_text(Some(passphrase))?;
    if opened.is_none_or(|opened| **opened != *text) {
        return Err(Error::new("the locked key failed its check, so the file was left alone"));
    }
    Ok(locked)
}

fn ssh_key(path: &Path) -> Error {
    Error::new("this is an SSH key, and ssh could not read it under nieder's lock")
        .about(path.display())
        .hint(format!("run `ssh-keygen -p -f {}`", quoted(path)))
}
