//! Tells from its start what a file or a line of a key file is.

use std::io::{self, Read};

use nieder_stream::{Line, Text};

use crate::buffer::Buffer;
use crate::encoding::{bech32::has_prefix, pem};
use crate::{Error, FileKind, Result, age, paper};

/// Enough to see either binary magic, and less than any encrypted file holds.
const MAGIC_LEN: usize = 20;
/// How far into a text its first key or BEGIN line is looked for.
const PEEK_LEN: usize = 64 << 10;
/// Longer than any word of prose, and shorter than any key.
const KEY_WORD_LEN: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scheme {
    Age,
    Paper,
}

impl Scheme {
    const ALL: [Self; 2] = [Self::Age, Self::Paper];

    pub(crate) fn armor_label(self) -> &'static str {
        match self {
            Self::Age => pem::AGE_FILE,
            Self::Paper => pem::PAPER_FILE,
        }
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Self::Age => age::MAGIC,
            Self::Paper => paper::MAGIC,
        }
    }

    fn of_binary(start: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|scheme| start.starts_with(scheme.magic()))
    }
}

/// What a line starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Binary(Scheme),
    Armor(Scheme),
    PublicKey,
    RecipientLine,
    IdentityLine,
    Unknown,
}

impl Start {
    /// Keys of other programs count as keys, so that the message can name them.
    pub(crate) fn of_line(line: &[u8]) -> Self {
        let any = |prefixes: &[&str]| prefixes.iter().any(|prefix| has_prefix(line, prefix));
        let holds = |label: &str| {
            line.windows(label.len()).any(|part| part.eq_ignore_ascii_case(label.as_bytes()))
        };
        if any(&["AGE-SECRET-KEY-", "AGE-PLUGIN-", "NIEDER-PAPER-KEY-", "-----BEGIN OPENSSH"]) {
            Self::IdentityLine
        } else if any(&["age1", "ssh-ed25519 ", "ssh-rsa "]) {
            Self::RecipientLine
        } else if let Some(scheme) = Scheme::of_binary(line) {
            Self::Binary(scheme)
        } else if line == pem::begin_line(pem::PUBLIC_KEY).as_bytes() {
            Self::PublicKey
        } else {
            let armor = Scheme::ALL.into_iter().find(|s| holds("-----") && holds(s.armor_label()));
            armor.map_or(Self::Unknown, Self::Armor)
        }
    }

    /// The error for finding this in place of `expected`.
    pub(crate) fn instead_of(self, expected: FileKind) -> Error {
        let found = match self {
            Self::Binary(_) | Self::Armor(_) => FileKind::Encrypted,
            Self::PublicKey | Self::RecipientLine => FileKind::PublicKey,
            Self::IdentityLine => FileKind::SecretKey,
            Self::Unknown => FileKind::Unknown,
        };
        Error::WrongKind { expected, found }
    }
}

/// A line of a key file without its comment and spaces, unless nothing is left.
pub(crate) fn content(line: Line<'_>) -> Option<&[u8]> {
    let text = line.trimmed();
    let text = text.split(|&byte| byte == b'#').next()?.trim_ascii_end();
    (!text.is_empty()).then_some(text)
}

/// The whole input again, after a look at its start.
pub(crate) struct Peeked<R> {
    start: Buffer,
    taken: usize,
    len: usize,
    /// `None` if the input ended within `start`: a terminal reports its end only once.
    rest: Option<R>,
}

impl<R> Peeked<R> {
    /// All of a short input.
    pub(crate) fn whole(&self) -> Option<&[u8]> {
        self.rest.is_none().then(|| self.start.get(0..self.len))
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match &mut self.rest {
            Some(rest) if self.taken == self.len => rest.read(out),
            _ => self.start.get(self.taken..self.len).read(out).inspect(|len| self.taken += len),
        }
    }
}

pub(crate) fn peek<R: Read>(mut input: R) -> Result<(Start, Peeked<R>)> {
    let mut start = Buffer::new(PEEK_LEN);
    let mut len = start.fill(&mut input, 0, MAGIC_LEN)?;
    let binary = Scheme::of_binary(start.get(0..len));
    let mut ended = len < MAGIC_LEN;
    if binary.is_none() && !ended {
        len = start.fill(&mut input, len, PEEK_LEN)?;
        ended = len < PEEK_LEN;
    }
    let found = match binary {
        Some(scheme) => Start::Binary(scheme),
        None => start_of_text(start.get(0..len), ended)?,
    };
    Ok((found, Peeked { start, taken: 0, len, rest: (!ended).then_some(input) }))
}

fn start_of_text(bytes: &[u8], whole: bool) -> Result<Start> {
    let begin = |label| pem::begin_line(label).into_bytes();
    let [age, paper] = Scheme::ALL.map(|scheme| scheme.magic().to_vec());
    let openings =
        [age, paper, begin(pem::AGE_FILE), begin(pem::PAPER_FILE), begin(pem::PUBLIC_KEY)];
    if !bytes.is_empty() && openings.iter().any(|opening| opening.starts_with(bytes)) {
        return Err(Error::CutOff);
    }

    let mut text = Text::new(bytes);
    let mut empty = true;
    // A title or greeting is passed over here, so that the parser can name its line.
    loop {
        let line = match text.next_line(usize::MAX) {
            Ok(Some(line)) => line,
            Ok(None) if empty && whole => return Err(Error::Empty),
            Ok(None) if empty => {
                let what = "the text before the first key or BEGIN line, in bytes,";
                return Err(Error::Limit { what, limit: PEEK_LEN });
            }
            _ => return Ok(Start::Unknown),
        };
        let mut words = line.bytes.split(u8::is_ascii_whitespace);
        let in_passing = !empty && words.all(|word| word.len() < KEY_WORD_LEN);
        match content(line).map(Start::of_line) {
            None => {}
            // In some other text, `age1,age2` and `age-plugin-nieder` are no keys.
            Some(Start::RecipientLine | Start::IdentityLine) if in_passing => {}
            Some(Start::Binary(_)) if line.number == 1 => return Err(Error::Mangled),
            // An archive is not the key that it holds.
            Some(Start::Unknown) if line.bytes.contains(&0) => return Ok(Start::Unknown),
            Some(Start::Unknown | Start::Binary(_)) => empty = false,
            Some(start) => return Ok(start),
        }
    }
}
