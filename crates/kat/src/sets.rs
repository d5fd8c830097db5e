//! What a set's name says, and the two implementations of each set.

use nieder_kem::ParameterSet;
use nieder_reference::classic::Parameters;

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

/// The end of a sentence that starts with the value's name, unless it has the `len` of `set`.
pub(crate) fn misfit(value: &[u8], set: ParameterSet, len: usize) -> Option<String> {
    (value.len() != len).then(|| format!("has {} bytes, where {set} has {len}", value.len()))
}
