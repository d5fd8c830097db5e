//! Reading armor: one strict PEM block with only white space around it, or on request the one block
//! in any text.

use std::io::{self, Read, Seek};

use nieder_age::pem::{Decoder, Envelope, LINE_CHARS};
use nieder_stream::{Line, Text};
use sha2::{Digest, Sha256};

use super::finder::{Finder, Step};
use super::sieve::is_base64;
use crate::classify::FILES;
use crate::{Error, Problem, Result, Zeroizing, limits};

/// Blank lines accepted before the block, and again after it.
const MAX_BLANK_LINES: usize = 1024;

/// A text of any source, so that its parsers are compiled once.
type Lines<'a> = Text<dyn Read + 'a>;

pub(crate) struct Reader<R> {
    text: Text<R>,
    rules: Rules,
    bytes: Vec<u8>,
    taken: usize,
    /// Once the last of `bytes` has come, whether the block was whole.
    ended: Option<bool>,
}

enum Rules {
    Strict(Strict),
    /// The digest tells a quoted copy of the block from a second block.
    InText(Box<Finder>, Sha256),
}

impl<R: Read> Reader<R> {
    pub(crate) fn strict(input: R, envelopes: &[Envelope]) -> Result<Self> {
        let mut text = Text::new(input);
        let rules = Rules::Strict(Strict::begin(&mut text, envelopes)?);
        Ok(Self { text, rules, bytes: Vec::new(), taken: 0, ended: None })
    }

    /// The reader of the first encrypted file in `input`, if any, and the number of its BEGIN line.
    pub(crate) fn in_text(input: R) -> Result<Option<(Self, u64)>> {
        let (mut text, mut finder) = (Text::new(input), Finder::new(&FILES));
        let line = next_begin(&mut text, &mut finder)?;
        let rules = Rules::InText(finder.into(), Sha256::new());
        Ok(line.map(|line| (Self { text, rules, bytes: Vec::new(), taken: 0, ended: None }, line)))
    }

    /// Tells whether more follows. What stands after the block is judged before its last bytes count.
    fn next_bytes(&mut self) -> Result<bool> {
        let (finder, digest) = match &mut self.rules {
            Rules::Strict(strict) => return strict.next_bytes(&mut self.text, &mut self.bytes),
            Rules::InText(finder, digest) => (finder, digest),
        };
        let more = next_found_bytes(&mut self.text, finder, &mut self.bytes)?;
        digest.update(&self.bytes);
        if !more {
            // What is left of a later block is no part of this one.
            let last = std::mem::take(&mut self.bytes);
            refuse_other_blocks(&mut self.text, finder, digest)
                .inspect_err(|_| finder.decoder = Decoder::default())?;
            self.bytes = last;
        }
        Ok(more)
    }
}

impl<R: Read + Seek> Reader<R> {
    pub(crate) fn rewind(&mut self) -> Result<()> {
        self.text.rewind().map_err(Error::reading)?;
        (self.taken, self.ended) = (self.bytes.len(), None);
        match &mut self.rules {
            Rules::Strict(strict) => *strict = Strict::begin(&mut self.text, &FILES)?,
            Rules::InText(finder, digest) => {
                (**finder, *digest) = (Finder::new(&FILES), Sha256::new());
                next_begin(&mut self.text, finder)?.ok_or(Error::CutOff)?;
            }
        }
        Ok(())
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.bytes.len() && self.ended.is_none() {
            self.bytes.clear();
            self.taken = 0;
            self.ended = match (self.next_bytes(), &mut self.rules) {
                (Ok(more), _) => (!more).then_some(true),
                // What stands before a cut is handed out, as of a binary file: a range may end there.
                (Err(Error::CutOff), rules) => {
                    // Damage in those bytes only leaves fewer of them.
                    _ = match rules {
                        Rules::Strict(strict) => strict.decoder.finish_cut(&mut self.bytes),
                        Rules::InText(finder, _) => finder.decoder.finish_cut(&mut self.bytes),
                    };
                    Some(false)
                }
                (Err(error), _) => return Err(error.into()),
            };
        }
        if self.taken == self.bytes.len() && self.ended == Some(false) {
            return Err(Error::CutOff.into());
        }
        (&self.bytes[self.taken..]).read(out).inspect(|len| self.taken += len)
    }
}

/// Feeds the strict decoder, and undoes only what a program has done to every line alike.
struct Strict {
    decoder: Decoder,
    end_line: String,
    /// age forbids a space after a line of Base64, but not after the BEGIN line. One there shows
    /// that an editor or terminal has padded every line.
    padded: bool,
    /// Whether a blank line follows the BEGIN line, as a doubled line ending leaves.
    double_spaced: Option<bool>,
}

