//! Keys and armor as mail and chat leave them, and key files that other programs share.

use std::io::{self, Read};

use crate::support::*;
use nieder_file::{
    Contents, Decryptor, Error, Fingerprint, Identity, KeyKind, Passphrase, Problem, PublicKey,
    Recipient, SecretKey,
};

const OTHER: &str = "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj";

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

fn prefixed(margin: &str, text: &str) -> String {
    each_line(text, |_, line| format!("{margin}{line}"))
}

/// Breaks every line, or all the text, after each `width` bytes.
fn folded(text: &str, width: usize, by: &str) -> String {
    each_line(text, |_, line| {
        let parts = line.as_bytes().chunks(width).map(|part| str::from_utf8(part).unwrap());
        parts.collect::<Vec<_>>().join(by)
    })
}

fn quoted_printable(text: &str) -> String {
    each_line(text, |_, line| {
        let units = line.bytes().chain([b'\t']).map(|byte| match byte {
            b'\t' | b'=' | 0x80.. => format!("={byte:02X}"),
            _ => char::from(byte).into(),
        });
        Vec::from_iter(Vec::from_iter(units).chunks(23).map(<[_]>::concat)).join("=\r\n")
    })
}

/// As JSON may write the characters of `special`.
fn escaped(text: &str, special: &str) -> String {
    special.chars().fold(text.into(), |text, c| text.replace(c, &format!("\\u{:04x}", c as u32)))
}

fn letter(block: &str) -> String {
    format!(
        "Hi Zoë,\n\n# 1 < 2 & R&D's age-plugin-nieder:\nage1 keys are shorter.\n\n{block}\n-- \nBob\n"
    )
}

/// `block` as it may arrive.
fn arrivals(block: &str) -> Vec<(&'static str, Vec<u8>)> {
    let begin = block.lines().next().unwrap();
    let html = block.replace('+', "&#43;").replace('\n', "<br>&gt;&nbsp;");
    let html = format!("<div dir=\"ltr\">Hi,<br>{html}</div>");
    let forms = [
        ("in a letter", letter(block)),
        ("indented", prefixed("\t  ", &letter(block))),
        ("quoted", prefixed("> ", &letter(block))),
        ("quoted twice", prefixed(">> ", block)),
        ("quoted with a bar", prefixed("| ", block)),
        ("quoted with a name", prefixed(" Bob> ", &letter(block))),
        ("quoted with no-break spaces", prefixed("> ", block).replace(' ', "\u{a0}")),
        ("quoted and wrapped", folded(&prefixed("> > ", block), 25, "\n> ")),
        ("in a log", each_line(block, |i, line| format!("[09:{:02}] bob: {line}", i % 60))),
        (
            "in a log past ten",
            each_line(block, |i, line| format!("[{}:59] bob: {line}", 8 + i / 2)),
        ),
        (
            "in a log past noon",
            each_line(block, |i, line| {
                format!("{} bob> {line}", ["11:59 AM", "1:00 PM"][i / 3 % 2])
            }),
        ),
        (
            "in a log past midnight",
            each_line(block, |i, line| {
                format!("({}) bob: {line}", ["Wed 9/30 23:59", "Thurs 10/1 0:00"][i / 3 % 2])
            }),
        ),
        ("with line numbers", each_line(block, |i, line| format!("{:6}\t{line}", i + 7))),
        (
            "with the reset of tput",
            each_line(block, |_, line| format!("\x1b[32m{line}\x1b(B\x1b[m\x0f")),
        ),
        ("after a link", each_line(block, |_, line| format!("\x1b]8;;a\x1b\\{line}\x1b]8;;\x07"))),
        ("after a name", format!("bob: {} thanks!", block.trim_end())),
        ("fenced", format!("```text\n{block}```\n")),
        ("in one line", letter(&block.replace('\n', " "))),
        ("in one word", block.replace('\n', "")),
        (
            "as bare lines",
            folded(&(block.replace(['\n', ' ', '-', '='], "") + &"O".repeat(200)), 64, "\n"),
        ),
        ("broken by sendmail", folded(&block.replace('\n', " "), 990, "!\n ")),
        ("with typographic dashes", letter(&block.replace("--", "—"))),
        ("with zero-width spaces", folded(block, 20, "\u{200b}\u{ad}")),
        (
            "signed",
            letter(&block.replace("-----BEGIN", "- -----BEGIN").replace("-----END", "- -----END")),
        ),
        ("quoted-printable", quoted_printable(&letter(&block.replace(' ', "\u{a0}")))),
        ("in HTML", html.clone()),
        ("with named entities", html.replace("&#43;", "&plus;").replace('/', "&sol;")),
        ("with emphasis", block.replace("-----B", "**~-----B").replace("-----\n", "-----~**_\n")),
        ("in colour", each_line(block, |_, line| format!("\x1b[1;32m> {line}\x1b[m\x1b[K"))),
        (
            "in JSON that is all ASCII",
            html.replace("&#43;", "\\u002B").replace('<', "\\u003c").replace("--", "\\u2014"),
        ),
        ("in JSON that hides its HTML", escaped(&html, "<>&=")),
        ("in colour in JSON", escaped(&prefixed("\x1b[1m", block), "\x1b\n")),
        ("in an attribute", format!("\"{}\"", block.replace('\n', "&#10;"))),
        ("as a list in JSON", format!("{:#?}", Vec::from_iter(block.lines()))),
        ("in a comment of TeX", prefixed("%", block)),
        ("in both parts of a mail", quoted_printable(&(letter(block) + &html))),
        ("in JSON", format!("{{\"text\":\"{}\"}}", block.replace('\n', "\\n").replace('/', "\\/"))),
        (
            "mentioned first",
            format!("Copy from\n{begin}\nto {}.\n{block}", begin.replace("BEGIN", "END")),
        ),
        ("after much text", "Some words, and more.\n".repeat(5000) + block),
        ("again in a reply", letter(block) + &prefixed("> ", &letter(block))),
    ];
    let mut forms: Vec<_> = forms.map(|(name, text)| (name, text.into_bytes())).into();
    forms.push(("in UTF-16", utf16(&prefixed("> ", &letter(block)))));
    forms
}

