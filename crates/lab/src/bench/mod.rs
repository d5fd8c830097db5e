//! The suites of `nieder bench`. Their data is held in memory, so that no disk is timed.

pub mod codes;
pub mod kem;
pub mod paper;
mod sample;

use nieder_simd::Backend;
use rand::{Rng, SeedableRng};
use serde_json::Value;

use crate::{Error, Result};

/// What a suite found, for people and for programs.
pub struct Report {
    /// Tables and the words around them, within 80 columns.
    pub paragraphs: Vec<String>,
    /// The same figures, as objects of numbers, strings and nulls.
    pub rows: Vec<Value>,
}

/// The same bytes on every machine.
pub fn random(len: usize) -> Result<Vec<u8>> {
    let mut bytes = touched(len)?;
    rand_chacha::ChaCha8Rng::seed_from_u64(2005).fill_bytes(&mut bytes);
    Ok(bytes)
}

/// Memory whose pages the system has already supplied, so that no row is timed for that.
fn touched(len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    grow(&mut bytes, len).map(|()| bytes)
}

/// Lengthens `bytes` to `len`, if there is memory for that.
pub fn grow(bytes: &mut Vec<u8>, len: usize) -> Result<()> {
    bytes.try_reserve(len - bytes.len()).map_err(|_| Error::Memory)?;
    bytes.resize(len, 1);
    Ok(())
}

/// The lines above a suite's tables: the CPU, the back end and the threads that it used.
fn machine(threads: usize) -> String {
    format!("CPU: {}\nback end: {}; threads: {threads}", cpu(), Backend::current().name())
}

/// The processor's model where the system tells it, or else its architecture.
fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, model)| model.trim()).to_owned()
}
