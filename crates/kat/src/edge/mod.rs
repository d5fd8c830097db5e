//! Ciphertexts at the edge of what decapsulation accepts, which NIST's files never hold.

mod generate;
mod json;
mod verify;
mod wycheproof;

pub(crate) use generate::generate;
pub(crate) use json::read;
use nieder_kem::ParameterSet;
pub(crate) use verify::verify;
pub use wycheproof::write_wycheproof;

/// The edge cases of one set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeCases {
    /// The set of every key.
    pub set: ParameterSet,
    /// The first has most of the cases. The others are the file's `more_keys`.
    pub keys: Vec<KeyCases>,
}

/// A key pair, and the ciphertexts to decapsulate with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyCases {
    /// The public key.
    pub pk: Vec<u8>,
    /// The secret key.
    pub sk: Vec<u8>,
    /// The cases.
    pub tests: Vec<Case>,
}

/// A ciphertext, and what the specification makes of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// Its number, which runs on from key to key.
    pub id: u64,
    /// The kind of case, such as `weight t - 1`.
    pub comment: String,
    /// The ciphertext.
    pub ct: Vec<u8>,
    /// The shared secret, which a rejected ciphertext has too. It is `None` if a padding bit is set,
    /// for that is an error.
    pub ss: Option<[u8; 32]>,
}

/// What is known of a case because we made it.
pub(crate) struct Origin {
    pub(crate) kind: Kind,
    /// The ascending positions whose syndrome the ciphertext has, unless it was made without any.
    pub(crate) errors: Option<Vec<usize>>,
}

/// Cases of one kind catch the same faults.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    WeightT,
    ZeroElement,
    LowWeight,
    HighWeight,
    OutsideSupport,
    OtherSyndrome,
    Confirmation,
    Padding,
}

impl Kind {
    pub(crate) fn is_accepted(self) -> bool {
        matches!(self, Self::WeightT | Self::ZeroElement)
    }

    /// Its flag in Wycheproof's form, and its name for people.
    pub(crate) fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::WeightT => ("WeightT", "weight t"),
            Self::ZeroElement => ("ZeroElement", "weight t with the zero element"),
            Self::LowWeight => ("LowWeight", "weight below t"),
            Self::HighWeight => ("HighWeight", "weight above t"),
            Self::OutsideSupport => ("OutsideSupport", "errors outside the support"),
            Self::OtherSyndrome => ("OtherSyndrome", "arbitrary syndromes"),
            Self::Confirmation => ("WrongConfirmation", "wrong confirmation"),
            Self::Padding => ("PaddingBit", "padding bits of the ciphertext"),
        }
    }
}
