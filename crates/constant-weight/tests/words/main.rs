//! The tests of the public API, as one program.

mod codecs;
mod common;
mod ranking;
mod strips;
