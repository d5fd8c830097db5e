//! The lessons of `nieder explain`. All their arithmetic is `nieder-reference`'s: `trace` runs that
//! and keeps each value, and `text` and `json` show them.

mod json;
mod notation;
mod page;
mod text;
mod trace;

pub use self::{json::json, text::text, trace::Scheme, trace::Trace};
