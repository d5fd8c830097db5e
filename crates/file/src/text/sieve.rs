//! Takes out of a text what mail and chat programs put around and into Base64.
//!
//! No decoder here can misread a clean block, since Base64 has no `<`, `&`, `\` or ESC, and no digit
//! after `=`. The text may hold a secret, so each of them writes to a buffer that we wipe. The crates
//! for mail keep copies of their own, and therefore quoted-printable is decoded as percent-encoding.

use anstream::adapter::StripBytes;

use crate::Zeroizing;

const ESC: u8 = 0x1b;
/// What starts an escape or an entity.
const OPENERS: [u8; 4] = [b'=', b'\\', b'&', ESC];
/// Longer than any that stands for a character of a block or its margin.
const MAX_ESCAPE_LEN: usize = 24;

/// What the last piece of text has left unfinished.
#[derive(Default)]
pub(crate) struct Sieve {
    held: Zeroizing<Vec<u8>>,
    terminal: StripBytes,
    tag: Tag,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tag {
    #[default]
    Outside,
    Bracket,
    Inside,
}

/// Has no early exit, so that it becomes vector code.
pub(super) fn is_base64(chars: &[u8]) -> bool {
    chars.iter().fold(true, |all, &c| all & (c.is_ascii_alphanumeric() | (c == b'+') | (c == b'/')))
}

impl Sieve {
    /// Appends to `kept` the Base64 characters of `text`, and any punctuation that no mail program
    /// adds, so that the decoder can name its line. Padding and dashes are dropped.
    pub(crate) fn push(&mut self, text: &[u8], ends_line: bool, kept: &mut Vec<u8>) {
        if self.is_idle() && is_base64(text) {
            return kept.extend_from_slice(text);
        } else if self.is_idle() && !text.iter().any(|c| OPENERS.contains(c) || *c == b'<') {
            return kept.extend(text.iter().copied().filter(is_kept));
        }
        let mut text = Zeroizing::new([&self.held, text].concat());
        let is_soft_break = ends_line && text.pop_if(|c| *c == b'=').is_some();
        let is_whole = ends_line && !is_soft_break;
        let ready = if is_whole { text.len() } else { last_escape(&text, is_soft_break) };
        self.held = text.split_off(ready).into();

        let escaped = percent_encoded(&text);
        text.clear();
        text.extend(percent_encoding::percent_decode(&escaped).filter(u8::is_ascii));
        let mut plain = Zeroizing::new(String::with_capacity(text.len()));
        let shown = self.terminal.strip_next(&text).flatten().filter(|&&c| self.tag.passes(c));
        plain.extend(shown.map(|&c| char::from(c)));
        // Two entities are shorter than what they stand for.
        text = Vec::with_capacity(2 * plain.len()).into();
        html_escape::decode_html_entities_to_vec(&*plain, &mut text);
        kept.extend(text.iter().copied().filter(is_kept));
        if is_whole {
            *self = Self::default();
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.held.is_empty() && self.terminal == StripBytes::new() && self.tag == Tag::Outside
    }
}

impl Tag {
    fn passes(&mut self, byte: u8) -> bool {
        *self = match (*self, byte) {
            (Self::Inside, b'>' | b'\n') => Self::Outside,
            (Self::Inside, _) | (Self::Bracket, b'a'..=b'z' | b'A'..=b'Z' | b'/') => Self::Inside,
            (_, b'<') => Self::Bracket,
            _ => Self::Outside,
        };
        *self == Self::Outside
    }
}

/// Where an escape starts that may go on in the next piece, or else the end. A soft line break
/// splits no escape of quoted-printable, so an `=` before it is padding.
fn last_escape(text: &[u8], is_soft_break: bool) -> usize {
    let mut tail = text.iter().rev().take(MAX_ESCAPE_LEN).peekable();
    let mut count =
        |test: &dyn Fn(u8) -> bool| std::iter::from_fn(|| tail.next_if(|&&c| test(c))).count();
    let name = count(&|c| c.is_ascii_alphanumeric() || c == b'#');
    let openers = count(&|c| OPENERS.contains(&c) && !(is_soft_break && c == b'='));
    text.len() - if openers > 0 { openers + name } else { 0 }
}

/// Writes `=2B` and JSON's `\u002B` as `%2B`, and drops all other escapes with a backslash.
fn percent_encoded(mut text: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut out = Zeroizing::new(Vec::with_capacity(text.len()));
    loop {
        let (bytes, len): (&[u8], _) = match text {
            [] => return out,
            [ESC, b'\\', ..] => (&text[..2], 2),
            [b'=', ..] => (b"%", 1),
            [b'\\', b'u', b'0', b'0', ..] => (b"%", 4),
            [b'\\', b'u', a, b, c, d, ..]
                if [a, b, c, d].map(u8::is_ascii_hexdigit) == [true; 4] =>
            {
                (b" ", 6)
            }
            [b'\\', b'n' | b'r' | b't', ..] => (b" ", 2),
            [b'\\' | b'%', ..] => (b"", 1),
            _ => (&text[..1], 1),
        };
        out.extend_from_slice(bytes);
        text = &text[len..];
    }
}

/// Drops spaces, commas, quoting, marks of code and emphasis, the `!` with which sendmail breaks a line,
/// and all that is not ASCII: typographic dashes, no-break and zero-width spaces, in any code page.
fn is_kept(byte: &u8) -> bool {
    let is_mark = matches!(byte, b'<' | b'>' | b'|' | b'`' | b'"' | b'!' | b'*' | b'_' | b'~');
    byte.is_ascii_graphic() && !is_mark && !matches!(byte, b',' | b'-' | b'=' | b'%')
}
