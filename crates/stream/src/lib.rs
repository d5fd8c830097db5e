//! Streams of bytes and of text, for the nieder crates. It promises no stable API.
//!
//! - Bytes: [`pipeline`] reads, transforms and writes batches on several threads, in order, and
//!   [`fill`] tells the end of an input from a short read. A [`Buffer`] holds secret ones.
//! - Text in: [`Text`] reads lines and tokens as editors and shells save them.
//! - Text out: [`escape`] and [`excerpt`] make untrusted text safe to print.
//!
//! ```
//! use std::io::{self, Write};
//! use nieder_stream::{Batch, fill, pipeline};
//!
//! let (mut input, mut output) = (&b"three batches"[..], Vec::new());
//! pipeline(
//!     2, // threads
//!     0, // spare jobs
//!     || ([0; 5], 0),
//!     |(buffer, len)| {
//!         *len = fill(&mut input, buffer)?;
//!         Ok(if *len == buffer.len() { Batch::More } else { Batch::Last })
//!     },
//!     |(buffer, len)| Ok(buffer[..*len].make_ascii_uppercase()),
//!     |(buffer, len)| output.write_all(&buffer[..*len]),
//! )?;
//! assert_eq!(output, b"THREE BATCHES");
//! # Ok::<(), io::Error>(())
//! ```
#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod buffer;
mod counted;
mod escape;
mod fill;
mod pipeline;
mod polling;
mod text;

pub use buffer::Buffer;
pub use counted::Counted;
pub use escape::{escape, excerpt};
pub use fill::{fill, fill_at_least};
pub use pipeline::{Batch, available_threads, pipeline};
pub use text::{Line, Text, TextError};
