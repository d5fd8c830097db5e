//! Lays out prose and values in 80 columns. What would fill a screen is abridged.

use std::fmt::Display;

use nieder_reference::{matrix::Matrix, polynomial::Polynomial};

use super::notation::{digits, terms};
use crate::table::Table;

const WIDTH: usize = 80;
const INDENT: &str = "  ";
const GAP: &str = "...";
const BITS_A_LINE: usize = 64;

pub(super) struct Page {
    lines: Vec<String>,
    /// Whether the code is small enough to abridge nothing.
    whole: bool,
    steps: usize,
}

impl Page {
    pub(super) fn new(whole: bool) -> Self {
        Self { lines: Vec::new(), whole, steps: 0 }
    }

    pub(super) fn finish(self) -> String {
        self.lines.join("\n").trim_end().to_owned()
    }

    /// Which of `len` items to show: all, or the first `head` and the last `tail` around a `None`.
    pub(super) fn shown(&self, len: usize, head: usize, tail: usize) -> Vec<Option<usize>> {
        if self.whole || len <= head + tail + 1 {
            return (0..len).map(Some).collect();
        }
        (0..head).map(Some).chain([None]).chain((len - tail..len).map(Some)).collect()
    }

    /// Ends a block of values.
    pub(super) fn blank(&mut self) {
        if self.lines.last().is_some_and(|line| !line.is_empty()) {
            self.lines.push(String::new());
        }
    }

    /// The heading of the next step.
    pub(super) fn step(&mut self, title: &str) {
        self.blank();
        self.steps += 1;
        let heading = format!("{}. {title}", self.steps);
        let rule = "-".repeat(heading.len());
        self.lines.extend([heading, rule]);
    }

    /// A paragraph. A `~` is a space at which no line may end.
    pub(super) fn say(&mut self, text: impl AsRef<str>) {
        if self.lines.last().is_some_and(|line| line.starts_with(INDENT)) {
            self.blank();
        }
        self.fill("", text.as_ref().split_whitespace().map(|word| word.replace('~', " ")));
        self.blank();
    }

    /// An indented line that is known to fit.
    pub(super) fn line(&mut self, text: impl Display) {
        self.lines.push(format!("{INDENT}{text}").trim_end().to_owned());
    }

    /// Items after a label, on as many lines as they need.
    pub(super) fn list(&mut self, label: &str, items: impl IntoIterator<Item = impl Display>) {
        self.fill(&format!("{INDENT}{label} "), items);
    }

    fn fill(&mut self, start: &str, items: impl IntoIterator<Item = impl Display>) {
        let mut line = start.to_owned();
        for item in items.into_iter().map(|item| item.to_string()) {
            if line.len() + item.len() > WIDTH {
                self.lines.push(line.trim_end().to_owned());
                line = " ".repeat(start.len());
            }
            line += &(item + " ");
        }
        self.lines.push(line.trim_end().to_owned());
    }

    pub(super) fn polynomial(&mut self, name: &str, polynomial: &Polynomial) {
        let terms = terms(polynomial, 'x');
        let shown = self.shown(terms.len(), 7, 3).into_iter().enumerate().map(|(place, i)| {
            format!("{}{}", if place == 0 { "" } else { "+ " }, i.map_or(GAP, |i| &terms[i]))
        });
        self.list(&format!("{name}(x) ="), shown);
    }

    /// Text with no spaces, such as bits or hex, beside a label of at most 13 characters.
    pub(super) fn digits(&mut self, mut label: &str, digits: &str) {
        for i in self.shown(digits.len().div_ceil(BITS_A_LINE), 2, 1) {
            let piece = |i| &digits[i * BITS_A_LINE..digits.len().min((i + 1) * BITS_A_LINE)];
            self.line(format_args!("{label:13} {}", i.map_or(GAP, piece)));
            label = "";
        }
    }

    pub(super) fn bits(&mut self, label: &str, bits: &[bool]) {
        self.digits(label, &digits(bits));
    }

    /// Vectors of one length, bit under bit, as for a sum. Long ones show only their ends.
    pub(super) fn aligned(&mut self, rows: &[(String, Vec<bool>)]) {
        let len = rows.iter().map(|(_, bits)| bits.len()).max().unwrap_or(0);
        let bit = |bits: &[bool], j: Option<usize>| match (j, bits.is_empty()) {
            (_, true) => String::new(),
            (Some(j), _) => digits(&bits[j..=j]),
            (None, _) => format!(" {GAP} "),
        };
        let columns = self.shown(len, if len <= BITS_A_LINE { len } else { 32 }, 27);
        for block in columns.chunks(BITS_A_LINE) {
            for (label, bits) in rows {
                let text: String = block.iter().map(|&j| bit(bits, j)).collect();
                self.line(format_args!("{label:13} {text}"));
            }
            self.blank();
        }
    }

    /// The vectors that `row` gives for `0..len`, or for the first and last few.
    pub(super) fn rows(
        &self,
        len: usize,
        row: impl Fn(usize) -> (String, Vec<bool>),
    ) -> Vec<(String, Vec<bool>)> {
        let gap = || (GAP.to_owned(), Vec::new());
        self.shown(len, 6, 2).into_iter().map(|i| i.map_or_else(gap, &row)).collect()
    }

    pub(super) fn matrix(&mut self, matrix: &Matrix) {
        self.aligned(&self.rows(matrix.height(), |i| (format!("row {i}"), matrix.row(i))));
    }

    /// A table that runs sideways: `column(i)` has a number for each of the labels.
    pub(super) fn across(
        &mut self,
        labels: &[impl AsRef<str>],
        len: usize,
        column: impl Fn(usize) -> Vec<usize>,
    ) {
        let cells = |i: Option<usize>| match i {
            Some(i) => column(i).iter().map(usize::to_string).collect(),
            None => vec![GAP.to_owned(); labels.len()],
        };
        let columns: Vec<Vec<_>> = self.shown(len, 7, 2).into_iter().map(cells).collect();
        let margin = labels.iter().map(|label| label.as_ref().len()).max().unwrap_or(0) + 1;
        let width = columns.iter().flatten().map(String::len).max().unwrap_or(0) + 1;
        for block in columns.chunks(((WIDTH - INDENT.len() - margin) / width).min(16)) {
            for (row, label) in labels.iter().enumerate() {
                let cells: String = block.iter().map(|c| format!("{:>width$}", c[row])).collect();
                self.line(format_args!("{:margin$}{cells}", label.as_ref()));
            }
            self.blank();
        }
    }

    /// A table that runs downwards.
    pub(super) fn down<const N: usize>(
        &mut self,
        headings: [&str; N],
        len: usize,
        row: impl Fn(usize) -> [String; N],
    ) {
        let mut table = Table::new(headings).labels(0);
        for i in self.shown(len, 16, 4) {
            table.row(i.map_or_else(|| [GAP; N].map(String::from), &row));
        }
        table.to_string().lines().for_each(|line| self.line(line));
        self.blank();
    }
}
