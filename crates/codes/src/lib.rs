#![doc = include_str!("../README.md")]
//!
//! From Dodis, Pătraşcu and Thorup, *Changing Base without Losing Space* (2010):
//!
//! - [`sole`]: the online prefix-free block codes SOLE and LOSE (Section 2);
//! - [`Carrier`]: the information carrier (Lemma 4);
//! - [`SuccinctVec`]: a vector over any alphabet that wastes at most one bit (Theorem 1);
//! - [`prefix_free`]: the online prefix-free code for bits (Theorem 2).
//!
//! From Peng, Tian and Xu, *Universal and Asymptotically Optimal Compression Algorithms that
//! Operate on the Set of Unbounded Integers*:
//!
//! - [`integer`]: Elias γ and δ, δ-RNS and three kinds of δ-SFE.

mod carrier;
mod chain;
mod error;
pub mod integer;
pub mod prefix_free;
mod scheme;
pub mod sole;
mod vector;
mod wire;
mod word;

pub use carrier::Carrier;
pub use error::Error;
pub use num_bigint::BigUint;
pub use vector::SuccinctVec;
pub use wire::Form;
pub use word::Word;

type Result<T, E = Error> = std::result::Result<T, E>;
