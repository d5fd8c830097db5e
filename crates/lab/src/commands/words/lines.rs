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
    /// With a space for each separator, and one at the end.
    text: Vec<u8>,
    /// Whether the line is in braces, so that its order means nothing.
    is_set: bool,
    /// Whether its last item is a spreadsheet's error.
    has_failed_cell: bool,
}

/// Calls `take` on each line that holds more than separators and a comment. Words have `t` ones,
/// and where that is none, a line with no comment is a word too.
///
/// `take` gets `None` whenever the input runs dry, and must then deliver its answers. Whoever writes
/// the input may be waiting for them: a person at a terminal, or a program at both ends of a pipe.
pub(super) fn for_each(
    input: impl Read,
    t: usize,
    take: impl FnMut(Option<&Entry>) -> Result<()>,
) -> Result<()> {
    let (take, mut entry) = (RefCell::new(take), Entry::default());
    let deliver = || take.borrow_mut()(None);
    let input = BufReader::with_capacity(READ_LEN, input);
    let mut text = Text::new(Questions { input, deliver: &deliver });
    let mut read = || {
        while let Some(line) = text.next_line(MAX_LINE_LEN + ROOM_FOR_A_ONE * t)? {
            entry.set(line);
            entry.text.push(b' ');
            if entry.items().next().is_some() || t == 0 && !line.bytes.contains(&b'#') {
                take.borrow_mut()(Some(&entry))?;
            }
        }
        Ok(())
    };
    let read = read();
    // These lines come before any that could not be read, so a fault among them is the first.
    deliver().and(read)
}

/// An input that delivers the answers before a read that may have to wait.
struct Questions<'a, R> {
    input: BufReader<R>,
    deliver: &'a dyn Fn() -> Result<()>,
}

impl<R: Read> Read for Questions<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.input.buffer().is_empty() {
            (self.deliver)().map_err(|error| error.into_io(ErrorKind::Other))?;
        }
        self.input.read(buffer)
    }
}

impl Entry {
    /// Quotes and brackets count as separators, so that a row of CSV, an array or a tuple is a word.
    fn set(&mut self, line: Line) {
        self.line = line.number;
        self.text.clear();
        // Unlike `all`, this vectorises.
        if line.bytes.iter().fold(true, |plain, &b| plain & (b.is_ascii_digit() | (b == b' '))) {
            (self.is_set, self.has_failed_cell) = (false, false);
            return self.text.extend_from_slice(line.bytes);
        }
        let comment_start = line.bytes.iter().position(|&byte| byte == b'#');
        let (code, comment) = line.bytes.split_at(comment_start.unwrap_or(line.bytes.len()));
        self.is_set = code.contains(&b'{');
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

    /// Fills `word` with `t` ascending positions below `n`. On the line they count from `from`.
    pub(super) fn word(
        &self,
        (n, t): (usize, usize),
        from: u32,
        word: &mut Vec<u32>,
    ) -> Result<()> {
        word.clear();
        let (mut start, mut position) = (0, 0u64);
        for (end, &byte) in self.text.iter().enumerate() {
            if byte.is_ascii_digit() && position >> 32 == 0 {
                position = 10 * position + u64::from(byte - b'0');
            } else if byte == b' ' && position >> 32 == 0 {
                if end > start {
                    word.push((position as u32).wrapping_sub(from));
                }
                (start, position) = (end + 1, 0);
            } else {
                let item = excerpt(self.items().nth(word.len()).unwrap_or_default());
                let form = "a word is a line of whole numbers, as `nieder words encode` prints it";
                return Err(self.error(format!("\"{item}\" is not a position")).hint(form));
            }
        }
        if self.is_set {
            word.sort_unstable();
        }
        let size = || format!("check that the words were made with --paper {n},{t}");
        check_word(n, t, word).map_err(|fault| match fault {
            Fault::Order { previous, position } => self
                .error(Fault::Order { previous: previous + from, position: position + from })
                .hint("list each position once, from the lowest to the highest"),
            Fault::Range { position, .. } if from == 1 => self
                .error(format!("position {} is not from 1 to {n}", position.wrapping_add(1)))
                .hint(size() + ", and that they count from 1"),
            _ => self.error(fault).hint(size()),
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

pub(super) fn write_word(word: &[u32], output: &mut impl Write) -> io::Result<()> {
    // Each position has up to ten digits and a space.
    let (mut text, mut len) = ([0; 256], 0);
    for &position in word {
        if len > text.len() - 11 {
            output.write_all(&text[..std::mem::take(&mut len)])?;
        }
        if position < 100_000_000 {
            let [high, low] = [position / 10_000, position % 10_000].map(|i| DIGITS[i as usize]);
            let digits = u64::from(high) | u64::from(low) << 32;
            let zeros = (digits | 1 << 56).trailing_zeros() / 8;
            let ascii = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
            text[len..len + 8].copy_from_slice(&ascii.to_le_bytes());
            len += 8 - zeros as usize;
        } else {
            len += (&mut text[len..]).write(itoa::Buffer::new().format(position).as_bytes())?;
        }
        text[len] = b' ';
        len += 1;
    }
    let len = len.max(1);
    text[len - 1] = b'\n';
    output.write_all(&text[..len])
}

/// The four digits of each number, one in each byte and the highest first.
static DIGITS: [u32; 10_000] = {
    let (mut digits, mut number) = ([0; _], 1);
    while number < digits.len() {
        digits[number] = digits[number / 10] >> 8 | (number as u32 % 10) << 24;
        number += 1;
    }
    digits
};
