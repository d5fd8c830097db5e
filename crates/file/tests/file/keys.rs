//! Key files, recipient lists and the key store.

use std::fs;
use std::io::{self, Read};

use crate::support::*;
use nieder_file::{
    Contents, IdentityFile, KeyKind, KeyStore, ParameterSet, Passphrase, PublicKey, Recipient,
    SecretKey, limits,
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
        let recipients = Recipient::read_all(&written(|out| public.write(out))[..], None).unwrap();
        let file = encrypt(&nieder_file::Encryptor::new(&recipients).unwrap(), b"any set");
        let keys = identities(written(|out| secret.write(out)));
        assert_eq!(keys[0].secret_key().unwrap().kind(), kind);
        assert_opens(&keys, &file[..], b"any set");
    }
}

#[test]
fn key_files_survive_editors() {
    let (secret, public) = pair(1);
    let commented = [b"# Ren\xe9\n", &written(|out| public.write(out))[..], b"# end\n"].concat();
    assert_eq!(PublicKey::read(&commented[..]).unwrap(), public);
    for form in saved_forms(&commented[7..]) {
        assert_eq!(PublicKey::read(&form[..]).unwrap(), public);
    }
    let file = written(|out| secret.write(out));
    for form in saved_forms(&file).into_iter().chain([file.to_ascii_lowercase()]) {
        assert_eq!(identities(form)[0].secret_key().unwrap().public_key().unwrap(), public);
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
            assert_says(Recipient::read_all(&file[..], None), words);
            assert_says(PublicKey::read(&file[..]), words);
        }
        if !words.contains("secret") {
            assert_says(IdentityFile::read(&file[..]), words);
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
        (file.clone() + &text(|out| pair(2).1.write(out)), "more than one key"),
    ] {
        assert_says(PublicKey::read(damaged.as_bytes()), words);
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
        format!("{secret:?} {:?}", IdentityFile::read(file.as_bytes())),
        format!("{:?}", IdentityFile::read(&file.as_bytes()[..file.len() - 9]).unwrap_err()),
        format!("{:?}", Recipient::parse(line, None).unwrap_err()),
        format!("{:?}", Recipient::from(Passphrase::new(line).unwrap())),
    ];
    assert!(shown[1].contains("line: 4") && shown[1].contains("mistyped or cut off"));
    assert!(shown.iter().all(|shown| !shown.contains(&line[30..40]) && shown.len() < 300));
}

#[test]
fn a_protected_key_needs_its_passphrase() {
    let (secret, _) = pair(1);
    let passphrase = Passphrase::new("correct horse").unwrap();
    let file = format!("# mine\n{}", text(|out| secret.write_protected(out, &passphrase)));
    let contents = nieder_file::inspect(file.as_bytes(), None).unwrap();
    assert!(matches!(contents, Contents::Encrypted { info, .. } if info.needs_passphrase()));
    let IdentityFile::Protected(locked) = IdentityFile::read(&utf16(&file)[..]).unwrap() else {
        panic!("the key is in the clear");
    };
    assert_says(locked.unlock(&Passphrase::new("wrong").unwrap()), "wrong passphrase");
    let keys = locked.unlock(&passphrase).unwrap();
    assert_eq!(keys[0].secret_key().unwrap().fingerprint(), secret.fingerprint());
}

#[test]
fn a_passphrase_file_loses_its_mark_and_last_line_endings() {
    let read = |file: &[u8]| Passphrase::read(file).unwrap();
    for file in [" pâss ".into(), "\u{feff} pâss \n".into(), utf16(" pâss \r\n")] {
        assert_eq!(read(&file), Passphrase::new(" pâss ").unwrap());
    }
    assert_eq!(read(b"a\n\nb\n\n"), Passphrase::new("a\n\nb").unwrap());
    assert_says(Passphrase::read(&b"\r\n"[..]), "empty");
    assert_says(Passphrase::read(io::repeat(b'x')), "limit");
}

#[test]
fn a_list_holds_every_kind_of_recipient() {
    let folder = tempfile::tempdir().unwrap();
    let store = KeyStore::new(folder.path());
    let (imported, inline) = (pair(1).1, pair(2).1);
    let [classical, post_quantum] =
        [X25519, POST_QUANTUM].map(|key| text(|out| identities(key)[0].recipient()?.write(out)));
    assert_eq!(classical.trim(), X25519_RECIPIENT);
    assert!(post_quantum.starts_with("age1pq1x34nzsvr") && post_quantum.ends_with("zv49zc0k\n"));

    let name = imported.fingerprint().short_name();
    let list =
        format!("{classical}\n{name} # Ada\n{}{post_quantum}", text(|out| inline.write(out)));
    assert_says(Recipient::read_all(list.as_bytes(), Some(&store)), "line 3: the public key with");
    let path = store.import(&imported).unwrap();
    let recipients = Recipient::read_all(list.as_bytes(), Some(&store)).unwrap();
    let keys: Vec<_> = recipients.iter().map(Recipient::public_key).collect();
    assert_eq!(keys, [None, Some(&imported), Some(&inline), None]);

    fs::write(path, written(|out| inline.write(out))).unwrap();
    assert_says(Recipient::parse(&name, Some(&store)), "holds another key");
}

#[test]
fn arguments_are_told_from_file_names() {
    let plugin = "age1tag1qt8lw0ual6avlwmwatk888yqnmdamm7xfd0wak53ut6elz5c4swx2yqdj4e";
    let typo = X25519_RECIPIENT.replacen('l', "1", 1);
    let pasted = format!("# my key\n{X25519}\n");
    for (argument, words) in [
        (X25519, "this is a secret key"),
        (&pasted, "expected a public key"),
        (plugin, "another age plugin"),
        ("ssh-ed25519 AAAA", "SSH"),
        (&typo, "damaged"),
    ] {
        assert!(nieder_file::internal::is_key_text(argument));
        assert_says(Recipient::parse(argument, None), words);
    }
    for name in ["age1.pub", "age1", "k.pub", "age1/a-folder-of-keys-with-a-long-name/k"] {
        assert!(!nieder_file::internal::is_key_text(name));
    }
}

#[test]
fn endless_key_files_stop_at_a_limit() {
    let comment = format!("#{}\n", "-".repeat(10_000));
    let endless = |start: &str, again: &str| {
        io::Cursor::new(format!("{start}\n")).chain(Endless(again.to_owned().leak().as_bytes(), 0))
    };
    assert_says(IdentityFile::read(endless(X25519, &comment)), "size of the key file");
    assert_says(IdentityFile::read(endless(X25519, "x")), "line 2: the length of the line");
    let again = format!("{X25519_RECIPIENT}\n");
    assert_says(Recipient::read_all(endless("", &again), None), "number of keys");
    let begin = "-----BEGIN NIEDER PUBLIC KEY-----";
    assert_says(PublicKey::read(endless(begin, &comment)), "size of the key file");
}
