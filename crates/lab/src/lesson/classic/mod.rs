//! A key pair, an encapsulation and a decapsulation of Classic McEliece, under the names of its
//! specification.

mod json;
mod text;
mod trace;

pub use self::{json::json, text::text, trace::Trace};
