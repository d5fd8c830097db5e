//! The tests of the public API, as one program.

mod carriers;
mod integers;
mod sole;
