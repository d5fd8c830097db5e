//! From arguments to keys: recipients, identities, and the configuration folder.

pub(crate) mod default;
pub(crate) mod imported;
pub(crate) mod keyring;
pub(crate) mod pair;
pub(crate) mod recipients;
