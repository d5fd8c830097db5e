//! Prints what a suite found, for people and for programs.

use crate::bench::Report;
use serde_json::Value;

use nieder_shell::{Result, terminal};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Tables,
    Json,
    Csv,
}

pub(super) fn print(report: Report, format: Format) -> Result<()> {
    match format {
        Format::Tables => terminal::print(report.paragraphs.join("\n\n")),
        Format::Json => terminal::print(terminal::json(&Value::Array(report.rows), true)),
        Format::Csv => terminal::print(csv(&report.rows)?.trim_end()),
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
