//! An armored file amid other text, as in a mail.
#![no_main]

use std::sync::LazyLock;

use nieder_file::{Decryptor, Encryptor, Identity};
use nieder_fuzz::age::{KEY_LINES, identities};
use nieder_fuzz::{accepted, seed, trickle, utf16, written};

nieder_fuzz::target!();

/// The data is the text.
const TEXT: u8 = 0;
/// The data is a greeting, which goes before and after a true block.
const AROUND: u8 = 1;

const PLAINTEXT: &[u8] = b"text";

static KEY: LazyLock<Vec<Identity>> = LazyLock::new(|| identities(KEY_LINES[0].as_bytes()));

static BLOCK: LazyLock<String> = LazyLock::new(|| {
    let encryptor = Encryptor::new(&[KEY[0].recipient().unwrap()]).unwrap();
    let file = written(|out| encryptor.armor(true).encrypt(PLAINTEXT, out));
    String::from_utf8(file.unwrap()).unwrap()
});

fn seeds() -> Vec<Vec<u8>> {
    let quoted = |mark: &str| BLOCK.lines().map(|line| format!("{mark}{line}\r\n")).collect();
    let mail = format!("From: a\n\nHello,\n{}\n-- \nA\n", *BLOCK);
    let texts =
        [quoted(""), quoted("> "), quoted(">> > "), BLOCK.replace('\n', " "), BLOCK.repeat(2)];
    let texts = texts.into_iter().chain([quoted("[9:59 AM] b> "), quoted("\x1b(B9 ")]);
    let breaks = ["<br a=b>&#x3e;&nbsp;", "\\u003cp\\u003e\\r\\n", "=0D=\n", "&#1=\n0;"];
    let texts = texts.chain(breaks.map(|mark| BLOCK.replace('\n', mark)));
    let texts = texts.map(String::into_bytes);
    let texts = texts.chain([utf16(mail.as_bytes(), u16::to_le_bytes), mail.into()]);
    texts.map(|text| seed(&[TEXT, 0xff], text)).chain([seed(&[AROUND, 3], "Hello,")]).collect()
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, step], data) = data.split_first_chunk()?;
    let open = |file: Decryptor<_>| accepted(written(|out| file.threads(1).decrypt(&KEY, out)));
    let around = [b"Hello\n", data, b"\n", BLOCK.as_bytes(), data].concat();
    let text = if mode == AROUND { &around } else { data };

    let found = accepted(Decryptor::from_text(trickle(text, step))).and_then(open);
    assert!(found.as_ref().is_none_or(|found| found == PLAINTEXT));
    let other_reads = accepted(Decryptor::from_text(trickle(text, !step))).and_then(open);
    assert_eq!(found, other_reads, "the size of the reads matters");
    if accepted(Decryptor::new(trickle(text, step))).and_then(open).is_some() {
        assert!(found.is_some(), "strict armor was refused");
    }
    let prose = data.iter().all(|&c| c == b'\n' || c == b' ' || c.is_ascii_lowercase());
    assert!(found.is_some() || mode != AROUND || !prose, "prose hid the block");
    Some(())
}
