//! `nieder passphrase`.

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_file::{Encryptor, KeyReader, Passphrase, limits};
use nieder_os::Entry;
use nieder_shell::claims::not_stdin;
use nieder_shell::input::Input;
use nieder_shell::keys::{self, User, passphrase};
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{note, quoted};
use nieder_shell::{About, Context, Error, Result};

use crate::keys::default::{self, DefaultKey, KeyFileArgs};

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
    #[command(flatten)]
    key: KeyFileArgs,

    /// Read the new passphrase from F, in place of asking
    #[arg(long, value_name = "F")]
    new_passphrase_file: Option<PathBuf>,

    /// Leave the key with no passphrase
    #[arg(long, conflicts_with = "new_passphrase_file")]
    remove: bool,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let (path, place) = find(args.key.identity.clone())?;
    let input = Input::at(&place, path.display().to_string(), cx)?;
    let (name, old) = (input.name(), input.read_all(limits::SECRET_FILE_LEN, "a secret key")?);
    let reader = args.key.reader(cx)?;
    let new = passphrase::from_file(args.new_passphrase_file.as_deref(), cx)?;
    let file = reader.identities_from(&old[..], &name)?;
    let was_locked = file.is_locked();
    let refuse = |cause: &str, hint: &str| Err(Error::new(cause).about(&name).hint(hint));
    if file.identities().iter().any(|key| key.type_name().starts_with("ssh-")) {
        let hint =
            format!("move all else out of the file, and run `ssh-keygen -p -f {}`", quoted(&path));
        return refuse("this is an SSH key, and ssh could not read it under nieder's lock", &hint);
    } else if !was_locked && args.remove {
        note(format!("{} has no passphrase.", quoted(&path)));
        return Ok(());
    } else if !was_locked
        && args.key.passphrase_file.is_some()
        && args.new_passphrase_file.is_none()
    {
        let error = Error::usage("the key has no passphrase yet").about(name);
        return Err(error.hint("to lock it with the one in that file, use --new-passphrase-file"));
    } else if file.has_text_around_lock() {
        let hint = "it would be lost; move it to another file";
        return refuse("the file has other text around the locked key", hint);
    } else if input.facts().links > 1 {
        let hint = "remove the other names, or make them symbolic links";
        return refuse("the file has another hard link, which would keep the old contents", hint);
    }
    let mut output =
        cx.create(Target::stdout(Content::Text).at(&place, &path).rewrite(&input).private())?;
    drop(input);

    // The text goes over as it is, with its comments and any lines that we cannot use.
    let (keys, text) = (file.unlock()?, file.locked_text()?.unwrap_or(&old));
    if args.remove {
        output.write_all(text)?;
    } else {
        let new = new.map_or_else(|| passphrase::ask_new(&name, "--new-passphrase-file"), Ok)?;
        output.write_all(&lock(text, new).about(&name)?)?;
    }
    output.finish()?;
    if let Ok(default) = DefaultKey::new() {
        default.record_new_lock(&path, keys);
    }

    note(match (was_locked, args.remove) {
        (_, true) => format!("Removed the passphrase of {}.", quoted(&path)),
        (true, _) => {
            format!("Changed the passphrase of {}. Old copies keep the old one.", quoted(&path))
        }
        (false, _) => format!("Locked {}. Old copies are still in the clear.", quoted(&path)),
    });
    Ok(())
}

/// The key's path and its place, once what a killed run left there has been put right.
fn find(named: Option<PathBuf>) -> Result<(PathBuf, Entry)> {
    let path = named.clone().map_or_else(|| DefaultKey::new().map(|key| key.secret), Ok)?;
    keys::refuse_key_as_path(&path)?;
    if not_stdin(Some(&path)).is_none() || path.exists() && !path.is_file() {
        return Err(Error::usage("the key is changed in place, so -i must name a regular file"));
    }
    let recovered =
        |path: &Path| Entry::at(path)?.resolve().and_then(|place| place.recover().map(|()| place));
    let place = recovered(&path);
    default::or_default(named)?;
    Ok((path.clone(), place.about(path.display())?))
}

/// The locked file, once it has been opened as any command would open it.
fn lock(text: &[u8], passphrase: Passphrase) -> Result<Vec<u8>> {
    let mut locked = Vec::new();
    Encryptor::new(&[passphrase.clone().into()])?.armor(true).encrypt(text, &mut locked)?;
    let reader = KeyReader::default().asking(User::new(Some(passphrase)));
    if reader.identities_from(&locked[..], "its new form")?.locked_text()? != Some(text) {
        return Err(Error::new("the locked key failed its check, so the file was left alone"));
    }
    Ok(locked)
}