fn from_text(key: &[Identity], mut text: impl Read + Send) -> Result<Vec<u8>, Error> {
    let mut plaintext = Vec::new();
    Decryptor::from_text(any(&mut text))?.decrypt(key, &mut plaintext).map(|()| plaintext)
}

fn blames_armor(result: &Result<(), Error>) -> bool {
    matches!(result, Err(Error::Armor { .. }))
        || matches!(problem(result), Some(Problem::ArmorAmidText { .. }))
}

fn armored(key: &[Identity], plaintext: &[u8]) -> String {
    String::from_utf8(encrypt(&encryptor(key).armor(true), plaintext)).unwrap()
}

#[test]
fn a_public_key_is_read_however_it_arrives() {
    let key = pair(1).1;
    for (how, text) in arrivals(&format!("{key}\n")) {
        assert_eq!(read_public(Trickle(&text, 1000)).expect(how), key, "{how}");
        let Contents::Recipients(all) = inspect(&text).expect(how) else {
            panic!("{how}: not seen as a key");
        };
        assert_eq!(Vec::from_iter(all.iter().map(PublicKey::of)), [Some(key.clone())], "{how}");
    }
}

#[test]
fn no_recipient_is_added_or_left_out_by_a_guess() {
    let (key, other) = (pair(1).1, pair(2).1);
    let count = |text: String| read_list(text.as_bytes()).map(|all| all.len());
    let (block, name) = (format!("{key}\n"), key.fingerprint().short_name());
    assert_eq!(count(letter(&format!("{name}\n{block}It is called {name}."))).unwrap(), 1);
    assert_eq!(count(format!("{block}\0\0\0")).unwrap(), 1);
    assert_eq!(count(letter(&format!("{block}https://example.org/bob.pub"))).unwrap(), 1);
    let wordy = "See page1 of the document that came with the key and tell me what you think of it";
    assert_eq!(count(letter(&format!("{block}{wordy}"))).unwrap(), 1);
    assert_says(count(format!("./b.pub{block}")), "joined");
    assert_says(read_list(&[&utf16(&block), name.as_bytes()].concat()[..]), "another encoding");
    assert_eq!(count(format!("{key} {OTHER}")).unwrap(), 2);
    let ssh = include_str!("../../../cli/tests/commands/keys/ssh/ed25519.pub");
    for text in [
        format!("{block}Mine is {OTHER}."),
        format!("{block}- \"{OTHER}\""),
        format!("{block}Bob's is this: {ssh}"),
        format!("{OTHER}{block}"),
        format!("{block}Mine is {}=\n{}.", &OTHER[..30], &OTHER[30..]),
        format!("{:?}", format!("{block}{OTHER}\n")),
        format!("{block}\x1b[31m{OTHER}\x1b[m"),
        format!("Mine is {name}.\n{block}Bob has {}", ssh.replace(' ', "\n")),
        format!("{block}\0\n{other}"),
    ] {
        assert_says(count(text), "more than one key");
    }
    for second in [other.to_string(), OTHER.into(), "b.pub".into()] {
        for first in [block.clone(), format!("{OTHER}\n# Ann")] {
            for list in [
                [first.as_bytes(), &utf16(&second)].concat(),
                [first.as_bytes(), &utf16(&second)[2..]].concat(),
                [&utf16(&first), &b"\n"[..], second.as_bytes(), b"\n"].concat(),
            ] {
                let refusal = read_list(&list[..]).unwrap_err().to_string();
                assert!(
                    refusal.contains("encoding") || refusal.contains("length of the line"),
                    "{refusal}"
                );
            }
        }
    }
    assert_eq!(count(format!("{OTHER}\n{}", prefixed("# ", &block))).unwrap(), 1);
    assert_eq!(count(format!("{key}{OTHER}\n\u{feff}{other}")).unwrap(), 3);
    assert_says(count(letter(&prefixed("> # ", &block))), "not in a format");

    assert_says(count(letter(&format!("{key}\n{other}"))), "line 1: the text holds more than one");
    assert_says(count(letter(&format!("{key}\n{OTHER}"))), "more than one key");
    assert_says(count(format!("{OTHER}\nbob.pub\n")), "line 2: a path may stand only in");
    assert_says(count(format!("{OTHER}\nbob\n")), "line 2: expected a public key");
    assert_says(count(format!("{key}\n{}", &OTHER[1..])), "expected a public key");
    assert_says(count(format!("{key}\nage1typo")), "damaged");
    assert_says(count(format!("{key}\n{}", &other.to_string()[12..])), "whose start is missing");
    assert_says(count(format!("{key}\n{}", &other.to_string()[..36])), "cut off");
    assert_says(count(letter(&block[..5000])), "cut off");
    assert_says(count(format!("{key}\n{X25519}")), "this is a secret key");
    assert_says(count(format!("k.pub\0\0\0\n{key}")), "not in a format");
}

