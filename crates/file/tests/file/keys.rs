//! Key files, recipient lists and the key store.

use std::fs;
use std::io::{self, Read};

use crate::support::*;
use nieder_file::{
    Contents, KeyKind, KeyReader, KeyStore, Kind, ParameterSet, Passphrase, PublicKey, Recipient,
    SecretKey, classify_argument, limits, passphrase,
};

const X25519_RECIPIENT: &str = "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj";

fn text(write: impl FnOnce(&mut Vec<u8>) -> Result<(), nieder_file::Error>) -> String {
    String::from_utf8(written(write)).unwrap()
}

#[test]
fn every_set_works_through_its_files() {
    for &set in ParameterSet::ALL {
        let kind = KeyKind::Standard(set);
        let (secret, public) = SecretKey::generate_with_rng(kind, &mut rng(0)).unwrap();
        let recipients = read_list(&written(|out| public.write(out))[..]).unwrap();
        let file = encrypt(&nieder_file::Encryptor::new(&recipients).unwrap(), b"any set");
        let keys = identities(written(|out| secret.write(out)));
        assert_eq!(SecretKey::of(&keys[0]).unwrap().kind(), kind);
        assert_opens(&keys, &file[..], b"any set");
    }
}

#[test]
fn key_files_survive_editors() {
    let (secret, public) = pair(1);
    let commented = [b"# Ren\xe9\n", &written(|out| public.write(out))[..], b"# end\n"].concat();
    assert_eq!(read_public(&commented[..]).unwrap(), public);
    for form in saved_forms(&commented[7..]) {
        assert_eq!(read_public(&form[..]).unwrap(), public);
    }
    let file = written(|out| secret.write(out));
    for form in saved_forms(&file).into_iter().chain([file.to_ascii_lowercase()]) {
        assert_eq!(SecretKey::of(&identities(form)[0]).unwrap().public_key().unwrap(), public);
    }
}

#[test]
fn the_wrong_kind_of_file_is_named() {
    let (secret, public) = pair(1);
    let encryptor = encryptor(&identities(X25519));
    let large = data(2 * limits::SECRET_FILE_LEN);
    let files = [
        (written(|out| public.write(out)), "this is a public key"),
        (X25519_RECIPIENT.into(), "this is a public key"),
        (written(|out| secret.write(out)), "this is a secret key"),
        (encrypt(&encryptor, b""), "this is an encrypted file"),
        (encrypt(&encryptor, &large), "this is an encrypted file"),
        (encrypt(&encryptor.armor(true), &large), "this is an encrypted file"),
        (large, "not in a format"),
        (Vec::new(), "empty"),
        (b"# nothing\n\n".into(), "empty"),
    ];
    for (file, words) in files {
        if !words.contains("public") {
            assert_says(read_list(&file[..]), words);
        }
        if !words.contains("secret") {
            assert_says(read_identities(&file[..]), words);
        }
        if !words.contains("encrypted") {
            assert_says(nieder_file::Decryptor::new(&file[..]), words);
        }
    }
}

#[test]
fn a_damaged_public_key_is_refused() {
    let file = text(|out| pair(1).1.write(out));
    let line = file.lines().nth(2000).unwrap();
    let reversed: String = line.chars().rev().collect();
    for (damaged, words) in [
        (file.replace(line, &reversed), "does not match its fingerprint"),
        (file.replace(line, ""), "does not match its fingerprint"),
        (file.replace(line, &format!("?{}", &line[1..])), "line 2001 is not canonical"),
        (file[..file.len() / 2].into(), "cut off"),
        (file[..file.len() - 8].into(), "cut off"),
        (format!("Hello,\n{file}{}", pair(2).1), "more than one key"),
    ] {
        assert_says(read_public(damaged.as_bytes()), words);
    }
}

#[test]
fn a_public_key_with_a_good_fingerprint_is_still_checked() {
    let len = ParameterSet::McEliece348864.public_key_len() + 1216;
    for (first_line, key, words) in [
        ("nieder-pub-v2 anything", vec![], "version 2"),
        ("nieder-pub-v1 mceliece9\x1b", vec![], r"type mceliece9\u{1b} is not supported"),
        ("nieder-pub-v1 mceliece348864", vec![0; len - 1], "wrong length"),
        ("nieder-pub-v1 mceliece348864", vec![0xff; len], "X-Wing part"),
        ("nieder-pub-v1 mceliece348864", vec![0; len], "low order"),
    ] {
        assert_says(read_fingerprinted(first_line, &key), words);
    }
}

#[test]
fn no_message_or_debug_output_holds_a_secret() {
    let (secret, _) = pair(1);
    let file = text(|out| secret.write(out));
    let line = file.lines().last().unwrap();
    let shown = [
        format!("{secret:?} {:?}", read_identities(file.as_bytes())),
        format!("{:?}", read_identities(&file.as_bytes()[..file.len() - 9]).unwrap_err()),
        format!("{:?}", read_argument(line).unwrap_err()),
        format!("{:?}", Recipient::from(Passphrase::new(line).unwrap())),
    ];
    assert!(shown[1].contains("line: Some(4)") && shown[1].contains("mistyped or cut off"));
    assert!(shown.iter().all(|shown| !shown.contains(&line[30..40]) && shown.len() < 300));
}

