//! The recipients that `-r`, `-R` and `--self` name.

use std::path::{Path, PathBuf};

use nieder_file::{KeyStore, Passphrase, Recipient};

use super::explain::Explain;
use super::files::{key_text, open_key};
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
        let store = home::store().ok();
        let mut all = Vec::new();
        for argument in &self.recipients {
            match key_text(argument) {
                Some(text) => all.push(Recipient::parse(text, store.as_ref()).explain("-r")?),
                None => all.extend(read_file(argument, "the public key", store.as_ref(), cx)?),
            }
        }
        for list in &self.lists {
            all.extend(read_file(list, "the recipient list", store.as_ref(), cx)?);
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

    /// The recipient of `--self`. It may make a key, so it comes after all that can fail early.
    pub(crate) fn own(
        &self,
        unlock: Option<&Passphrase>,
        cx: &mut Context,
    ) -> Result<Option<Recipient>> {
        self.to_self.then(|| default::public_key(unlock, cx).map(Recipient::from)).transpose()
    }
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
