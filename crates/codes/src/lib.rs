//! Universal integer codes, and changing base without losing space.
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
//!
//! Nothing here runs in constant time in the cryptographic sense.
//!
//! ```
//! use nieder_codes::{Form, SuccinctVec, sole};
//!
//! let mut code = Vec::new();
//! sole::encode(sole::Variant::Tight, Form::Binary, &b"a stream of any length"[..], &mut code)?;
//! let mut back = Vec::new();
//! sole::decode(sole::Variant::Tight, Form::Binary, &code[..], &mut back)?;
//! assert_eq!(back, b"a stream of any length");
//!
//! let mut digits = SuccinctVec::new(10, 1000)?;
//! digits.set(123, 7)?;
//! assert_eq!((digits.get(123), digits.bits()), (Some(7), 3322));
//! # Ok::<(), nieder_codes::Error>(())
//! ```
#![cfg_attr(doctest, doc = include_str!("../README.md"))]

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
