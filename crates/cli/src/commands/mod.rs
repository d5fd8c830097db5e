//! One module for each command, with its arguments (`Args`) and its work (`run`).

pub(crate) mod decrypt;
pub(crate) mod encrypt;
pub(crate) mod import;
pub(crate) mod inspect;
pub(crate) mod keygen;
pub(crate) mod keys;
pub(crate) mod passphrase;
pub(crate) mod pubkey;
pub(crate) mod reencrypt;
pub(crate) mod rekey;
pub(crate) mod sheet;

use nieder_shell::{Context, Result};

// Each command's help text is the comment on its `Args`. Only the one that runs is put together.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    Keygen(keygen::Args),
    Encrypt(encrypt::Args),
    Decrypt(decrypt::Args),
    Reencrypt(reencrypt::Args),
    Rekey(rekey::Args),
    Inspect(inspect::Args),
    Pubkey(pubkey::Args),
    Sheet(sheet::Args),
    Import(import::Args),
    Keys(keys::Args),
    Passphrase(passphrase::Args),
    #[cfg(feature = "lab")]
    #[command(flatten)]
    Lab(nieder_lab::commands::Command),
}

impl Command {
    pub(crate) fn run(self, cx: &mut Context) -> Result<()> {
        match self {
            Self::Keygen(args) => keygen::run(args, cx),
            Self::Encrypt(args) => encrypt::run(args, cx),
            Self::Decrypt(args) => decrypt::run(args, cx),
            Self::Reencrypt(args) => reencrypt::run(args, cx),
            Self::Rekey(args) => rekey::run(args, cx),
            Self::Inspect(args) => inspect::run(args, cx),
            Self::Pubkey(args) => pubkey::run(args, cx),
            Self::Sheet(args) => sheet::run(args, cx),
            Self::Import(args) => import::run(args, cx),
            Self::Keys(args) => keys::run(args, cx),
            Self::Passphrase(args) => passphrase::run(args, cx),
            #[cfg(feature = "lab")]
            Self::Lab(command) => command.run(cx),
        }
    }
}
