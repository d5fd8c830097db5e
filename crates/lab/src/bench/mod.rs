//! The suites of `nieder bench`. Their data is held in memory, so that no disk is timed.

pub(crate) mod codes;
mod figure;
pub(crate) mod kem;
pub(crate) mod paper;
mod view;

use nieder_shell::{Error, Result, progress::Progress};
use nieder_simd::Backend;
use rand::{Rng, SeedableRng};
use serde_json::Value;

/// What a suite found, for people and for programs.
pub(crate) struct Report {
    /// Tables and the words around them, within 80 columns.
    pub(crate) paragraphs: Vec<String>,
    /// The same figures, as objects of numbers, strings and nulls.
    pub(crate) rows: Vec<Value>,
}

/// The same bytes on every machine.
pub(crate) fn random(len: usize) -> Result<Vec<u8>> {
    let mut bytes = touched(len)?;
    rand_chacha::ChaCha8Rng::seed_from_u64(2005).fill_bytes(&mut bytes);
    Ok(bytes)
}

/// Memory whose pages the system has already supplied, so that no row is timed for that.
fn touched(len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve(len).map_err(|_| {
        Error::new("there is not enough memory for the data and its encoding")
            .hint("give a smaller --size; the benchmark holds about three times that")
    })?;
    bytes.resize(len, 1);
    Ok(bytes)
}

/// Gives out the rows to measure, and shows on a bar which one is under way.
fn watched<T: Copy>(rows: &[T], label: impl Fn(&T) -> String) -> impl Iterator<Item = T> {
    let (progress, mut done) = (Progress::steps("measuring", rows.len() as u64), 0);
    rows.iter().copied().inspect(move |row| {
        progress.set_label(&label(row));
        progress.advance(std::mem::replace(&mut done, 1));
    })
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
