//! Whole keys as people type, join and quote them.

use nieder_file::internal::{kind_of, resembles_secret_key};
use nieder_file::{Error, FileKind, IdentityFile, Recipient, SecretKey};

use crate::support::*;

fn public(text: &str) -> Vec<String> {
    let usable = identities(text).into_iter().filter(|key| key.unusable().is_none());
    usable.map(|key| key.recipient().unwrap().to_string()).collect()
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
            let fingerprints = keys.iter().map(|key| key.secret_key().unwrap().fingerprint());
            assert_eq!(Vec::from_iter(fingerprints), [key.fingerprint(); 2]);
            assert!(resembles_secret_key(file.as_bytes(), false));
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
            let message = IdentityFile::read(file.as_bytes()).unwrap_err().to_string();
            let place = format!("its character {} is mistyped (spaces do not count)", at + 1);
            assert_eq!(message, format!("line 1: the key is damaged: {place}"));
        }
    }
    let two = X25519.replacen("GF", "FG", 1);
    assert_says(IdentityFile::read(two.as_bytes()), "mistyped or cut off");
}

#[test]
fn whole_keys_may_share_a_line() {
    let both = [public(X25519), public(POST_QUANTUM)].concat();
    for gap in [" ", ",", ", ", ";", "|", "\t", ""] {
        assert_eq!(public(&format!("{X25519}{gap}{POST_QUANTUM}")), both);
        let list = Recipient::read_all(both.join(gap).as_bytes(), None).unwrap();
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
    let typed = Recipient::parse(&in_groups(recipient, 8, " "), None).unwrap();
    assert_eq!(typed.to_string(), *recipient);
    assert_says(Recipient::parse(&both.join(","), None), "more than one key");
    assert_says(Recipient::parse(&format!("{recipient} revoked"), None), "followed by text");
    assert_says(Recipient::parse(&format!("{recipient} {X25519}"), None), "is a secret key");
}

#[test]
fn a_key_behind_a_hash_is_named_and_not_used() {
    let (secret, list) = (format!("# old: {X25519}"), format!("# Bob {}", public(X25519)[0]));
    assert_says(IdentityFile::read(secret.as_bytes()), "a secret key, but behind a #");
    assert_says(Recipient::read_all(list.as_bytes(), None), "a public key, but behind a #");
    assert!(resembles_secret_key(secret.as_bytes(), false));
    assert_eq!(public(&format!("{secret}\n{POST_QUANTUM}")), public(POST_QUANTUM));
    let joined = format!("# Bob{}", pair(1).1);
    assert_says(Recipient::read_all(joined.as_bytes(), None), "line 1: the file holds a public");
    let keyless = format!("# created: today\n# public key: {}\n", public(X25519)[0]);
    assert!(matches!(IdentityFile::read(keyless.as_bytes()), Err(Error::Empty)));
}

#[test]
fn a_locked_key_beside_a_plain_one_is_passed_over() {
    let locked = include_str!("../../../../kat/standard/protected.key");
    for file in [format!("{locked}{X25519}"), format!("{X25519}\n{locked}")] {
        assert_eq!(public(&file), public(X25519));
        assert!(identities(&file)[1].unusable().unwrap().contains("locked key"));
        assert!(resembles_secret_key(file.as_bytes(), false));
    }
}

#[test]
fn the_kind_of_a_file_shows_at_its_start() {
    let armored = encrypt(&encryptor(&identities(X25519)).armor(true), b"");
    let armored = String::from_utf8(armored).unwrap();
    for (head, kind) in [
        ("age-encryption.org/v1\r\n", FileKind::Encrypted),
        (&format!("\u{feff}\n{armored}"), FileKind::Encrypted),
        (&format!("Hello,\n{armored}"), FileKind::Unknown),
        (&format!("# Bob\n{}", public(X25519)[0]), FileKind::PublicKey),
        ("-----BEGIN NIEDER PUBLIC KEY-----\nbmll", FileKind::PublicKey),
        ("no-pty ssh-rsa AAAAB3", FileKind::PublicKey),
        ("-----BEGIN PRIVATE KEY-----\n", FileKind::SecretKey),
        (X25519, FileKind::SecretKey),
        ("age1,age2", FileKind::Unknown),
        ("a", FileKind::Unknown),
    ] {
        assert_eq!(kind_of(head.as_bytes()), kind, "{head}");
    }
}
