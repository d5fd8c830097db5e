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

/// The two suffixes of a set's name.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    pub(crate) pc: bool,
    pub(crate) f: bool,
}

impl Variant {
    pub(crate) fn of(set: ParameterSet) -> Self {
        Self { pc: set.name().contains("pc"), f: set.name().ends_with('f') }
    }

    /// The set that rounds 2 and 3 of NIST's process meant by the name of `set`.
    pub(crate) fn confirming(set: ParameterSet) -> ParameterSet {
        Self { pc: true, ..Self::of(set) }.like(set)
    }

    /// This variant of the code that `set` has.
    pub(crate) fn like(self, set: ParameterSet) -> ParameterSet {
        let code = set.name().trim_end_matches(char::is_alphabetic);
        let (pc, f) = (if self.pc { "pc" } else { "" }, if self.f { "f" } else { "" });
        format!("{code}{pc}{f}").parse().expect("every code has four sets")
    }
}

/// The end of a sentence that starts with the value's name, unless it has the `len` of `set`.
pub(crate) fn misfit(value: &[u8], set: ParameterSet, len: usize) -> Option<String> {
    (value.len() != len).then(|| format!("has {} bytes, where {set} has {len}", value.len()))
}
