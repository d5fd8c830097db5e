//! Whole keys as people type, join and quote them.

use nieder_file::{Kind, Problem, Recipient, SecretKey, classify, classify_argument};

use crate::support::*;

fn public(text: &str) -> Vec<String> {
    identities(text).iter().map(|key| key.recipient().unwrap().to_string()).collect()
}

fn in_groups(key: &str, len: usize, gap: &str) -> String {
    let groups = Vec::from_iter(key.chars());
    Vec::from_iter(groups.chunks(len).map(String::from_iter)).join(gap)
}

fn line_of(key: &SecretKey) -> String {
    String::from_utf8(written(|out| key.write(out))).unwrap().lines().last().unwrap().into()
}

#[test]
fn a_typed_key_has_any_case_spaces_and_line_breaks() {
    let (key, paper) = (pair(1).0, SecretKey::paper_from_seed(20, 2, &[1; 32]).unwrap().0);
    for key in [key, paper] {
        for (len, gap) in
            [(1, " "), (4, " "), (5, "\n"), (19, "\r\n\r\n"), (3, "\u{a0}"), (60, "\n\t")]
        {
            let typed = in_groups(&line_of(&key), len, gap);
            let file = format!("# typed\n{}\n{typed}", typed.to_lowercase());
            let keys = identities(&file);
            let fingerprints = keys.iter().map(|key| SecretKey::of(key).unwrap().fingerprint());
            assert_eq!(Vec::from_iter(fingerprints), [key.fingerprint(); 2]);
            assert_eq!(classify(file.as_bytes()), Kind::SecretKey);
        }
    }
}

#[test]
fn one_wrong_character_is_found_anywhere() {
    for key in [&line_of(&pair(1).0), X25519, POST_QUANTUM] {
        for (at, right) in key.char_indices() {
            let wrong = ["X", "O", "1", "–", ",", "q"][at % 6];
            let wrong = if wrong.eq_ignore_ascii_case(&right.to_string()) { "7" } else { wrong };
            let typed = format!("{}{wrong}{}", &key[..at], &key[at + 1..]);
            let file = format!("{}\n{X25519}", in_groups(&typed, 4 + at % 200, " \n"));
            let message = read_identities(file.as_bytes()).unwrap_err().to_string();
            let place = format!("its character {} is mistyped (spaces do not count)", at + 1);
            let lacking = match wrong {
                _ if at <= key.find('1').unwrap() => "",
                "O" => ": after its prefix, a key has no O",
                "1" => ": after its prefix, a key has no 1",
                "–" | "," => ": after its prefix, a key has no punctuation",
                _ => "",
            };
            assert_eq!(message, format!("k: line 1: the key is damaged: {place}{lacking}"));
        }
    }
    let two = X25519.replacen("GF", "FG", 1);
    assert_says(read_identities(two.as_bytes()), "more than one character is mistyped");
}

#[test]
fn the_key_of_a_sheet_is_read_as_printed_and_as_retyped() {
    let paper = [20, 256].map(|n| SecretKey::paper_from_seed(n, 2, &[1; 32]).unwrap().0);
    for key in paper.into_iter().chain([pair(1).0]) {
        let groups = String::from_utf8(key.in_groups().to_vec()).unwrap();
        assert!(
            groups
                .lines()
                .skip(1)
                .all(|line| line.len() < 40 && line.split(' ').all(|group| group.len() <= 5))
        );
        let sheet = format!(
            "# nieder secret key: a backup sheet\n#\n{groups}\n# Type in AGE-PLUGIN-… again.\n"
        );
        for text in [sheet, groups.to_lowercase().replace('\n', " "), groups.replace(' ', "")] {
            assert_eq!(
                SecretKey::of(&identities(text)[0]).unwrap().fingerprint(),
                key.fingerprint()
            );
        }
    }
}

#[test]
fn a_wrong_length_is_named() {
    let paper = SecretKey::paper_from_seed(256, 2, &[1; 32]).unwrap().0;
    for key in [&line_of(&pair(1).0), &line_of(&paper), X25519, POST_QUANTUM] {
        let read = |typed: String| {
            read_identities(format!("{}\n{X25519}", in_groups(&typed, 60, "\n")).as_bytes())
        };
        let (start, end, len) = (&key[..30], &key[32..], key.len());
        assert_says(
            read(format!("{start}{end}")),
            &format!("has {} characters and should have {len},", len - 2),
        );
        assert_says(read(format!("{start}i{end}")), "cut off, and its character 31 is mistyped");
        assert_says(read(format!("{start}i{end}")), "a key has no I");
        assert_says(read(format!("{start}QQQQQ{end}")), &format!("has {} characters", len + 3));
    }
}

#[test]
fn whole_keys_may_share_a_line() {
    let both = [public(X25519), public(POST_QUANTUM)].concat();
    for gap in [" ", ",", ", ", ";", "|", "\t", ""] {
        assert_eq!(public(&format!("{X25519}{gap}{POST_QUANTUM}")), both);
        let list = read_list(both.join(gap).as_bytes()).unwrap();
        assert_eq!(Vec::from_iter(list.iter().map(Recipient::to_string)), both);
    }
    let recipient = &both[0];
    for file in [
        format!("{X25519}|{recipient}"),
        format!("{X25519} my laptop"),
        format!("# created: by age-plugin-x\n{X25519}"),
        format!("# created: today # public key: {recipient} {X25519}"),
        format!("# created: today# public key: {recipient}{X25519}"),
    ] {
        assert_eq!(public(&file), both[..1]);
    }
    let typed = read_argument(&in_groups(recipient, 8, " ")).unwrap();
    assert_eq!(typed[0].to_string(), *recipient);
    assert_eq!(read_argument(&both.join(",")).unwrap().len(), 2);
    assert_says(read_argument(&format!("{recipient} revoked")), "followed by text");
    assert_says(read_argument(&format!("{recipient} {X25519}")), "is a secret key");
}

