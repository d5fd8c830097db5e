//! `nieder import`.

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_file::{KeyKind, Kind, Problem, PublicKey, Source, classify_argument, limits};
use nieder_shell::claims::not_stdin;
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{note, quoted, shown};
use nieder_shell::{About, Context, Error, Result, keys};

use crate::keys::imported;

const EXAMPLES: &str = "\
A public key is too long for a line, so its short name holds only the
fingerprint. The name works wherever the key has been imported: with -r, in a
list for -R, and with age's own -r. Your default key needs no import.

The name of each file becomes its key's label, which `nieder keys` shows.

Examples:
  nieder import bob.pub                 print Bob's short name
  nieder import bob.pub >> team.txt     and add it to a list
  nieder import keys/*.pub > team.txt   make a list, with labels as comments
  nieder import mail.txt                a key in a mail, even a quoted one";

/// Store public keys, and print their short age1nieder1… names
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The public key files
    #[arg(value_name = "KEY.pub", required = true)]
    keys: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    nieder_file::Error::check_limit(
        "the number of recipients",
        args.keys.len(),
        limits::RECIPIENTS,
    )?;
    // A list that lacked a member would look whole, so every file is read before any is stored.
    let keys = args.keys.iter().map(|path| read(path, cx)).collect::<Result<Vec<_>>>()?;
    let mut output = cx.create(Target::stdout(Content::Text))?;
    let mut list = String::new();
    for (key, label) in &keys {
        note(format!("Stored as {}", quoted(&imported::add(key, label.as_deref())?)));
        // On a line of its own, since age takes no comment after a key.
        if let Some(label) = label.as_ref().filter(|_| keys.len() > 1) {
            list += &format!("# {}\n", shown(label));
        }
        list += &(key.fingerprint().short_name() + "\n");
    }
    output.start_on_a_new_line()?;
    output.write_all(list.as_bytes())?;
    output.finish()
}

/// The key and its label.
fn read(path: &Path, cx: &Context) -> Result<(PublicKey, Option<String>)> {
    let all = keys::public_reader(cx).read_recipients(&[Source::Argument(path)])?;
    let is_text = classify_argument(&path.to_string_lossy()) != Kind::Other;
    let key = match PublicKey::of(&all[0]) {
        None => {
            let cause =
                format!("this is a key of type {}, which needs no import", all[0].type_name());
            let hint =
                "only nieder's keys are too long for a line; give this one with -r, or in a list";
            return Err(Error::new(cause)
                .hint(hint)
                .about(if is_text { "the argument".as_ref() } else { path }.display()));
        }
        Some(_) if is_text => Err(Problem::KeyAsPath),
        Some(key) if all.iter().any(|other| PublicKey::of(other).as_ref() != Some(&key)) => {
            Err(Problem::SeveralKeys)
        }
        Some(key) if matches!(key.kind(), KeyKind::Paper { .. }) => {
            Err(Problem::PaperUnsupported("imported"))
        }
        Some(key) => Ok(key),
    };
    let key = key.map_err(nieder_file::Error::from).about(path.display())?;
    let file = not_stdin(Some(path)).filter(|path| path.is_file());
    Ok((key, file.and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned())))
}
