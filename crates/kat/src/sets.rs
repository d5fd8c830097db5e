//! What a set's name says, and the two implementations of each set.

use nieder_kem::ParameterSet;
use nieder_reference::classic::Parameters;

use crate::error::Mismatch;

/// The code that computes the answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Implementation {
    /// That which nieder runs.
    #[default]
    Fast,
    /// The plain and slow `nieder-reference`.
    Reference,
}

pub(crate) fn parameters(set: ParameterSet) -> Parameters {
    Parameters::named(set.name()).expect("the reference has every set")
}

pub(crate) fn is_f(set: ParameterSet) -> bool {
    set.name().ends_with('f')
}

/// The set that rounds 2 and 3 of NIST's process meant by the name of `set`.
pub(crate) fn confirming(set: ParameterSet) -> ParameterSet {
    let code = set.name().trim_end_matches(char::is_alphabetic);
    let suffix = if is_f(set) { "pcf" } else { "pc" };
    format!("{code}{suffix}").parse().expect("every code has four sets")
}

/// What is wrong with the length of a value, under its name in any of the formats.
pub(crate) fn misfit(set: ParameterSet, name: &'static str, value: &[u8]) -> Option<Mismatch> {
    let len = match name {
        "pk" | "ek" => set.public_key_len(),
        "sk" | "dk" => set.secret_key_len(),
        "ss" => 32,
        _ => set.ciphertext_len(),
    };
    let why = format!("has {} bytes, where {set} has {len}", value.len());
    (value.len() != len).then(|| Mismatch::of_field(name, why))
}
