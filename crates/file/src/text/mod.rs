//! From files as people have them to the clean bytes that the core reads, or else to a cause.

pub(crate) mod armor;
pub(crate) mod finder;
pub(crate) mod guess;
mod margin;
pub(crate) mod sieve;
pub(crate) mod source;
