//! `nieder keys`.

use std::io::Write;

use nieder_file::{Fingerprint, KeyKind};
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{self, note, shown};
use nieder_shell::{Context, Error, Result};
use serde_json::{Value, json};

use crate::keys::default::DefaultKey;
use crate::keys::imported::{self, Imported};

const EXAMPLES: &str = "\
Removing a key changes no encrypted file and no list. To shut its owner out,
take it off your lists and run `nieder reencrypt`.

Examples:
  nieder keys                     your default key and the imported ones
  nieder keys --remove bob.pub    forget the key that came from that file";

/// List your default and imported keys, or remove an imported one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Remove the imported key with this label, short name or fingerprint; may be repeated
    #[arg(long, value_name = "KEY")]
    remove: Vec<String>,

    /// Print one JSON object a line
    #[arg(long, conflicts_with = "remove")]
    json: bool,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let all = imported::list()?;
    if !args.remove.is_empty() {
        let keys = args.remove.iter().map(|name| only(name, &all)).collect::<Result<Vec<_>>>()?;
        for key in keys {
            key.remove()?;
            let (label, name) = (label(key.label.as_deref()), key.fingerprint.short_name());
            note(format!("Removed {label} ({name})"));
        }
        return Ok(());
    }

    let own = DefaultKey::new()?.describe(cx).transpose().map(|key| {
        let (fingerprint, kind) = (key.as_ref().ok().map(|key| key.1), key.map(|key| key.0));
        Row { source: "default", label: Some("default".into()), fingerprint, kind }
    });
    let others = all.into_iter().map(|key| {
        let kind = key.load().map(|key| key.kind());
        Row { source: "imported", label: key.label, fingerprint: Some(key.fingerprint), kind }
    });
    let rows: Vec<Row> = own.into_iter().chain(others).collect();
    if rows.is_empty() {
        note(
            "There are no keys yet. `nieder keygen` makes yours, and `nieder import` adds others.",
        );
    }
    let mut output = cx.create(Target::stdout(Content::Text))?;
    for row in rows {
        let text = if args.json { terminal::json(&row.json(), false) } else { row.text() };
        output.write_all((text + "\n").as_bytes())?;
    }
    output.finish()
}

/// The one imported key that `name` means. A label may be given without its `.pub`.
fn only<'a>(name: &str, all: &'a [Imported]) -> Result<&'a Imported> {
    let with_label =
        |label: &str| Vec::from_iter(all.iter().filter(|key| key.label.as_deref() == Some(label)));
    let found = match name.parse::<Fingerprint>() {
        // A file's name could imitate another key's short name.
        Ok(fingerprint) => all.iter().filter(|key| key.fingerprint == fingerprint).collect(),
        Err(_) if with_label(name).is_empty() => with_label(&format!("{name}.pub")),
        Err(_) => with_label(name),
    };
    match found[..] {
        [key] => Ok(key),
        [] => Err(Error::new("no imported key has this label, short name or fingerprint")
            .hint("`nieder keys` lists them; the default key is never removed")),
        _ => Err(Error::new(format!("{} imported keys have this label", found.len()))
            .hint("give the short name of one, which `nieder keys` shows")),
    }
    .map_err(|error| error.about(name))
}

fn label(label: Option<&str>) -> String {
    label.map_or("(no label)".into(), shown)
}

struct Row {
    source: &'static str,
    label: Option<String>,
    fingerprint: Option<Fingerprint>,
    /// Or why the key cannot be described.
    kind: Result<KeyKind>,
}

impl Row {
    fn facts(&self) -> impl Iterator<Item = (&'static str, String)> {
        let is_paper = matches!(self.kind, Ok(KeyKind::Paper { .. }));
        let facts = [
            ("kind", self.kind.as_ref().ok().map(ToString::to_string)),
            ("short name", self.fingerprint.filter(|_| !is_paper).map(|key| key.short_name())),
            ("fingerprint", self.fingerprint.as_ref().map(ToString::to_string)),
            ("problem", self.kind.as_ref().err().map(|error| shown(&error.to_string()))),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }

    fn text(&self) -> String {
        let title = format!("{}  ({} key)", label(self.label.as_deref()), self.source);
        let lines =
            self.facts().map(|(name, value)| format!("\n  {:<14}{value}", format!("{name}:")));
        lines.fold(title, |text, line| text + &line)
    }

    fn json(&self) -> Value {
        let mut object = json!({ "source": self.source, "label": self.label });
        self.facts().for_each(|(name, value)| object[name.replace(' ', "_")] = value.into());
        object
    }
}
