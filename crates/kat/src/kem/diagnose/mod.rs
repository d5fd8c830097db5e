//! Says which step of someone's Classic McEliece departs from ours, as far as their values show it.
//!
//! A secret key holds every intermediate value of key generation, and decoding with it gives the
//! error vector. The reference does this work, since it takes any g and any support.
//!
//! A cause is named only if making that very slip reproduces their value. Otherwise a diagnosis says
//! what differs, and no more.

mod control_bits;
mod delta;
mod departure;
mod encapsulation;
mod hashes;
mod keys;
mod pair;

pub(crate) use departure::{departure, explain};
pub(crate) use encapsulation::{decapsulation, known_encapsulation, own_encapsulation};
pub(crate) use pair::Pair;

/// The note on values that were drawn and really differ from ours.
const DRAWN: &str = "other values were drawn than ours, so check how randomness is drawn";
