//! The stanza syntax, which headers and the plugin protocol share.
//!
//! ```text
//! -> name argument argument
//! the body in unpadded Base64: lines of 64 characters, then a shorter one, which may be empty
//! ```
//!
//! The plugin protocol carries keys in stanzas, so they are wiped and their Base64 is constant-time.

use std::fmt;
use std::io::BufRead;

use base64::{Engine, engine::general_purpose::NO_PAD};
use base64ct::{Base64Unpadded, Encoding};
use zeroize::Zeroizing;

use crate::pem::{self, LINE_BYTES, LINE_CHARS};
use crate::{Error, Result};
/// Room for any secret, so that a growing vector leaves no copy of one behind.
const SECRET_ROOM: usize = 256;

/// An entry of an age header: a type's name, arguments and a body.
#[derive(Clone)]
pub struct Stanza {
    /// The name and the arguments, with a space between each two.
    line: Zeroizing<String>,
    body: Zeroizing<Vec<u8>>,
}

impl Stanza {
    /// # Errors
    /// Unless the name and each argument is one word of printable ASCII.
    pub fn new(name: &str, arguments: &[impl AsRef<str>], body: &[u8]) -> Result<Self> {
        let words: Vec<_> = [name].into_iter().chain(arguments.iter().map(AsRef::as_ref)).collect();
        if !words.iter().copied().all(is_word) {
            return Err(Error::Foreign("a stanza's words must be printable ASCII".into()));
        }
        Ok(Self { line: words.join(" ").into(), body: body.to_vec().into() })
    }

    /// The name of its type.
    pub fn name(&self) -> &str {
        self.line.split(' ').next().unwrap_or_default()
    }

    /// The words after the name.
    pub fn arguments(&self) -> impl Iterator<Item = &str> {
        self.line.split(' ').skip(1)
    }

    /// The bytes of its body.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// Reads one stanza. It may have any length, so it is for the caller to bound `input`.
    pub fn read(input: &mut impl BufRead) -> Result<Self> {
        Self::read_after(&read_line(input)?, input)
    }

    /// Reads the body that belongs to `first_line`.
    pub(crate) fn read_after(first_line: &[u8], input: &mut impl BufRead) -> Result<Self> {
        let line = first_line
            .strip_prefix(b"-> ")
            .and_then(|line| str::from_utf8(line).ok())
            .filter(|line| line.split(' ').all(is_word))
            .ok_or_else(|| Error::damaged_header("a line is neither a stanza nor the MAC"))?;

        let mut body = Zeroizing::new(Vec::with_capacity(SECRET_ROOM));
        let mut bytes = Zeroizing::new([0; LINE_BYTES]);
        loop {
            let chars = read_line(input)?;
            body.extend_from_slice(Base64Unpadded::decode(&chars, &mut *bytes).map_err(|_| {
                Error::damaged_header("a stanza's body is not canonical Base64 in 64 columns")
            })?);
            if chars.len() < LINE_CHARS {
                return Ok(Self { line: line.to_owned().into(), body });
            }
        }
    }

    /// What [`read`](Self::read) reads.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let chars = Zeroizing::new(encode(&self.body));
        let (lines, last) = chars.as_bytes().as_chunks::<LINE_CHARS>();
        let mut text = Zeroizing::new(Vec::with_capacity(self.line.len() + 2 * chars.len() + 5));
        text.extend_from_slice(b"-> ");
        let body = lines.iter().map(|line| &line[..]).chain([last]);
        for line in [self.line.as_bytes()].into_iter().chain(body) {
            text.extend_from_slice(line);
            text.push(b'\n');
        }
        text
    }
}

impl fmt::Debug for Stanza {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stanza({})", self.name())
    }
}

fn is_word(word: &str) -> bool {
    !word.is_empty() && word.bytes().fold(true, |all, c| all & c.is_ascii_graphic())
}

/// A line without its line feed.
pub(crate) fn read_line(input: &mut impl BufRead) -> Result<Zeroizing<Vec<u8>>> {
    let mut line = Zeroizing::new(Vec::with_capacity(SECRET_ROOM));
    input.read_until(b'\n', &mut line).map_err(Error::reading)?;
    line.pop_if(|last| *last == b'\n').ok_or(Error::CutOff)?;
    Ok(line)
}

pub(crate) fn encode(bytes: &[u8]) -> String {
    Base64Unpadded::encode_string(bytes)
}

/// The bytes of which `chars` is the canonical Base64. It is for a header's public values only.
pub(crate) fn decode_vec(chars: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    pem::base64(NO_PAD).decode(chars).ok()
}

/// The same, if there are `N` of them.
pub(crate) fn decode<const N: usize>(chars: impl AsRef<[u8]>) -> Option<[u8; N]> {
    decode_vec(chars)?.try_into().ok()
}
