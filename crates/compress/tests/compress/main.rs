//! The tests of the public API, as one program.

mod frozen;
mod streams;
