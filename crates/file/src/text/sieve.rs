//! Takes out of a text what mail and chat programs put around and into Base64.
//!
//! Three decoders run one after the other, as their encoders did in reverse: quoted-printable, a
//! terminal's escapes, then HTML and backslash escapes. None can misread a clean block, since Base64
//! has no `<`, `&`, `\` or ESC, and no digit after `=`. All keep their state, so the text may be cut
//! anywhere, and none keeps a copy of it.

use anstream::adapter::StripBytes;

const ESC: u8 = 0x1b;

/// Longer than any entity that stands for a character of a block or its margin.
const MAX_ENTITY_LEN: usize = 8;

#[derive(Default)]
pub(super) struct Sieve {
    printable: Printable,
    /// From the first ESC of a line to its end.
    escapes: Option<StripBytes>,
    markup: Markup,
    entity: Vec<u8>,
}

/// How much of a quoted-printable `=XX` has been seen.
#[derive(Clone, Copy, Default, PartialEq)]
enum Printable {
    #[default]
    None,
    Sign,
    Digit(u8),
}

/// What the last character has opened.
#[derive(Clone, Copy, Default, PartialEq)]
enum Markup {
    #[default]
    None,
    Backslash,
    /// JSON's `\uXXXX`, with the value of the digits so far.
    Unicode {
        digits: u8,
        value: u16,
    },
    Bracket,
    Tag,
    Entity,
}

/// Has no early exit, so that it becomes vector code.
pub(super) fn is_base64(chars: &[u8]) -> bool {
    chars.iter().fold(true, |all, &c| all & (c.is_ascii_alphanumeric() | (c == b'+') | (c == b'/')))
}

impl Sieve {
    /// Appends to `kept` the Base64 characters of `text`, and any punctuation that no mail program
    /// adds, so that the decoder can name its line. Padding and dashes are dropped.
    pub(super) fn push(&mut self, text: &[u8], ends_line: bool, kept: &mut Vec<u8>) {
        if self.is_idle() && is_base64(text) {
            return kept.extend_from_slice(text);
        }
        for &byte in text {
            if self.is_idle() && !matches!(byte, b'=' | b'\\' | b'<' | b'&' | ESC) {
                keep(byte, kept);
            } else {
                self.decode_printable(byte, kept);
            }
        }
        if ends_line {
            self.decode_printable(b'\n', kept);
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.printable == Printable::None && self.escapes.is_none() && self.markup == Markup::None
    }

    fn decode_printable(&mut self, byte: u8, kept: &mut Vec<u8>) {
        match std::mem::take(&mut self.printable) {
            Printable::None if byte == b'=' => self.printable = Printable::Sign,
            Printable::None => self.decode_escapes(byte, kept),
            // A soft line break, or padding.
            Printable::Sign if byte == b'\n' => {}
            Printable::Sign if digit(byte).is_some() => self.printable = Printable::Digit(byte),
            Printable::Sign => self.decode_printable(byte, kept),
            Printable::Digit(first) => match digit(first).zip(digit(byte)) {
                Some((high, low)) => self.decode_escapes(high << 4 | low, kept),
                None => {
                    self.decode_escapes(first, kept);
                    self.decode_printable(byte, kept);
                }
            },
        }
    }

    fn decode_escapes(&mut self, byte: u8, kept: &mut Vec<u8>) {
        match byte {
            ESC => _ = self.escapes.get_or_insert_default(),
            b'\n' => self.escapes = None,
            _ => {}
        }
        let escapes = self.escapes.as_mut().filter(|_| byte.is_ascii());
        if escapes.is_none_or(|escapes| escapes.strip_next(&[byte]).count() > 0) {
            self.decode_markup(byte, kept);
        }
    }

    fn decode_markup(&mut self, byte: u8, kept: &mut Vec<u8>) {
        match (std::mem::take(&mut self.markup), byte) {
            (Markup::Backslash, b'n' | b'r' | b't') | (Markup::Tag, b'>' | b'\n') => {}
            (Markup::Backslash, b'u') => self.markup = Markup::Unicode { digits: 0, value: 0 },
            (Markup::Unicode { digits, value }, _) if byte.is_ascii_hexdigit() => {
                let value = value << 4 | digit(byte).map_or(0, u16::from);
                if digits < 3 {
                    self.markup = Markup::Unicode { digits: digits + 1, value };
                } else if let Ok(byte) = u8::try_from(value) {
                    self.decode_escapes(byte, kept);
                }
            }
            (Markup::Bracket, b'a'..=b'z' | b'A'..=b'Z' | b'/') | (Markup::Tag, _) => {
                self.markup = Markup::Tag;
            }
            (Markup::Entity, b';') => {
                meaning(&self.entity).into_iter().for_each(|byte| keep(byte, kept));
            }
            (Markup::Entity, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'#')
                if self.entity.len() <= MAX_ENTITY_LEN =>
            {
                self.entity.push(byte);
                self.markup = Markup::Entity;
            }
            (Markup::Entity, _) => {
                kept.extend_from_slice(&self.entity);
                self.decode_markup(byte, kept);
            }
            (_, b'\\') => self.markup = Markup::Backslash,
            (_, b'<') => self.markup = Markup::Bracket,
            (_, b'&') => {
                self.entity.clear();
                self.entity.push(byte);
                self.markup = Markup::Entity;
            }
            _ => keep(byte, kept),
        }
    }
}

fn digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

/// The byte that `&#43`, `&#x2B` or `&plus` stands for. Only two of Base64's characters have names.
fn meaning(entity: &[u8]) -> Option<u8> {
    let number = match entity {
        b"&plus" => return Some(b'+'),
        b"&sol" => return Some(b'/'),
        _ => str::from_utf8(entity.strip_prefix(b"&#")?).ok()?,
    };
    match number.strip_prefix(['x', 'X']) {
        Some(hex) => u8::from_str_radix(hex, 16).ok(),
        None => number.parse().ok(),
    }
}

/// Drops spaces, quoting, marks of code and emphasis, the `!` with which sendmail breaks a long line,
/// and all that is not ASCII: typographic dashes, no-break and zero-width spaces, in any code page.
fn keep(byte: u8, kept: &mut Vec<u8>) {
    let is_mark = matches!(byte, b'>' | b'|' | b'`' | b'"' | b'!' | b'*' | b'_' | b'~');
    if byte.is_ascii_graphic() && !is_mark && !matches!(byte, b'-' | b'=') {
        kept.push(byte);
    }
}
