//! The tests that can share a process, as one program.

mod api;
mod conversions;
mod reference;
