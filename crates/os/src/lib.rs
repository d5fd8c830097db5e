#![doc = include_str!("../README.md")]

pub mod cleanup;
mod durable;
mod placement;
#[cfg(any(unix, windows))]
mod raw;
mod staged;
#[cfg(feature = "program")]
mod streams;

pub use durable::{close, create_folders, sync};
pub use placement::spawn_on_another_core;
#[cfg(all(windows, feature = "program"))]
pub use raw::program::on_interrupt;
#[cfg(all(unix, feature = "program"))]
pub use raw::program::{has_default_action, lock_byte, suspend};
pub use staged::{Folders, Sealed, Staged, Terms, is_temporary};
#[cfg(all(unix, feature = "program"))]
pub use streams::wait_for_input;
#[cfg(feature = "program")]
pub use streams::{Waiting, stdin, stdout};
