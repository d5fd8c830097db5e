#![doc = include_str!("../README.md")]

pub mod cleanup;
mod durable;
mod facts;
mod folder;
mod raw;
mod staged;
#[cfg(feature = "program")]
mod streams;

pub use durable::{close, create_folders, sync};
pub use facts::{Facts, FileId, Kind};
pub use folder::{Entry, Folder, folder_of, if_there};
#[cfg(feature = "program")]
pub use raw::program::*;
pub use staged::{Changed, Replaces, Staged, is_temporary, stage, write_file};
#[cfg(feature = "program")]
pub use streams::*;
