//! Reading an armored file: one strict PEM block with only white space around it, or on request
//! the one block in any text.

use std::io::{self, Read, Seek};

use nieder_stream::Text;
use sha2::{Digest, Sha256};

use super::finder::{Finder, Step};
use super::pem::{self, Envelope};
use crate::{Error, FileKind, Result, limits};

/// Blank lines accepted before the block, and again after it.
const MAX_BLANK_LINES: usize = 1024;

pub(crate) struct Reader<R> {
    text: Text<R>,
    envelope: Envelope,
    rules: Rules,
    block: Vec<u8>,
    taken: usize,
    state: State,
}

/// What follows the bytes at hand.
#[derive(Clone, Copy)]
enum State {
    Open,
    Ended,
    CutOff,
}

enum Rules {
    Strict(pem::Decoder),
    /// The digest tells a quoted copy of the block from a second block.
    InText(Finder, Sha256),
}

impl<R: Read> Reader<R> {
    pub(crate) fn strict(input: R, envelope: Envelope) -> Result<Self> {
        let mut text = Text::new(input);
        let rules = begin_strictly(&mut text, envelope)?;
        Ok(Self { text, envelope, rules, block: Vec::new(), taken: 0, state: State::Open })
    }

    /// The reader of the first block in `input`, and the number of its BEGIN line.
    pub(crate) fn in_text(input: R, envelopes: &[Envelope]) -> Result<(Self, u64)> {
        let mut text = Text::new(input);
        let (rules, envelope, line) = begin_in_text(&mut text, envelopes)?;
        Ok((Self { text, envelope, rules, block: Vec::new(), taken: 0, state: State::Open }, line))
    }

    pub(crate) fn envelope(&self) -> Envelope {
        self.envelope
    }

    /// What follows the block is judged before its last bytes are handed out.
    fn next_block(&mut self) -> Result<()> {
        self.block.clear();
        self.taken = 0;
        match &mut self.rules {
            Rules::Strict(decoder) => {
                decoder.decode_block(&mut self.text, &mut self.block)?;
                if !decoder.ended() {
                    return Ok(());
                }
                if let Some((number, _)) = next_filled_line(&mut self.text)? {
                    return Err(pem::amid_text(number, "has text after the END line"));
                }
            }
            Rules::InText(finder, digest) => {
                let more = next_bytes(&mut self.text, finder, &mut self.block)?;
                digest.update(&self.block);
                if more {
                    return Ok(());
                }
                // What is left of a later block is no part of this one.
                refuse_other_blocks(&mut self.text, finder, digest)
                    .inspect_err(|_| finder.chars.text.clear())?;
            }
        }
        self.state = State::Ended;
        Ok(())
    }

    /// Hands out what stands before a cut, as a binary file does: a range may end there.
    fn stop_at_cut(&mut self) {
        self.block.clear();
        self.state = State::CutOff;
        match &mut self.rules {
            Rules::Strict(decoder) => decoder.chars.salvage(&mut self.block),
            Rules::InText(finder, _) => finder.chars.salvage(&mut self.block),
        }
    }
}

impl<R: Read + Seek> Reader<R> {
    pub(crate) fn rewind(&mut self) -> Result<()> {
        self.text.rewind().map_err(Error::reading)?;
        self.block.clear();
        (self.taken, self.state) = (0, State::Open);
        self.rules = match self.rules {
            Rules::Strict(_) => begin_strictly(&mut self.text, self.envelope)?,
            Rules::InText(..) => begin_in_text(&mut self.text, &[self.envelope])?.0,
        };
        Ok(())
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.block.len() {
            match self.state {
                State::Open => match self.next_block() {
                    Err(Error::CutOff) => self.stop_at_cut(),
                    result => result?,
                },
                State::Ended => break,
                State::CutOff => return Err(Error::CutOff.into()),
            }
        }
        let len = (&self.block[self.taken..]).read(out)?;
        self.taken += len;
        Ok(len)
    }
}

fn begin_strictly(text: &mut Text<dyn Read + '_>, envelope: Envelope) -> Result<Rules> {
    let (number, line) = next_filled_line(text)?.ok_or(Error::Empty)?;
    let begin = envelope.begin_line();
    if line.trim_ascii() != begin.as_bytes() {
        return Err(pem::amid_text(number, &format!("should be {begin}")));
    }
    // age forbids a space after a line of Base64, but not after the BEGIN line. One there shows
    // that an editor or terminal has padded every line.
    Ok(Rules::Strict(pem::Decoder::new(envelope, !line.ends_with(b"-"))))
}

fn next_filled_line(text: &mut Text<dyn Read + '_>) -> Result<Option<(u64, Vec<u8>)>> {
    for _ in 0..=MAX_BLANK_LINES {
        match text.next_piece(limits::LINE_LEN).map_err(Error::reading)? {
            Some((line, _)) if line.trimmed().is_empty() => {}
            line => return Ok(line.map(|(line, _)| (line.number, line.bytes.to_vec()))),
        }
    }
    Err(Error::Limit { what: "the number of blank lines around the armor", limit: MAX_BLANK_LINES })
}

fn begin_in_text(
    text: &mut Text<dyn Read + '_>,
    envelopes: &[Envelope],
) -> Result<(Rules, Envelope, u64)> {
    let mut finder = Finder::new(envelopes);
    let none = Error::WrongKind { expected: FileKind::Encrypted, found: FileKind::Unknown };
    let (envelope, line) = next_begin(text, &mut finder)?.ok_or(none)?;
    Ok((Rules::InText(finder, Sha256::new()), envelope, line))
}

/// Passes over prose up to the next block, if there is one. A zero byte ends the text.
fn next_begin(
    text: &mut Text<dyn Read + '_>,
    finder: &mut Finder,
) -> Result<Option<(Envelope, u64)>> {
    loop {
        if let Some(Step::Begin { envelope, line }) = finder.step(&mut Vec::new())? {
            return Ok(Some((envelope, line)));
        }
        match text.next_piece(limits::LINE_LEN).map_err(Error::reading)? {
            Some((piece, ends_line)) if !piece.bytes.contains(&0) => {
                finder.push(piece, ends_line)?
            }
            _ => return finder.finish().map(|()| None),
        }
    }
}

/// Fills the empty `bytes` with the next stretch of the open block. Tells whether more follows.
fn next_bytes(
    text: &mut Text<dyn Read + '_>,
    finder: &mut Finder,
    bytes: &mut Vec<u8>,
) -> Result<bool> {
    while finder.step(bytes)?.is_none() {
        if !bytes.is_empty() {
            return Ok(true);
        }
        let piece = text.next_piece(limits::LINE_LEN).map_err(Error::reading)?;
        let (piece, ends_line) = piece.ok_or(Error::CutOff)?;
        finder.push(piece, ends_line)?;
    }
    Ok(false)
}

/// Reads the rest of the text, which may repeat the block, as a reply or a mail's HTML part does.
fn refuse_other_blocks(
    text: &mut Text<dyn Read + '_>,
    finder: &mut Finder,
    first: &Sha256,
) -> Result<()> {
    let mut bytes = Vec::new();
    while let Some((_, line)) = next_begin(text, finder)? {
        let (mut digest, mut more) = (Sha256::new(), true);
        while more {
            bytes.clear();
            more = next_bytes(text, finder, &mut bytes)?;
            digest.update(&bytes);
        }
        if digest.finalize() != first.clone().finalize() {
            return Err(Error::Ambiguous("armored block").at_line(line));
        }
    }
    Ok(())
}
