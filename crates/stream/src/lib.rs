#![doc = include_str!("../README.md")]

mod buffer;
mod counted;
mod escape;
mod fill;
mod pipeline;
mod polling;
mod text;
mod threads;

pub use buffer::Buffer;
pub use counted::Counted;
pub use escape::{escape, excerpt};
pub use fill::{fill, fill_at_least};
pub use pipeline::{Batch, pipeline};
pub use text::{Line, Text, TextError};
pub use threads::{available_threads, with_helpers};