#[test]
fn a_protected_key_needs_its_passphrase() {
    let (secret, _) = pair(1);
    let passphrase = Passphrase::new("correct horse").unwrap();
    let file = format!("# mine\n{}", text(|out| secret.write_protected(out, &passphrase)));
    let contents = inspect(file.as_bytes()).unwrap();
    assert!(matches!(contents, Contents::Encrypted(info, _) if info.needs_passphrase()));
    let read = |typed| typing(typed).0.identities_from(&utf16(&file)[..], "k").unwrap();
    assert_says(read(&["wrong"]).unlock(), "k: wrong passphrase");
    let keys = read(&["correct horse"]).unlock().unwrap().identities.clone();
    assert_eq!(SecretKey::of(&keys[0]).unwrap().fingerprint(), secret.fingerprint());
}

#[test]
fn a_passphrase_file_loses_its_mark_and_last_line_endings() {
    let read = |file: &[u8]| passphrase::read(file).unwrap();
    for file in [
        " pâss ".into(),
        "\u{feff} pâss \n".into(),
        utf16(" pâss \r\n"),
        utf16(" pâss \n")[2..].into(),
    ] {
        assert_eq!(read(&file), Passphrase::new(" pâss ").unwrap());
    }
    assert_eq!(read(b"\0p\0w"), Passphrase::new("pw").unwrap());
    assert_eq!(read(b"p\xe2ss\n"), Passphrase::new(b"p\xe2ss").unwrap());
    assert_says(passphrase::read(&b"p\0w"[..]), "UTF-16 but is damaged");
    assert_eq!(read(b"a\n\nb\n\n"), Passphrase::new("a\n\nb").unwrap());
    assert_says(passphrase::read(&b"\r\n"[..]), "empty");
    assert_says(passphrase::read(io::repeat(b'x')), "limit");
}

#[test]
fn a_list_holds_every_kind_of_recipient() {
    let folder = tempfile::tempdir().unwrap();
    let store = KeyStore::new(folder.path());
    let (imported, inline) = (pair(1).1, pair(2).1);
    let [classical, post_quantum] =
        [X25519, POST_QUANTUM].map(|key| format!("{}\n", recipient(key)));
    assert_eq!(classical.trim(), X25519_RECIPIENT);
    assert!(post_quantum.starts_with("age1pq1x34nzsvr") && post_quantum.ends_with("zv49zc0k\n"));

    let name = imported.fingerprint().short_name();
    let list =
        format!("{classical}\n{name} # Ada\n{}{post_quantum}", text(|out| inline.write(out)));
    let read = |list: &str| {
        KeyReader::default().store(store.clone()).recipients_from(list.as_bytes(), "-".as_ref())
    };
    assert_says(read(&list), "line 3: the public key with");
    let path = store.import(&imported).unwrap();
    let recipients = read(&list).unwrap();
    let keys: Vec<_> = recipients.iter().map(PublicKey::of).collect();
    assert_eq!(keys, [None, Some(imported), Some(inline.clone()), None]);

    fs::write(path, written(|out| inline.write(out))).unwrap();
    assert_says(read(&name), "holds another key");
}

#[test]
fn arguments_are_told_from_file_names() {
    let plugin = "age1tag1qt8lw0ual6avlwmwatk888yqnmdamm7xfd0wak53ut6elz5c4swx2yqdj4e";
    assert_eq!(read_argument(plugin).unwrap()[0].to_string(), plugin);
    let typo = X25519_RECIPIENT.replacen('l', "1", 1);
    let pasted = format!("# my key\n{X25519}\n");
    for (argument, words) in [
        (X25519, "this is a secret key"),
        (&pasted, "expected a public key"),
        ("ssh-ed25519 AAAA", "SSH"),
        (&typo, "damaged"),
    ] {
        assert_ne!(classify_argument(argument), Kind::Other);
        assert_says(read_argument(argument), words);
    }
    for name in ["age1.pub", "age1", "k.pub", "age1/a-folder-of-keys-with-a-long-name/k"] {
        assert_eq!(classify_argument(name), Kind::Other);
    }
}

#[test]
fn endless_key_files_stop_at_a_limit() {
    let comment = format!("#{}\n", "-".repeat(10_000));
    let endless = |start: &str, again: &str| {
        io::Cursor::new(format!("{start}\n")).chain(Endless(again.to_owned().leak().as_bytes(), 0))
    };
    assert_says(read_identities(endless(X25519, &comment)), "size of the key file");
    assert_says(read_identities(endless(X25519, "x")), "size of the key file");
    assert_says(
        read_identities(endless(X25519, "x").take(20_000)),
        "line 2: the length of the line",
    );
    let again = format!("{X25519_RECIPIENT}\n");
    assert_says(read_list(endless("", &again)), "number of keys");
    let begin = "-----BEGIN NIEDER PUBLIC KEY-----";
    assert_says(read_public(endless(begin, &comment)), "size of the key file");
}