#[test]
fn a_key_behind_a_hash_is_named_and_not_used() {
    let (secret, list) = (format!("# old: {X25519}"), format!("# Bob {}", public(X25519)[0]));
    assert_says(read_identities(secret.as_bytes()), "a secret key, but behind a #");
    assert_says(read_list(list.as_bytes()), "a public key, but behind a #");
    assert_eq!(classify(secret.as_bytes()), Kind::SecretKey);
    assert_eq!(public(&format!("{secret}\n{POST_QUANTUM}")), public(POST_QUANTUM));
    let joined = format!("# Bob{}", pair(1).1);
    assert_says(read_list(joined.as_bytes()), "line 1: a key stands inside a comment");
    let keyless = format!("# created: today\n# public key: {}\n", public(X25519)[0]);
    assert_eq!(problem(&read_identities(keyless.as_bytes())), Some(&Problem::Empty));
}

#[test]
fn a_locked_key_beside_a_plain_one_is_passed_over() {
    let locked = include_str!("../../../../kat/standard/protected.key");
    for file in [format!("{locked}{X25519}"), format!("{X25519}\n{locked}")] {
        assert_eq!(public(&file), public(X25519));
        assert!(
            read_identities(file.as_bytes()).unwrap().keys().unwrap().passed_over[0]
                .contains("locked key")
        );
        assert_eq!(classify(file.as_bytes()), Kind::SecretKey);
    }
}

#[test]
fn a_key_in_an_argument_is_seen_however_it_is_wrapped() {
    let ssh = include_str!("../../../cli/tests/commands/keys/ssh/ed25519");
    let file = format!("# created: today\n# public key: {}\n{X25519}\n", recipient(X25519));
    let ours = String::from_utf8(written(|out| pair(1).0.write(out))).unwrap();
    for (key, kind) in [
        (ssh, Kind::OtherPrivateKey),
        (&file, Kind::SecretKey),
        (&ours, Kind::SecretKey),
        (X25519, Kind::SecretKey),
    ] {
        for lines in
            ["\n", "\r\n", " ", "", "\\n", "\\r\\n", "\\\\n"].map(|by| key.replace('\n', by))
        {
            for (before, after) in [
                ("", ""),
                (" ", " "),
                ("\"", "\""),
                ("'", "'"),
                ("KEY=", ""),
                ("{\"key\":\"", "\"}"),
            ] {
                let argument = format!("{before}{lines}{after}");
                assert_eq!(classify_argument(&argument), kind, "{argument}");
                let refused = nieder_file::KeyReader::default().read_identities(&argument);
                assert_eq!(refused.unwrap_err().to_string(), Problem::KeyAsPath.to_string());
            }
        }
    }
    assert_eq!(classify_argument(&in_groups(X25519, 4, " ")), Kind::SecretKey);
}

#[test]
fn escaped_line_breaks_in_a_key_file_are_named() {
    let ours = String::from_utf8(written(|out| pair(1).0.write(out))).unwrap();
    for key in [&ours, include_str!("../../../cli/tests/commands/keys/ssh/ed25519")] {
        let flat = key.replace('\n', "\\n");
        for file in [format!("{{\"key\": \"{flat}\"}}"), flat] {
            assert_eq!(
                problem(&read_identities(file.as_bytes())),
                Some(&Problem::EscapedLineBreaks)
            );
        }
    }
}

#[test]
fn the_kind_of_a_file_shows_at_its_start() {
    let armored = encrypt(&encryptor(&identities(X25519)).armor(true), b"");
    let armored = String::from_utf8(armored).unwrap();
    for (head, kind) in [
        ("age-encryption.org/v1\r\n", Kind::Mangled),
        ("age-encryption.org/v1\n", Kind::Binary),
        (&format!("\u{feff}\n{armored}"), Kind::Armored),
        (&format!("Hello,\n{armored}"), Kind::ArmorInText),
        (&format!("# Bob\n{}", public(X25519)[0]), Kind::PublicKey),
        ("-----BEGIN NIEDER PUBLIC KEY-----\nbmll", Kind::PublicKey),
        ("no-pty ssh-rsa AAAAB3", Kind::PublicKey),
        ("-----BEGIN PRIVATE KEY-----\n", Kind::OtherPrivateKey),
        (
            "-----BEGIN CERTIFICATE-----\nAAAA\n-----BEGIN EC PRIVATE KEY-----",
            Kind::OtherPrivateKey,
        ),
        ("PuTTY-User-Key-File-3: ssh-ed25519\n", Kind::OtherPrivateKey),
        ("ecdsa-sha2-nistp256 AAAAE2 bob", Kind::PublicKey),
        ("---- BEGIN SSH2 PUBLIC KEY ----\n", Kind::PublicKey),
        ("AGE-PLUGIN-DEMO-1QQQSYQCYQ5RQWZQFQQQSYQ", Kind::SecretKey),
        (&X25519[..40], Kind::SecretKey),
        ("age-plugin-nieder is a program.", Kind::Other),
        ("let label = \"-----BEGIN PRIVATE KEY-----\";", Kind::Other),
        ("# a comment\n\n", Kind::Empty),
        (X25519, Kind::SecretKey),
        ("age1,age2", Kind::Other),
        ("a", Kind::Other),
    ] {
        assert_eq!(classify(head.as_bytes()), kind, "{head}");
    }
}
