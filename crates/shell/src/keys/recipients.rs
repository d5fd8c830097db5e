//! The recipients that `-r`, `-R` and `--self` name.

use std::path::{Path, PathBuf};

use nieder_file::internal::{Missing, RecipientList, check_recipient_count};
use nieder_file::{Error as Fault, Recipient};

use super::explain::Explain;
use super::files::{is_folder, key_text, open_key};
use super::keyring::Keyring;
use super::others::{Others, plugin_identity};
use super::{default, folder, home};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::terminal::{note, shown};

#[derive(clap::Args)]
pub struct RecipientArgs {
    /// A public key file, an age1… recipient or an SSH key; may be repeated
    #[arg(short, long = "recipient", value_name = "KEY.pub|age1…")]
    recipients: Vec<PathBuf>,

    /// A file of recipients, one a line, or a folder of .pub files; may be repeated
    #[arg(short = 'R', long = "recipients-file", value_name = "LIST|FOLDER")]
    lists: Vec<PathBuf>,

    /// What age's `-e -j NAME` becomes
    #[arg(long, hide = true, value_name = "NAME")]
    to_plugin: Vec<String>,

    /// Your default key, which is made on first use
    #[arg(long = "self")]
    to_self: bool,
}

impl RecipientArgs {
    /// Checks that there are keys or else a passphrase, which the option `flag` asks for.
    pub fn check(&self, passphrase: bool, flag: &str) -> Result<()> {
        let keys =
            self.to_self || self.recipients.len() + self.lists.len() + self.to_plugin.len() > 0;
        match (keys, passphrase) {
            (false, false) => Err(Error::usage("no recipient was given")
                .hint(format!("add --self for your own key, -r KEY.pub for another, or {flag}"))),
            (true, true) => Err(Error::usage("a passphrase must be the only recipient of a file")
                .hint(format!("give either keys or {flag}"))),
            _ => Ok(()),
        }
    }

    /// The recipients of `-r` and `-R`.
    pub fn read(&self, cx: &mut Context) -> Result<Vec<Recipient>> {
        let mut lists = Vec::new();
        for list in &self.lists {
            lists.extend(if is_folder(list) { folder::members(list)? } else { vec![list.clone()] });
            check_recipient_count(lists.len())?;
        }
        // Before any key is loaded, since each takes a megabyte.
        check_recipient_count(self.recipients.len() + lists.len())?;

        let store = home::store().ok();
        let mut all = RecipientList::new(store.as_ref()).with_helper(cx.allows_helper());
        let mut sources = Vec::new();
        for argument in &self.recipients {
            sources.push(match key_text(argument) {
                Some(text) => all
                    .add_text(text, &mut Others::new("-r"))
                    .explain("-r")
                    .map(|()| "-r".into())?,
                None if is_folder(argument) => {
                    let error = Error::new("this is a folder").about(argument.display());
                    return Err(error.hint("-R takes every .pub file in a folder"));
                }
                None => add_file(&mut all, argument, "the public key", Others::of_file, cx)?,
            });
        }
        for list in &lists {
            sources.push(add_file(&mut all, list, "the recipient list", Others::of_list, cx)?);
        }
        for name in &self.to_plugin {
            plugin_identity(name).and_then(|key| all.add(key.recipient()?)).explain("-j")?;
        }
        let all = all.finish().map_err(|missing| not_found(&missing, &sources))?;
        if let Some(store) = store {
            // Opened only so that the output cannot be the stored copy of a key in use.
            for key in all.iter().filter_map(Recipient::public_key) {
                cx.open_if_there(&store.path(key.fingerprint()), "an imported key")?;
            }
            cx.open_if_there(&default::paths()?.1, "the default public key")?;
        }
        Ok(all)
    }

    /// Whether [`own`](Self::own) would make the default key.
    pub fn would_make_key(&self) -> bool {
        self.to_self
            && default::paths().is_ok_and(|(key, public)| !key.exists() && !public.exists())
    }

    /// The recipient of `--self`. It may make a key, so it comes after all that can fail early.
    pub fn own(
        &self,
        keyring: Option<&mut Keyring>,
        cx: &mut Context,
    ) -> Result<Option<Recipient>> {
        let key = self.to_self.then(|| match keyring {
            Some(keyring) => keyring.default_public_key(cx),
            None => default::public_key(cx, |file| file.unlock(None)),
        });
        Ok(key.transpose()?.map(Recipient::from))
    }
}

/// Returns the file's name.
fn add_file(
    all: &mut RecipientList<'_>,
    path: &Path,
    role: &str,
    hook: fn(&str, Option<&Path>) -> Others,
    cx: &mut Context,
) -> Result<String> {
    let input = open_key(path, "pub", role, cx)?;
    let mut others = hook(&input.name(), Some(path));
    all.add_file(&mut &input, &mut others).explain(input.name())?;
    for path in others.neighbours.used {
        // Opened only so that the output cannot be this key.
        cx.open_if_there(&path, "a public key")?;
    }
    Ok(input.name())
}

/// Names every short name that stands for no key at hand, so that one more run is enough.
fn not_found(missing: &[Missing], sources: &[String]) -> Error {
    let place = |key: &Missing| match key.line {
        Some(line) => format!("{}: line {line}", sources[key.source]),
        None => sources[key.source].clone(),
    };
    let what = |key: &Missing| {
        format!("{} ({})", Fault::NotImported(key.fingerprint), key.fingerprint.short_name())
    };
    let hint =
        "get each public key file, and run `nieder import KEY.pub` or put it beside the list";
    if let [key] = missing {
        return Error::new(what(key)).about(place(key)).hint(hint);
    }
    missing.iter().for_each(|key| note(format!("{}: {}", shown(&place(key)), what(key))));
    Error::new(format!("{} short names stand for keys that are missing", missing.len())).hint(hint)
}

/// The type of the first key in `text`, if that is a list of keys which need no `.pub` file.
pub fn whole_in_its_line(text: &[u8]) -> Option<String> {
    let mut all = RecipientList::new(None);
    all.add_file(&mut { text }, &mut Others::new("")).ok()?;
    let all = all.finish().ok().filter(|all| all.iter().all(|key| key.public_key().is_none()))?;
    all.first().map(Recipient::type_name)
}
