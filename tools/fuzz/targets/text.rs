//! The text reader, against a plain model that holds the whole text.
#![no_main]

use nieder_fuzz::{kat, seed, stretched, trickle, utf16};
use nieder_stream::{Text, TextError, escape, excerpt};

nieder_fuzz::target!();

fn seeds() -> Vec<Vec<u8>> {
    let text = [kat("codes/integers.txt"), "\r\n\u{a0}é 𝄞\r\r\n".into()].concat();
    let forms = [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text];
    forms.iter().flat_map(|text| [seed(&[0, 3, 80], text), seed(&[0xff; 3], text)]).collect()
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, step, limit], data) = data.split_first_chunk()?;
    assert!(!(escape(data) + &excerpt(data)).contains(char::is_control));
    // The longest inputs outgrow the reader's buffer.
    let data = stretched(data, if mode >= 0xfc { 70_000 } else { data.len() });
    let (tokens, limit) = (mode & 1 == 1, usize::from(limit).pow(2));

    let text = decoded(&data);
    let mut reader = Text::new(trickle(&data, step));
    for (number, piece) in pieces(text.as_bytes(), tokens) {
        match if tokens { reader.next_token(limit) } else { reader.next_line(limit) } {
            Ok(Some(line)) => {
                assert_eq!((line.number, line.bytes), (number, piece));
                assert!(piece.len() <= limit);
                assert_eq!(line.trimmed(), line.trimmed().trim_ascii());
            }
            Ok(None) => panic!("line {number} is lost"),
            Err(TextError::TooLong { line, .. }) => {
                assert!(line == number && piece.len() > limit);
                return None;
            }
            Err(TextError::Io(error)) => panic!("{error}"),
        }
    }
    let end = if tokens { reader.next_token(limit) } else { reader.next_line(limit) };
    assert!(end.unwrap().is_none());
    Some(())
}

/// The text, with U+FFFD for each fault.
fn decoded(data: &[u8]) -> String {
    let (unit, rest): (fn([u8; 2]) -> u16, _) = match data {
        [0xff, 0xfe, rest @ ..] => (u16::from_le_bytes, rest),
        [0xfe, 0xff, rest @ ..] => (u16::from_be_bytes, rest),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => return String::from_utf8_lossy(rest).into(),
    };
    let (units, odd) = rest.as_chunks();
    let units = Vec::from_iter(units.iter().copied().map(unit));
    // A last byte after a lone first half of a pair is part of the same fault.
    let is_own_fault = !odd.is_empty() && !matches!(units.last(), Some(0xd800..0xdc00));
    String::from_utf16_lossy(&units) + if is_own_fault { "\u{fffd}" } else { "" }
}

/// Each line or token, with its line number.
fn pieces(mut text: &[u8], tokens: bool) -> Vec<(u64, &[u8])> {
    let separates =
        |byte: &u8| if tokens { byte.is_ascii_whitespace() } else { b"\r\n".contains(byte) };
    let (mut pieces, mut number) = (Vec::new(), 1);
    while !text.is_empty() {
        let (piece, rest) = text.split_at(text.iter().position(separates).unwrap_or(text.len()));
        if !tokens || !piece.is_empty() {
            pieces.push((number, piece));
        }
        (text, number) = match rest {
            [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] => (rest, number + 1),
            [_, rest @ ..] | rest => (rest, number),
        };
    }
    pieces
}
