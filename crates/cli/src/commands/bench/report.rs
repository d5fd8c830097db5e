//! What a suite found, for people and for programs.

use nieder_simd::Backend;
use serde_json::Value;

use crate::{Result, terminal};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Tables,
    Json,
    Csv,
}

pub(super) struct Report {
    /// Tables and the words around them, within 80 columns.
    pub(super) paragraphs: Vec<String>,
    /// The same figures, as objects of numbers, strings and nulls.
    pub(super) rows: Vec<Value>,
}

impl Report {
    pub(super) fn print(self, format: Format) -> Result<()> {
        match format {
            Format::Tables => terminal::print(self.paragraphs.join("\n\n")),
            Format::Json => terminal::print(terminal::json(&Value::Array(self.rows), true)),
            Format::Csv => terminal::print(csv(&self.rows)?.trim_end()),
        }
    }
}

/// A column for each field that any row has. A null or missing value is an empty cell.
fn csv(rows: &[Value]) -> Result<String> {
    let mut names: Vec<&String> = Vec::new();
    for name in rows.iter().filter_map(Value::as_object).flat_map(|row| row.keys()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(&names)?;
    for row in rows {
        table.write_record(names.iter().map(|&name| match &row[name] {
            Value::Null => String::new(),
            Value::String(text) => cell(text),
            number => number.to_string(),
        }))?;
    }
    Ok(String::from_utf8(table.into_inner()?)?)
}

/// Text that neither a terminal nor a spreadsheet acts on: escaped, and with an apostrophe before
/// what would start a formula. Where the comma is a decimal sign, a semicolon starts a cell too.
fn cell(text: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{part}") } else { part.to_owned() }
    };
    terminal::shown(text).split_inclusive(';').map(guarded).collect()
}

/// The lines above a suite's tables: the CPU, the back end and the threads that it used.
pub(super) fn machine(threads: usize) -> String {
    format!("CPU: {}\nback end: {}; threads: {threads}", cpu(), Backend::current().name())
}

/// The processor's model where the system tells it, or else its architecture.
pub(super) fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, model)| model.trim()).to_owned()
}
