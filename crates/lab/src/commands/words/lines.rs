//! Lists with one word, syndrome or rank on each line.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use nieder_constant_weight::{Error as Fault, internal::check_word};
use nieder_stream::{Line, Text, excerpt};

use super::comments::failed_cell;
use nieder_shell::{Error, Result};

/// A line may have this many bytes, and [`ROOM_FOR_A_ONE`] more for each one of a word.
const MAX_LINE_LEN: usize = 64 * 1024;

/// A position has up to ten digits, and adds no more than that to a rank.
const ROOM_FOR_A_ONE: usize = 16;

/// Input that is at hand is answered in batches of up to this size.
const READ_LEN: usize = 1 << 20;

/// Spaces that word processors and web pages put between numbers, and marks that joined files keep.
const INVISIBLE: [char; 5] = ['\u{a0}', '\u{2009}', '\u{202f}', '\u{200b}', '\u{feff}'];

/// The items of a line that has any.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) line: u64,
    /// With a space for each separator.
    text: Vec<u8>,
    /// Whether the line is in braces, so that its order means nothing.
    is_set: bool,
    /// Whether its last item is a spreadsheet's error.
    has_failed_cell: bool,
}

/// Where the answers to lines gather.
pub(super) trait Answers {
    /// Hands on all that has gathered.
    fn deliver(&mut self) -> Result<()>;
}

impl<W: Write> Answers for W {
    fn deliver(&mut self) -> Result<()> {
        Ok(self.flush()?)
    }
}

/// Calls `take` on each line that holds more than separators and a comment. Words have `t` ones.
///
/// Answers are delivered whenever the input runs dry, since whoever writes it may be waiting for
/// them: a person at a terminal, or a program at both ends of a pipe.
pub(super) fn for_each<A: Answers>(
    input: impl Read,
    t: u32,
    answers: A,
    mut take: impl FnMut(&Entry, &mut A) -> Result<()>,
) -> Result<()> {
    let (answers, mut entry) = (RefCell::new(answers), Entry::default());
    let input = BufReader::with_capacity(READ_LEN, input);
    let mut text = Text::new(Questions { input, answers: &answers });
    let mut read = || {
        while let Some(line) = text.next_line(MAX_LINE_LEN + ROOM_FOR_A_ONE * t as usize)? {
            entry.set(line);
            if entry.items().next().is_some() {
                take(&entry, &mut answers.borrow_mut())?;
            }
        }
        Ok(())
    };
    let read = read();
    // These lines come before any that could not be read, so a fault among them is the first.
    let delivered = answers.borrow_mut().deliver();
    delivered.and(read)
}

/// An input that delivers the answers before a read that may have to wait.
struct Questions<'a, R, A> {
    input: BufReader<R>,
    answers: &'a RefCell<A>,
}

impl<R: Read, A: Answers> Read for Questions<'_, R, A> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.input.buffer().is_empty() {
            self.answers.borrow_mut().deliver().map_err(|error| error.into_io(ErrorKind::Other))?;
        }
        self.input.read(buffer)
    }
}

impl Entry {
    /// Quotes and brackets count as separators, so that a row of CSV, an array or a tuple is a word.
    fn set(&mut self, line: Line) {
        let comment_start = line.bytes.iter().position(|&byte| byte == b'#');
        let (code, comment) = line.bytes.split_at(comment_start.unwrap_or(line.bytes.len()));
        self.line = line.number;
        self.is_set = code.contains(&b'{');
        self.text.clear();
        self.text.extend(code.iter().map(|&byte| match byte {
            b',' | b';' | b'"' | b'\t' | b'\x0c' => b' ',
            b'[' | b']' | b'(' | b')' | b'{' | b'}' => b' ',
            _ => byte,
        }));
        if !code.is_ascii() {
            self.text = String::from_utf8_lossy(&self.text).replace(INVISIBLE, " ").into();
        }
        // A failed cell stays as an item, and is refused. As a comment its row would vanish.
        let comment = String::from_utf8_lossy(comment);
        let cell = failed_cell(&comment).map(|len| &comment[..len]);
        self.has_failed_cell = cell.is_some();
        self.text.extend(cell.unwrap_or_default().bytes().filter(|&byte| byte != b' '));
    }

    pub(super) fn items(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split(|&byte| byte == b' ').filter(|item| !item.is_empty())
    }

    /// The one item of the line, which should be `what`.
    pub(super) fn only_item(&self, what: &str) -> Result<&[u8]> {
        match (self.items().next(), self.items().count()) {
            (Some(item), 1) => Ok(item),
            (_, count) => Err(self.error(format!("expected one {what}, but found {count} items"))),
        }
    }

    /// Fills `word` with `t` ascending positions below `n`.
    pub(super) fn word(&self, n: u32, t: u32, word: &mut Vec<u32>) -> Result<()> {
        word.clear();
        for item in self.items() {
            let append = |number: u32, &byte| {
                number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?)
            };
            word.push(item.iter().try_fold(0, append).ok_or_else(|| {
                self.error(format!("\"{}\" is not a position", excerpt(item)))
                    .hint("a word is a line of whole numbers, as `nieder words encode` prints it")
            })?);
        }
        if self.is_set {
            word.sort_unstable();
        }
        check_word(n as usize, t as usize, word).map_err(|fault| {
            self.error(&fault).hint(match fault {
                Fault::Order { .. } => {
                    "list each position once, from the lowest to the highest".into()
                }
                _ => format!("check that the words were made with --paper {n},{t}"),
            })
        })
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        let error = on_line(self.line, cause);
        match self.has_failed_cell {
            true => {
                error.hint("that looks like a spreadsheet's error; a comment starts with \"# \"")
            }
            false => error,
        }
    }
}

pub(super) fn on_line(line: u64, cause: impl Display) -> Error {
    Error::new(format!("line {line}: {cause}"))
}

pub(super) fn write_word(word: &[impl itoa::Integer], output: &mut impl Write) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    for (left, &position) in (0..word.len()).rev().zip(word) {
        output.write_all(digits.format(position).as_bytes())?;
        output.write_all(if left > 0 { b" " } else { b"\n" })?;
    }
    Ok(())
}
