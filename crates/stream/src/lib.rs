#![doc = include_str!("../README.md")]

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
