//! Edge cases in memory.

use nieder_kem::ParameterSet;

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
