//! What the command line and the project's tools need beyond the API. None of it is a promise.

pub use crate::age::reader::check_not_at_cut;
pub use crate::encoding::bech32::{decode as bech32_decode, encode as bech32_encode};
pub use crate::inspect::{inspect_with, kind_of};
pub use crate::key_files::{
    Missing, OtherKeys, RecipientList, is_key_text, read_identities, resembles_secret_key,
    unlock_identities, unlock_text, unsupported,
};
pub use crate::paper::size::params as paper_params;
pub use crate::passphrase::{spellings as passphrase_spellings, typed as typed_passphrase};
pub use crate::plugin::run as run_age_plugin;
pub use crate::scheme::{is_for, paper_public_code, paper_secret_code, paper_seed};

mod former {
    #![allow(missing_docs)]
    use std::io::{self, Read};

    use crate::*;

    impl<R: Read> Decryptor<R> {
        pub fn is_for(&self, identities: &[Identity]) -> bool {
            super::is_for(self, identities).unwrap_or(false)
        }
    }
    impl<R: Read> Reader<R> {
        pub fn check_not_at_cut(&mut self) -> io::Result<()> {
            super::check_not_at_cut(self)
        }
    }
    impl IdentityFile {
        pub fn resembles(input: impl Read, may_be_locked: bool) -> bool {
            super::resembles_secret_key(input, may_be_locked)
        }
    }
    impl Recipient {
        pub fn is_key_text(text: &str) -> bool {
            super::is_key_text(text)
        }
    }
    impl Passphrase {
        pub fn typed(line: &[u8]) -> Result<Self> {
            super::typed_passphrase(line)
        }
    }
    impl KeyKind {
        pub fn paper_params(n: usize, t: usize) -> Result<nieder_goppa::Params> {
            super::paper_params(n, t)
        }
    }
    impl PublicKey {
        pub fn paper_code(&self) -> Result<nieder_goppa::PublicKey> {
            super::paper_public_code(self)
        }
    }
    impl SecretKey {
        pub fn paper_code(&self) -> Result<nieder_goppa::SecretKey> {
            super::paper_secret_code(self)
        }
    }
}
