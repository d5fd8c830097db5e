//! `nieder import`.

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_file::{Error as Fault, KeyKind, PublicKey, internal};

use nieder_shell::claims::not_stdin;
use nieder_shell::keys::explain::Explain;
use nieder_shell::keys::recipients::whole_in_its_line;
use nieder_shell::keys::{imported, key_text, open_key};
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{note, quoted, shown};
use nieder_shell::{Context, Error, Result};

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

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    internal::check_recipient_count(args.keys.len())?;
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
fn read(path: &Path, cx: &mut Context) -> Result<(PublicKey, Option<String>)> {
    let needs_none = |kind| {
        Error::new(format!("this is a key of type {kind}, which needs no import"))
            .hint("only nieder's keys are too long for a line; give this one with -r, or in a list")
    };
    if let Some(kind) = key_text(path).and_then(|text| whole_in_its_line(text.as_bytes())) {
        return Err(needs_none(kind));
    }
    let input = open_key(path, "pub", "the public key", cx)?;
    let head = input.head()?;
    let key = PublicKey::read(head.before(&input)).and_then(|key| match key.kind() {
        KeyKind::Paper { .. } => Err(Fault::PaperUnsupported("imported")),
        _ => Ok(key),
    });
    let key = key.explain(input.name()).map_err(|error| {
        whole_in_its_line(head.bytes()).map_or(error, |kind| needs_none(kind).about(input.name()))
    })?;
    let file = not_stdin(Some(path)).filter(|path| path.is_file());
    Ok((key, file.and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned())))
}
