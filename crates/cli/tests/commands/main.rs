//! Each command, run as a user runs it. One program builds and runs faster than one for each file.

mod age_flags;
mod age_interop;
mod age_testkit;
mod archive;
mod bench;
mod codes;
mod common;
mod compress;
mod damage;
mod decrypt;
mod defaults;
mod docs;
mod encryption;
mod explain;
mod faults;
mod guards;
mod kem;
mod keys;
mod limits;
mod many;
mod output;
mod reencrypt;
mod secret_arguments;
#[cfg(unix)]
mod session;
mod store;
mod terminal;
mod undone;
mod usage;
mod windows;
mod words;
mod working_folder;
