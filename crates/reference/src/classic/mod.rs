//! Classic McEliece: Niederreiter's scheme, made into a KEM that resists chosen ciphertexts.
//!
//! The section numbers are those of the text that the Classic McEliece team proposed to ISO on
//! 2023-04-19. It has the algorithms of NIST's fourth round, and adds the `pc` sets. This code was
//! not checked against the standard that ISO published later.
//!
//! | file | chapter |
//! |---|---|
//! | `parameters` | §6 and §10, the parameters and the selected sets |
//! | `one_way` | §7, the one-way function: [`MatGen`], [`Encode`], [`Decode`] |
//! | `kem` | §8, the KEM: [`Irreducible`], [`FieldOrdering`], [`SeededKeyGen`], [`FixedWeight`], [`Encap`], [`Decap`] |
//! | `bytes` | §9, bits and bytes: [`Hash()`], [`PRG`], and each object's encoding |
//! | `benes` | §9.2.10, a field ordering's [`control_bits`] |

mod benes;
mod bytes;
mod kem;
mod one_way;
mod parameters;

pub use benes::{control_bits, permutation};
pub use bytes::{
    Ciphertext, Hash, PRG, PrivateKey, elements, public_key_from_bytes, public_key_to_bytes,
    reversed,
};
pub use kem::{
    Attempt, Decap, Encap, EncapWith, FieldOrdering, FixedWeight, Irreducible, KeyGen, SeededKeyGen,
};
pub use one_way::{Decode, Encode, MatGen};
pub use parameters::Parameters;
