//! The manual: its examples run, and its links lead somewhere.
#![cfg(unix)]

mod examples;
mod links;
mod page;
