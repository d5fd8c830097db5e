//! The tests of the public API, as one program.

mod reference;
mod textbook;
