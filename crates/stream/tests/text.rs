//! The text reader and escaping.

use std::io::{self, Read};

use nieder_stream::{Text, TextError, escape, excerpt};

/// Delivers at most so many bytes a call.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.1);
        self.0.read(&mut out[..len])
    }
}

/// Calls `check` on `text` in every encoding, line ending and size of read.
fn in_every_form(text: &str, check: impl Fn(Text<Trickle>)) {
    for ending in ["\n", "\r\n", "\r"] {
        for (mark, count) in [("", 1), ("\u{feff}", 3)] {
            let text = format!("{mark}{}", text.replace('\n', ending));
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            let forms: [Vec<u8>; 3] =
                [text.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
            for form in &forms[..count] {
                for step in [1, 3, usize::MAX] {
                    check(Text::new(Trickle(form, step)));
                }
            }
        }
    }
}

#[test]
fn lines_are_the_same_in_every_form() {
    let long = "é𝄞x".repeat(10_000);
    let lines = ["one ", "", "", &long, "last"];
    for end in ["", "\n"] {
        in_every_form(&(lines.join("\n") + end), |mut text| {
            for (number, expected) in (1..).zip(lines) {
                let line = text.next_line(long.len()).unwrap().unwrap();
                assert_eq!((line.number, line.bytes), (number, expected.as_bytes()));
            }
            assert!(text.next_line(0).unwrap().is_none());
        });
    }
}

#[test]
fn tokens_know_their_lines() {
    in_every_form(" 1\t22\n\n333 \n4", |mut text| {
        for expected in [(1, "1"), (1, "22"), (3, "333"), (4, "4")] {
            let token = text.next_token(3).unwrap().unwrap();
            assert_eq!((token.number, str::from_utf8(token.bytes).unwrap()), expected);
        }
        assert!(text.next_token(3).unwrap().is_none());
    });
}

#[test]
fn an_endless_line_stops_at_the_limit() {
    let mut text = Text::new(b"ok\n".chain(io::repeat(b'x')));
    assert!(text.next_line(2).unwrap().is_some());
    assert!(matches!(text.next_line(100_000), Err(TextError::TooLong { line: 2, .. })));
}

#[test]
fn what_is_not_valid_is_replaced() {
    for bytes in [&b"\xff\xfea\0b"[..], b"\xff\xfea\0\x00\xd8", b"a\xe9", b"a\xe9\nb"] {
        assert_eq!(Text::new(bytes).next_line(9).unwrap().unwrap().bytes, "a\u{fffd}".as_bytes());
    }
}

#[test]
fn full_lines_are_taken_together_and_counted() {
    let mut text = Text::new(&b"\nab\ncd\n1e\nfg\n"[..]);
    text.next_line(9).unwrap();
    let letters = |line: &[u8]| line.iter().all(u8::is_ascii_lowercase);
    assert_eq!(text.next_full_lines::<3>(letters), (2, &[*b"ab\n", *b"cd\n"][..]));
    assert_eq!(text.line_feeds().unwrap(), 3);
    let line = text.next_line(9).unwrap().unwrap();
    assert_eq!((line.number, line.bytes), (4, &b"1e"[..]));
}

#[test]
fn a_lone_carriage_return_is_no_line_feed() {
    let mut text = Text::new(&b"a\rb\r\nc\nd"[..]);
    for feeds in [0, 1, 2, 2] {
        assert!(text.next_line(9).unwrap().is_some());
        assert_eq!(text.line_feeds().unwrap(), feeds);
    }
}

#[test]
fn trimming_removes_invisible_spaces() {
    let mut text = Text::new(" \u{feff}a b\u{a0} \u{200b}\t".as_bytes());
    assert_eq!(text.next_line(99).unwrap().unwrap().trimmed(), b"a b");
}

#[test]
fn escaping_disarms_controls_and_keeps_names() {
    assert_eq!(escape("a\n\u{202e}\u{9b}\x7f"), r"a\n\u{202e}\u{9b}\u{7f}");
    let name = "C:\\Rene\u{301}'s 鍵.pub";
    assert_eq!(escape(name), name);
    assert_eq!(excerpt("x".repeat(49)), "x".repeat(48) + "...");
}
