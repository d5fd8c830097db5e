//! Lays out prose and values in 80 columns. What would fill a screen is abridged.

use std::fmt::Display;
use std::io::{self, Write};
use std::mem;

use nieder_reference::{BigUint, matrix::Matrix, polynomial::Polynomial};

use super::notation::{digits, number, terms};
use crate::table::table;

const WIDTH: usize = 80;
const INDENT: &str = "  ";
const GAP: &str = "...";
const BITS_A_LINE: usize = 64;

pub(super) struct Page<'a> {
    out: Option<&'a mut dyn Write>,
    /// The first failure to write, after which nothing more is.
    pub(super) written: io::Result<()>,
    /// Whether nothing is abridged.
    pub(super) whole: bool,
    steps: usize,
    last_was_value: bool,
    /// An empty line is written only once another follows it.
    blank_is_due: bool,
}

impl<'a> Page<'a> {
    pub(super) fn new(whole: bool, out: Option<&'a mut dyn Write>) -> Self {
        Self { out, written: Ok(()), whole, steps: 0, last_was_value: false, blank_is_due: false }
    }

    fn push(&mut self, line: &str) {
        let blank = if mem::take(&mut self.blank_is_due) { "\n" } else { "" };
        self.last_was_value = line.starts_with(INDENT);
        if let (Ok(()), Some(out)) = (&self.written, &mut self.out) {
            self.written = writeln!(out, "{blank}{}", line.trim_end());
        }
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
        self.blank_is_due = true;
    }

    /// The heading of the next step.
    pub(super) fn step(&mut self, title: &str) {
        self.blank();
        self.steps += 1;
        let heading = format!("{}. {title}", self.steps);
        self.push(&heading);
        self.push(&"-".repeat(heading.len()));
    }

    /// A paragraph. A `~` is a space at which no line may end.
    pub(super) fn say(&mut self, text: impl AsRef<str>) {
        if self.last_was_value {
            self.blank();
        }
        self.fill("", text.as_ref().split_whitespace().map(|word| word.replace('~', " ")));
        self.blank();
    }

    /// An indented line that is known to fit.
    pub(super) fn line(&mut self, text: impl Display) {
        self.push(&format!("{INDENT}{text}"));
    }

    /// The same, after a label of at most 13 characters.
    pub(super) fn field(&mut self, label: &str, text: impl Display) {
        self.line(format_args!("{label:13} {text}"));
    }

    /// Items after such a label, on as many lines as they need.
    pub(super) fn list(&mut self, label: &str, items: impl IntoIterator<Item = impl Display>) {
        self.fill(&format!("{INDENT}{label:13} "), items);
    }

    fn fill(&mut self, start: &str, items: impl IntoIterator<Item = impl Display>) {
        let mut line = start.to_owned();
        for item in items.into_iter().map(|item| item.to_string()) {
            if line.len() + item.len() > WIDTH {
                self.push(&line);
                line = " ".repeat(start.len());
            }
            line += &(item + " ");
        }
        self.push(&line);
    }

    pub(super) fn polynomial(&mut self, name: &str, polynomial: &Polynomial) {
        let terms = terms(polynomial, 'x');
        let shown = self.shown(terms.len(), 7, 3).into_iter().enumerate().map(|(place, i)| {
            format!("{}{}", if place == 0 { "" } else { "+ " }, i.map_or(GAP, |i| &terms[i]))
        });
        self.fill(&format!("{INDENT}{name}(x) = "), shown);
    }

    /// Text with no spaces, such as bits or hex, beside a label.
    pub(super) fn digits(&mut self, mut label: &str, digits: &str) {
        for i in self.shown(digits.len().div_ceil(BITS_A_LINE), 2, 1) {
            let piece = |i| &digits[i * BITS_A_LINE..digits.len().min((i + 1) * BITS_A_LINE)];
            self.field(mem::take(&mut label), i.map_or(GAP, piece));
        }
    }

    pub(super) fn bits(&mut self, label: &str, bits: &[bool]) {
        self.digits(label, &digits(bits));
    }

    /// Bytes, abridged to one line.
    pub(super) fn hex(&mut self, label: &str, bytes: &[u8]) {
        if self.whole || 2 * bytes.len() <= BITS_A_LINE {
            return self.digits(label, &hex::encode(bytes));
        }
        let (start, end) = (hex::encode(&bytes[..16]), hex::encode(&bytes[bytes.len() - 4..]));
        self.field(label, format_args!("{start} {GAP} {end} ({} bytes)", bytes.len()));
    }

    /// A large number, abridged to one line.
    pub(super) fn number(&mut self, label: &str, value: &BigUint) {
        self.digits(label, &if self.whole { value.to_string() } else { number(value) });
    }

    /// Bytes as a string with escapes, abridged to one line.
    pub(super) fn quoted(&mut self, mut label: &str, bytes: &[u8]) {
        let mut text = String::new();
        for escaped in bytes.iter().map(|byte| byte.escape_ascii().to_string()) {
            if text.len() + escaped.len() > BITS_A_LINE - 2 - GAP.len() {
                if !self.whole {
                    return self.field(label, format_args!("\"{text}\"{GAP}"));
                }
                self.field(mem::take(&mut label), format_args!("\"{}\"", mem::take(&mut text)));
            }
            text += &escaped;
        }
        self.field(label, format_args!("\"{text}\""));
    }

    /// Vectors of one length, bit under bit, as for a sum. Long ones show only their ends.
    pub(super) fn aligned(&mut self, rows: &[(String, Vec<bool>)]) {
        let len = rows.iter().map(|(_, bits)| bits.len()).max().unwrap_or(0);
        self.columns(rows, &self.shown(len, if len <= BITS_A_LINE { len } else { 32 }, 27));
    }

    /// The same, but long ones show their start and the bits from the place `focus` on.
    pub(super) fn aligned_at(&mut self, rows: &[(String, Vec<bool>)], focus: usize) {
        let len = rows[0].1.len();
        let is_shown = |j: usize| self.whole || j < 8 || (focus..focus + 46).contains(&j);
        let mut columns: Vec<_> = (0..len).map(|j| is_shown(j).then_some(j)).collect();
        columns.dedup();
        self.columns(rows, &columns);
    }

    fn columns(&mut self, rows: &[(String, Vec<bool>)], columns: &[Option<usize>]) {
        for block in columns.chunks(BITS_A_LINE) {
            for (label, bits) in rows {
                let bit = |j: &Option<usize>| match j {
                    _ if bits.is_empty() => "",
                    Some(j) => ["0", "1"][usize::from(bits[*j])],
                    None => " ... ",
                };
                self.field(label, block.iter().map(bit).collect::<String>());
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
        let cells = |&i: &Option<usize>| match i {
            Some(i) => column(i).iter().map(usize::to_string).collect(),
            None => vec![GAP.to_owned(); labels.len()],
        };
        let columns = self.shown(len, 7, 2);
        let margin = labels.iter().map(|label| label.as_ref().len()).max().unwrap_or(0) + 1;
        let width = columns.iter().flat_map(cells).map(|cell| cell.len()).max().unwrap_or(0) + 1;
        for block in columns.chunks(((WIDTH - INDENT.len() - margin) / width).min(16)) {
            let block: Vec<Vec<String>> = block.iter().map(cells).collect();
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
        let row = |i: Option<usize>| i.map_or_else(|| [GAP; N].map(String::from), &row);
        let rows = self.shown(len, 16, 4).into_iter().map(row);
        table(headings, 0, rows).lines().for_each(|line| self.line(line));
        self.blank();
    }
}
