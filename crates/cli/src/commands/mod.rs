//! One module for each command, with its arguments (`Args`) and its work (`run`).

pub mod bench;
pub mod code;
pub mod compress;
pub mod decrypt;
pub mod encrypt;
pub mod explain;
pub mod import;
pub mod inspect;
pub mod kat;
pub mod kem;
pub mod keygen;
pub mod keys;
pub mod passphrase;
pub mod pubkey;
pub mod reencrypt;
pub mod rekey;
pub mod words;

use crate::{Context, Result};

// Each command's help text is the comment on its `Args`. Only the one that runs is put together.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    Keygen(keygen::Args),
    Encrypt(encrypt::Args),
    Decrypt(decrypt::Args),
    Reencrypt(reencrypt::Args),
    Rekey(rekey::Args),
    Inspect(inspect::Args),
    Pubkey(pubkey::Args),
    Import(import::Args),
    Keys(keys::Args),
    Passphrase(passphrase::Args),
    Kem(kem::Args),
    Kat(kat::Args),
    Bench(bench::Args),
    Words(words::Args),
    Explain(explain::Args),
    Code(code::Args),
    Compress(compress::Args),
}

impl Command {
    pub fn run(self, cx: &mut Context) -> Result<()> {
        match self {
            Self::Keygen(args) => keygen::run(args, cx),
            Self::Encrypt(args) => encrypt::run(args, cx),
            Self::Decrypt(args) => decrypt::run(args, cx),
            Self::Reencrypt(args) => reencrypt::run(args, cx),
            Self::Rekey(args) => rekey::run(args, cx),
            Self::Inspect(args) => inspect::run(args, cx),
            Self::Pubkey(args) => pubkey::run(args, cx),
            Self::Import(args) => import::run(args, cx),
            Self::Keys(args) => keys::run(args, cx),
            Self::Passphrase(args) => passphrase::run(args, cx),
            Self::Kem(args) => kem::run(args, cx),
            Self::Kat(args) => kat::run(args, cx),
            Self::Bench(args) => bench::run(args, cx),
            Self::Words(args) => words::run(args, cx),
            Self::Explain(args) => explain::run(args, cx),
            Self::Code(args) => code::run(args, cx),
            Self::Compress(args) => compress::run(args, cx),
        }
    }
}