#[test]
fn armor_is_found_on_request_however_it_arrives() {
    let key = identities(X25519);
    // Each kind of padding, and more than is decoded at a time.
    for plaintext in [0, 1, 2, 3 * CHUNK].map(data) {
        for (how, text) in arrivals(&armored(&key, &plaintext)) {
            assert!(from_text(&key, Trickle(&text, 777)).expect(how) == plaintext, "{how}");
            let (released, strictly) = decrypt(&key, &text[..]);
            assert!(blames_armor(&strictly) && released.is_empty(), "{how}");
        }
    }
    let block = armored(&key, b"text");
    for text in [prefixed("# ", &block), block.replace("-END ", "-END\n")] {
        assert_eq!(from_text(&key, text.as_bytes()).unwrap(), b"text");
        assert!(blames_armor(&decrypt(&key, text.as_bytes()).1));
    }
    assert_eq!(from_text(&key, &encrypt(&encryptor(&key), b"binary")[..]).unwrap(), b"binary");
}

#[test]
fn the_end_of_a_block_is_found_wherever_the_decoder_pauses() {
    let key = identities(X25519);
    for plaintext in (1025 * 48 - 260..1025 * 48 - 140).step_by(5).map(data) {
        let text = folded(&armored(&key, &plaintext), 7, "\n");
        assert!(from_text(&key, text.as_bytes()).unwrap() == plaintext);
    }
}

#[test]
fn a_long_line_may_be_split_within_any_escape() {
    let key = identities(X25519);
    let block = armored(&key, b"text");
    let html = block.replace('Y', "&#x59;").replace('\n', "<br class=\"a\"></b>&nbsp;");
    for line in [
        escaped(&html, "<>&=").replace('/', "\\/"),
        block.replace('Y', "=59").replace('\n', "=0D=0A"),
        block.replace('\n', "\x1b]8;;a\x1b\\\x1b[1;32m"),
        block.replace('\n', "\\r\\n"),
        html,
    ] {
        for split in 0..200 {
            let text = " ".repeat(nieder_file::limits::LINE_LEN - split) + &line;
            assert_eq!(from_text(&key, text.as_bytes()).expect(&line[..split]), b"text");
        }
    }
}

#[test]
fn text_without_exactly_one_whole_block_releases_nothing() {
    let key = identities(X25519);
    let [first, second] = [b"one", b"two"].map(|plaintext| armored(&key, plaintext));
    for (text, words) in [
        (letter(&(first.clone() + &second)), "line 13: the text holds more than one armored"),
        (letter(&(first.clone() + &second[12..])), "whose start is missing"),
        (first[..first.len() - 12].into(), "cut off"),
        (first.clone() + &first[..first.len() - 40], "cut off"),
        (letter(&first.replacen("WdlL", "Wdl?", 1)), "line 7 is not canonical"),
        (letter(&first.replacen("YWdl", "", 1)), "armor is damaged"),
        ("Content-Transfer-Encoding: base64\n\nSGkK\n".into(), "a mail with a part in Base64"),
        (letter("nothing"), "not in a format"),
        (X25519.into(), "this is a secret key"),
    ] {
        let mut released = Vec::new();
        let file = Decryptor::from_text(text.as_bytes());
        assert_says(file.and_then(|file| file.decrypt(&key, &mut released)), words);
        assert!(released.is_empty());
    }
    assert_says(Decryptor::from_text(any(&mut io::repeat(0))), "not in a format");
}

