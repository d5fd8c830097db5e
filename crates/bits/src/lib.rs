#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod reader;
mod writer;

pub use reader::BitReader;
pub use writer::{BitWriter, overwrite};
