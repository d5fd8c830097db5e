//! The recipients that `-r`, `-R` and `--self` name.

use std::path::{Path, PathBuf};

use nieder_file::{Error as Fault, KeyStore, Recipient, limits};

use super::explain::{Explain, explain};
use super::files::{key_text, open_key};
use super::keyring::Keyring;
use super::{default, home};
use crate::context::Context;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(crate) struct RecipientArgs {
    /// A public key file, or an age1… recipient; may be repeated
    #[arg(short, long = "recipient", value_name = "KEY.pub|age1…")]
    recipients: Vec<PathBuf>,

    /// A file of recipients, one a line, with # comments; may be repeated
    #[arg(short = 'R', long = "recipients-file", value_name = "LIST")]
    lists: Vec<PathBuf>,

    /// Your default key, which is made on first use
    #[arg(long = "self")]
    to_self: bool,
}

impl RecipientArgs {
    /// Checks that there are keys or else a passphrase, which the option `flag` asks for.
    pub(crate) fn check(&self, passphrase: bool, flag: &str) -> Result<()> {
        let keys = self.to_self || !self.recipients.is_empty() || !self.lists.is_empty();
        match (keys, passphrase) {
            (false, false) => Err(Error::usage("no recipient was given")
                .hint(format!("add --self for your own key, -r KEY.pub for another, or {flag}"))),
            (true, true) => Err(Error::usage("a passphrase must be the only recipient of a file")
                .hint(format!("give either keys or {flag}"))),
            _ => Ok(()),
        }
    }

    /// The recipients of `-r` and `-R`.
    pub(crate) fn read(&self, cx: &mut Context) -> Result<Vec<Recipient>> {
        check_count(self.recipients.len() + self.lists.len())?;
        let store = home::store().ok();
        let mut all = Vec::new();
        for argument in &self.recipients {
            let more = match key_text(argument) {
                Some(text) => vec![Recipient::parse(text, store.as_ref()).explain("-r")?],
                None => read_file(argument, "the public key", store.as_ref(), cx)?,
            };
            add(&mut all, more)?;
        }
        for list in &self.lists {
            add(&mut all, read_file(list, "the recipient list", store.as_ref(), cx)?)?;
        }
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
    pub(crate) fn would_make_key(&self) -> bool {
        self.to_self
            && default::paths().is_ok_and(|(key, public)| !key.exists() && !public.exists())
    }

    /// The recipient of `--self`. It may make a key, so it comes after all that can fail early.
    pub(crate) fn own(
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

/// A key that is there already shares that copy, since each takes a megabyte.
fn add(all: &mut Vec<Recipient>, more: Vec<Recipient>) -> Result<()> {
    check_count(all.len() + more.len())?;
    for new in more {
        let same =
            |old: &&Recipient| new.public_key().is_some() && old.public_key() == new.public_key();
        let known = all.iter().find(same).cloned();
        all.push(known.unwrap_or(new));
    }
    Ok(())
}

fn check_count(count: usize) -> Result<()> {
    if count > limits::RECIPIENTS {
        let what = "the number of recipients";
        return Err(explain(Fault::Limit { what, limit: limits::RECIPIENTS }));
    }
    Ok(())
}

fn read_file(
    path: &Path,
    role: &str,
    store: Option<&KeyStore>,
    cx: &mut Context,
) -> Result<Vec<Recipient>> {
    let input = open_key(path, "pub", role, cx)?;
    Recipient::read_all(&input, store).explain(input.name())
}
