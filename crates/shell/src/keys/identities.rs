//! The secret keys that `-i` names.

use std::io::{Cursor, IsTerminal, Read, Seek};
use std::path::PathBuf;

use super::keyring::Keyring;
use super::passphrase;
use crate::context::Context;
use crate::error::Result;
use crate::input::Input;
use crate::system::END_KEY;
use crate::terminal::note;

/// `-i` and `--passphrase-file`, for the commands that open an encrypted file.
#[derive(clap::Args)]
pub struct IdentityArgs {
    /// A secret key file of nieder, age, SSH or a plugin; may be repeated [default: the default key]
    #[arg(short, long = "identity", value_name = "KEY")]
    identities: Vec<PathBuf>,

    /// Use the plugin age-plugin-NAME, which finds its keys by itself; may be repeated
    #[arg(short = 'j', long = "plugin", value_name = "NAME")]
    plugins: Vec<String>,

    /// Read the passphrase of the input or of a key from F, in place of asking
    #[arg(long, value_name = "F")]
    passphrase_file: Option<PathBuf>,

    /// What age's `-d -i KEY` adds
    #[arg(long, hide = true)]
    keys_only: bool,
}

impl IdentityArgs {
    /// Reads every file, and asks for nothing yet.
    pub fn keyring(&self, cx: &mut Context) -> Result<Keyring> {
        let given = passphrase::from_file(self.passphrase_file.as_deref(), cx)?;
        Keyring::read(&self.identities, &self.plugins, given, self.keys_only, cx)
    }
}

pub trait Encrypted: Read + Seek + Send {}

impl<T: Read + Seek + Send> Encrypted for T {}

/// The encrypted input. Text pasted on a terminal is taken whole, so that a prompt does not take
/// part of it for the passphrase.
pub fn encrypted(input: &Input) -> Result<Box<dyn Encrypted + '_>> {
    if !input.file().is_terminal() {
        return Ok(Box::new(input));
    }
    note(format!("Paste the armored file. End with {END_KEY} on a line of its own."));
    Ok(Box::new(Cursor::new(input.read_typed()?)))
}
