//! What the command line and the project's tools need beyond the API. None of it is a promise.

pub use crate::age::header::check_recipient_count;
pub use crate::age::reader::check_not_at_cut;
pub use crate::age::stanza::read_line;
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