impl Strict {
    fn begin(text: &mut Lines, envelopes: &[Envelope]) -> Result<Self> {
        let (line, bytes) = next_filled_line(text)?.ok_or(Problem::Empty)?;
        let envelope =
            envelopes.iter().find(|each| each.begin_line().as_bytes() == bytes.trim_ascii());
        let fault = "should be -----BEGIN and a label";
        let end_line = envelope.ok_or(Problem::ArmorAmidText { line, fault })?.end_line();
        let padded = !bytes.ends_with(b"-");
        Ok(Self { decoder: Decoder::default(), end_line, padded, double_spaced: None })
    }

    fn next_bytes(&mut self, text: &mut Lines, bytes: &mut Vec<u8>) -> Result<bool> {
        while bytes.is_empty() {
            if self.double_spaced == Some(false) {
                let (first, lines) = text.next_full_lines::<{ LINE_CHARS + 1 }>(is_base64);
                for (number, line) in (first..).zip(lines) {
                    self.decoder.push(number, &line[..LINE_CHARS], bytes)?;
                }
            }
            let mut line = next_line(text)?.ok_or(Error::CutOff)?;
            let blank = line.bytes.trim_ascii().is_empty();
            if blank != *self.double_spaced.get_or_insert(blank) {
                return Err(Error::Armor {
                    line: line.number,
                    fault: "shows a stray or missing blank line",
                });
            } else if blank {
                line = next_line(text)?.ok_or(Error::CutOff)?;
            }
            let (number, chars) =
                (line.number, if self.padded { line.bytes.trim_ascii_end() } else { line.bytes });
            if !chars.starts_with(b"-") {
                self.decoder.push(number, chars, bytes)?;
            } else if line.trimmed() == self.end_line.as_bytes() {
                if let Some((line, _)) = next_filled_line(text)? {
                    return Err(Problem::ArmorAmidText {
                        line,
                        fault: "has text after the END line",
                    }
                    .into());
                }
                return self.decoder.finish(bytes).map(|()| false);
            } else if self.end_line.as_bytes().starts_with(chars) && next_line(text)?.is_none() {
                return Err(Error::CutOff);
            } else {
                return Err(Error::Armor { line: number, fault: "is not the right END line" });
            }
        }
        Ok(true)
    }
}

/// The next line, or as much of it as shows that it is no line of armor.
fn next_line<'a>(text: &'a mut Lines) -> Result<Option<Line<'a>>> {
    Ok(text.next_piece(limits::LINE_LEN).map_err(Error::reading)?.map(|(line, _)| line))
}

fn next_filled_line(text: &mut Lines) -> Result<Option<(u64, Zeroizing<Vec<u8>>)>> {
    for _ in 0..=MAX_BLANK_LINES {
        match next_line(text)? {
            Some(line) if line.trimmed().is_empty() => {}
            line => return Ok(line.map(|line| (line.number, line.bytes.to_vec().into()))),
        }
    }
    Err(Error::Limit { what: "the number of blank lines around the armor", limit: MAX_BLANK_LINES })
}

/// Passes over prose up to the next block, if there is one. A zero byte ends the text.
fn next_begin(text: &mut Lines, finder: &mut Finder) -> Result<Option<u64>> {
    loop {
        if let Some(Step::Begin(line)) = finder.step(&mut Vec::new())? {
            return Ok(Some(line));
        }
        match text.next_piece(limits::LINE_LEN).map_err(Error::reading)? {
            Some((piece, ends_line)) if !piece.bytes.contains(&0) => {
                finder.push(piece, ends_line)?
            }
            _ => return finder.finish(&mut Vec::new()).map(|()| None),
        }
    }
}

/// Fills the empty `bytes` with the next stretch of the open block. Tells whether more follows.
fn next_found_bytes(text: &mut Lines, finder: &mut Finder, bytes: &mut Vec<u8>) -> Result<bool> {
    while finder.step(bytes)?.is_none() {
        if !bytes.is_empty() {
            return Ok(true);
        }
        match text.next_piece(limits::LINE_LEN).map_err(Error::reading)? {
            Some((piece, ends_line)) => finder.push(piece, ends_line)?,
            None => finder.finish(bytes)?,
        }
    }
    Ok(false)
}

/// Reads the rest of the text, which may repeat the block, as a reply or a mail's HTML part does.
fn refuse_other_blocks(text: &mut Lines, finder: &mut Finder, first: &Sha256) -> Result<()> {
    while let Some(line) = next_begin(text, finder)? {
        let (mut digest, mut more) = (Sha256::new(), true);
        while more {
            let mut bytes = Vec::new();
            more = next_found_bytes(text, finder, &mut bytes)?;
            digest.update(&bytes);
        }
        if digest.finalize() != first.clone().finalize() {
            return Err(Problem::SeveralBlocks.at_line(line));
        }
    }
    Ok(())
}
