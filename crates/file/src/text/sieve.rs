//! Takes out of a text what mail and chat programs put around and into Base64.
//!
//! No decoder here can misread a clean block, since Base64 has no `<`, `&`, `\` or ESC, and no digit
//! after `=`. The text may hold a secret, so each of them writes to a buffer that we wipe. The crates
//! for mail keep copies of their own, and therefore quoted-printable is decoded as percent-encoding.

use anstream::adapter::StripBytes;
use memchr::{memchr, memchr2, memchr3};

use crate::{Zeroizing, limits::LINE_LEN};

const ESC: u8 = 0x1b;
/// Longer than any that stands for a character of a block or its margin.
const MAX_ESCAPE_LEN: usize = 24;

#[derive(Default)]
pub(crate) struct Sieve {
    /// What the last piece of text has left unfinished.
    held: Zeroizing<Vec<u8>>,
    terminal: StripBytes,
    in_tag: bool,
    /// Each decoder reads one of these and writes the other. They take their room once.
    buffers: Zeroizing<[Vec<u8>; 2]>,
}

/// Has no early exit, so that it becomes vector code.
pub(super) fn is_base64(chars: &[u8]) -> bool {
    chars.iter().fold(true, |all, &c| all & (c.is_ascii_alphanumeric() | (c == b'+') | (c == b'/')))
}

impl Sieve {
    /// Appends to `kept` the Base64 characters of `text`, and any punctuation that no mail program
    /// adds, so that the decoder can name its line. Padding and dashes are dropped.
    pub(crate) fn push(&mut self, text: &[u8], ends_line: bool, kept: &mut Vec<u8>) {
        let opener = || memchr3(b'=', b'\\', b'&', text).or(memchr2(b'<', ESC, text));
        if self.is_idle() && is_base64(text) {
            return kept.extend_from_slice(text);
        } else if self.is_idle() && opener().is_none() {
            return keep(text, kept);
        }
        let [a, b] = &mut *self.buffers;
        // Two entities are shorter than what they stand for.
        [&mut *a, &mut *b].map(emptied).into_iter().for_each(|room| room.reserve(2 * LINE_LEN));
        [&self.held, text].iter().for_each(|part| a.extend_from_slice(part));
        let is_soft_break = ends_line && a.pop_if(|c| *c == b'=').is_some();
        let is_whole = ends_line && !is_soft_break;
        let ready = if is_whole { a.len() } else { last_escape(a, is_soft_break) };
        self.held = a.split_off(ready).into();

        percent_encode(a, b);
        if memchr(b'%', b).is_some() || !b.is_ascii() {
            emptied(a).extend(percent_encoding::percent_decode(b).filter(u8::is_ascii));
            std::mem::swap(a, b);
        }
        if memchr(ESC, b).is_some() || self.terminal != StripBytes::new() {
            emptied(a).extend(self.terminal.strip_next(b).flatten());
            std::mem::swap(a, b);
        }
        strip_tags(b, &mut self.in_tag, emptied(a));
        let ascii = str::from_utf8(a).expect("nothing else is left");
        keep(html_escape::decode_html_entities_to_vec(ascii, emptied(b)), kept);
        if is_whole {
            (self.terminal, self.in_tag) = Default::default();
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.held.is_empty() && self.terminal == StripBytes::new() && !self.in_tag
    }
}

fn emptied(buffer: &mut Vec<u8>) -> &mut Vec<u8> {
    buffer.clear();
    buffer
}

fn strip_tags(mut text: &[u8], in_tag: &mut bool, out: &mut Vec<u8>) {
    while let Some(at) = if *in_tag { memchr2(b'>', b'\n', text) } else { memchr(b'<', text) } {
        out.extend_from_slice(if *in_tag { b"" } else { &text[..at] });
        text = &text[at + 1..];
        *in_tag = !*in_tag && text.first().is_none_or(|c| c.is_ascii_alphabetic() || *c == b'/');
    }
    out.extend_from_slice(if *in_tag { b"" } else { text });
}

/// Where an escape starts that may go on in the next piece, or else the end. A soft line break
/// splits no escape of quoted-printable, so an `=` before it is padding.
fn last_escape(text: &[u8], is_soft_break: bool) -> usize {
    let mut tail = text.iter().rev().take(MAX_ESCAPE_LEN).peekable();
    let mut count =
        |test: &dyn Fn(u8) -> bool| std::iter::from_fn(|| tail.next_if(|&&c| test(c))).count();
    let name = count(&|c| c.is_ascii_alphanumeric() || c == b'#');
    let openers = count(&|c| matches!(c, b'\\' | b'&' | ESC) || (c == b'=' && !is_soft_break));
    text.len() - if openers > 0 { openers + name } else { 0 }
}

/// Writes `=2B` and JSON's `\u002B` as `%2B`, and drops all other escapes with a backslash.
fn percent_encode(mut text: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = memchr3(b'=', b'\\', b'%', text) {
        let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
        let (bytes, len): (&[u8], _) = match &text[at..] {
            [b'=', ..] => (b"%", 1),
            // It ends a terminal's link.
            [b'\\', ..] if text[..at].ends_with(&[ESC]) => (b"\\", 1),
            [b'\\', b'u', b'0', b'0', ..] => (b"%", 4),
            [b'\\', b'u', rest @ ..] if rest.get(..4).is_some_and(is_hex) => (b" ", 6),
            [b'\\', b'n' | b'r' | b't', ..] => (b" ", 2),
            _ => (b"", 1),
        };
        [&text[..at], bytes].iter().for_each(|part| out.extend_from_slice(part));
        text = &text[at + len..];
    }
    out.extend_from_slice(text);
}

/// Drops spaces, commas, quoting, marks of code and emphasis, the `!` with which sendmail breaks a line,
/// and all that is not ASCII: typographic dashes, no-break and zero-width spaces, in any code page.
fn keep(text: &[u8], kept: &mut Vec<u8>) {
    let is_kept = |c: &&u8| c.is_ascii_graphic() && br#"<>|`"!*_~,-=%"#.iter().all(|m| m != *c);
    // From the end, since a margin stands at the start.
    let (start, runs) = text.as_rchunks::<16>();
    kept.extend(start.iter().filter(is_kept));
    for run in runs {
        if is_base64(run) { kept.extend(run) } else { kept.extend(run.iter().filter(is_kept)) }
    }
}
