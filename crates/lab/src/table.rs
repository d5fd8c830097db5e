//! Plain text tables for reports.

use std::fmt::{self, Display};

/// Columns as wide as their contents: labels to the left, figures to the right.
pub(crate) struct Table {
    /// The lines of the headings, then the body.
    rows: Vec<Vec<String>>,
    heading_lines: usize,
    labels: usize,
}

impl Table {
    /// A table whose first column holds labels. A heading may have several lines, which keeps its
    /// column narrow.
    pub(crate) fn new(headings: impl IntoIterator<Item = impl Display>) -> Self {
        let headings: Vec<String> = headings.into_iter().map(|text| text.to_string()).collect();
        let heading_lines = headings.iter().map(|text| text.lines().count()).fold(1, usize::max);
        let mut table = Self { rows: Vec::new(), heading_lines, labels: 1 };
        for below in (0..heading_lines).rev() {
            table.row(headings.iter().map(|text| text.lines().nth_back(below).unwrap_or("")));
        }
        table
    }

    /// Takes the first `count` columns as labels.
    #[must_use]
    pub(crate) fn labels(self, count: usize) -> Self {
        Self { labels: count, ..self }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }
}

/// The lines of the table, with no line feed after the last.
impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..columns).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < self.labels {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let mut lines: Vec<String> = self.rows.iter().map(line).collect();
        lines.insert(
            self.heading_lines,
            line(&widths.iter().map(|&width| "-".repeat(width)).collect()),
        );
        f.write_str(&lines.join("\n"))
    }
}