#[test]
fn a_locked_key_and_a_paper_file_arrive_too() {
    let passphrase = Passphrase::new("p").unwrap();
    let (secret, public) =
        SecretKey::generate_with_rng(KeyKind::paper(256, 4).unwrap(), &mut rng(1)).unwrap();
    let locked =
        String::from_utf8(written(|out| secret.write_protected(out, &passphrase))).unwrap();
    let text = prefixed("> ", &letter(&locked));
    let locked = typing(&["p"]).0.identities_from(text.as_bytes(), "k").unwrap();
    let encryptor = nieder_file::Encryptor::new(&[public.into()]).unwrap();
    let file = encrypt(&encryptor.armor(true).allow_insecure(true), b"words");
    let text = prefixed("> ", &letter(str::from_utf8(&file).unwrap()));
    assert_eq!(from_text(&locked.identities(), text.as_bytes()).unwrap(), b"words");
}

#[test]
fn keys_that_cannot_be_used_are_passed_over() {
    let ecdsa = include_str!("../../../cli/tests/commands/keys/ssh/ecdsa");
    let read = |text: String| read_identities(text.as_bytes());
    let file = read(format!("{ecdsa}{X25519}\nAGE-PLUGIN-NIEDERSECRET\n")).unwrap();
    let expected = ["an SSH key of type ecdsa-sha2-nistp256", "an identity of an unknown type"];
    assert_eq!(file.keys().unwrap().passed_over, expected);
    let keys = file.identities();
    assert_opens(&keys, &encrypt(&encryptor(&keys), b"text")[..], b"text");

    assert_says(read(ecdsa.into()), "k: line 1: an SSH key of type");
    assert_says(read(format!("{X25519}\n{}", &X25519[..60])), "line 2: the key is damaged");
    for label in ["OPENSSH", "RSA"] {
        assert_says(read(format!("-----BEGIN {label} PRIVATE KEY-----\nAAAA")), "SSH key");
    }
}

#[test]
fn other_text_may_stand_beside_a_private_key_block_and_is_named_beside_a_key_line() {
    let ssh = include_str!("../../../cli/tests/commands/keys/ssh/ed25519");
    let public = include_str!("../../../cli/tests/commands/keys/ssh/ed25519.pub");
    let read = |text: String| read_identities(text.as_bytes()).map(|file| file.identities().len());
    let certificate = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    for other in [public, certificate, "Bag Attributes\n", "EOF\n"] {
        assert_eq!(read(format!("{ssh}{other}")).unwrap(), 1);
        assert_eq!(read(format!("{other}{ssh}")).unwrap(), 1);
    }
    assert_eq!(read(format!("{ssh}\0\x1a")).unwrap(), 1);
    assert_says(read(format!("{ssh}{}", &X25519[..60])), "the key is damaged");
    for (before, after) in [
        ("```\n", "\n```"),
        ("\"", "\""),
        ("export K=", ""),
        ("\x1b[1m", "\x1b[m"),
        ("", "\n\0"),
        ("# a\0b\n", ""),
    ] {
        assert_says(read(format!("{before}{X25519}{after}")), "other text stands around");
    }
}

#[test]
fn text_forms_parse_back() {
    let (secret, public) = pair(1);
    let fingerprint = public.fingerprint();
    for text in [fingerprint.to_string(), fingerprint.short_name()] {
        assert_eq!(text.parse::<Fingerprint>().unwrap(), fingerprint);
        assert_says(text[..62].parse::<Fingerprint>(), "damaged");
    }
    for name in ["mceliece6688128f", "paper-2048-29"] {
        assert_eq!(name.parse::<KeyKind>().unwrap().to_string(), name);
    }
    assert_says("paper-2048-2000".parse::<KeyKind>(), "T must be");
    assert_says("rsa".parse::<KeyKind>(), "not supported");

    let post_quantum = POST_QUANTUM.parse::<Identity>().unwrap().recipient().unwrap();
    for text in [OTHER.into(), post_quantum.to_string()] {
        assert!(text.parse::<Recipient>().unwrap().to_string() == text);
    }
    assert_eq!(read_public(public.to_string().as_bytes()).unwrap(), public);
    assert_says(format!("{OTHER}\n{OTHER}").parse::<Recipient>(), "damaged");
    assert_eq!(Recipient::from(Passphrase::new("x").unwrap()).to_string(), "(scrypt)");

    let file = String::from_utf8(written(|out| secret.write(out))).unwrap();
    let key = file.lines().last().unwrap().parse::<Identity>().unwrap();
    assert_eq!(SecretKey::of(&key).unwrap().fingerprint(), fingerprint);
    assert!(SecretKey::of(&X25519.parse().unwrap()).is_none());
    assert_says(file.parse::<Identity>(), "unknown type");
}
