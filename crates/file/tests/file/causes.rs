//! Whole files that another program has changed or embedded: the message names what happened.

use base64::prelude::*;
use nieder_file::{Decryptor, Error, Problem};

use crate::support::*;

#[test]
fn bytes_after_the_end_are_named() {
    let key = identities(X25519);
    let large = encrypt(&encryptor(&key), &data(2 * CHUNK));
    for len in [0, 5, 30_000, CHUNK - 1, CHUNK + 9] {
        let file = encrypt(&encryptor(&key), &data(len));
        for extra in [&b"\n"[..], b"\r\n\x1a", &[0; 70_000], &large] {
            let (released, result) = decrypt(&key, &[&file[..], extra].concat()[..]);
            assert!(matches!(result, Err(Error::TrailingData)), "{len}: {result:?}");
            assert_eq!(released.len(), len / CHUNK * CHUNK);
        }
    }
    let file = [&encrypt(&encryptor(&key), b"text")[..], b"</pre>"].concat();
    assert_says(decrypt(&key, &file[..]).1, "or has bytes added");
    let armored = encrypt(&encryptor(&key).armor(true), b"");
    for extra in [&armored[..], &[0; 70_000]] {
        let message = decrypt(&key, &[&armored, extra].concat()[..]).1.unwrap_err().to_string();
        assert!(message.contains("after the END line") && !message.contains("damaged"));
    }
}

#[test]
fn handling_as_text_is_named() {
    let key = identities(X25519);
    for len in [100, 20_000, 2 * CHUNK] {
        let file = encrypt(&encryptor(&key), &data(len));
        let swapped = |from: u8, to: &[u8]| Vec::from_iter(file.split(|&c| c == from)).join(to);
        let mut forms = vec![[b"\n", &file[..]].concat()];
        forms.extend([&b"\r"[..], b" ", b"", b"\\n"].map(|to| swapped(b'\n', to)));
        for (index, form) in forms.iter().enumerate() {
            let result = decrypt(&key, &form[..]).1;
            assert_eq!(problem(&result), Some(&Problem::Mangled), "{len}, form {index}");
        }
        // Where the header shows nothing, this is among the likely causes.
        let mut forms = vec![
            String::from_utf8_lossy(&file).into_owned().into_bytes(),
            String::from_iter(file.iter().copied().map(char::from)).into_bytes(),
            file.iter().map(|byte| byte & 0x7f).collect(),
        ];
        if len > 8192 {
            forms.extend([swapped(0, b""), swapped(b'\r', b"\n")]);
        }
        forms.iter().for_each(|form| assert_says(decrypt(&key, &form[..]).1, "handled as text"));
        let after_banner = [b"Welcome to host\n", &file[..]].concat();
        assert_eq!(
            problem(&Decryptor::new(&after_banner[..])),
            Some(&Problem::TextBeforeHeader(16))
        );
        assert_says(Decryptor::new(BASE64_STANDARD.encode(&file).as_bytes()), "in Base64");
        assert_says(Decryptor::new(hex::encode(&file).as_bytes()), "in hex");

        let mut zeroed = file.clone();
        zeroed[file.len() - len - 16 * len.div_ceil(CHUNK) + 30..].fill(0);
        assert_says(decrypt(&key, &zeroed[..]).1, "does not verify");
    }
}

#[test]
fn utf16_without_its_mark_is_named() {
    let armored = encrypt(&encryptor(&identities(X25519)).armor(true), b"");
    let bare = |text: &str| utf16(text)[2..].to_vec();
    let cause = Some(&Problem::UnmarkedUtf16);
    assert_eq!(problem(&Decryptor::new(&bare(str::from_utf8(&armored).unwrap())[..])), cause);
    assert_eq!(problem(&read_identities(&bare(&format!("# mine\n{X25519}"))[..])), cause);
    assert_eq!(problem(&read_list(&bare(&recipient(X25519).to_string())[..])), cause);
}

#[test]
fn a_sops_document_never_gives_its_data_key() {
    let key = identities(X25519);
    let block = String::from_utf8(encrypt(&encryptor(&key).armor(true), &[7; 32])).unwrap();
    let (value, flat) =
        ("ENC[AES256_GCM,data:AA,iv:AA,tag:AA,type:str]", block.replace('\n', "\\n"));
    let yaml = format!("sops:\n  age:\n  - enc: |\n{block}  mac: {value}\n");
    let from_text = |text: &str| {
        let mut released = Vec::new();
        let file = Decryptor::from_text(text.as_bytes());
        let result = file.and_then(|file| file.decrypt(&key, &mut released));
        (result.map_err(|error| error.detail().cloned()), released.len())
    };
    for document in [
        format!("a: {value}\n{yaml}"),
        format!("a: {value}\n").repeat(2000) + &yaml,
        format!(r#"{{"a":"{value}","sops":{{"age":[{{"enc":"{flat}"}}]}}}}"#),
        format!("A={value}\nsops_age__list_0__map_enc={flat}\n"),
        format!("a = {value}\n[sops]\nage__list_0__map_enc = {flat}\n"),
    ] {
        assert!(matches!(from_text(&document), (Err(Some(Problem::Sops)), 0)));
        assert_says(Decryptor::new(document.as_bytes()), "sops");
        assert_says(inspect(document.as_bytes()), "sops");
    }
    assert!(matches!(from_text(&yaml), (Err(Some(Problem::Sops)), 0)));
    assert!(matches!(from_text(&format!("sops wrote {value}:\n{block}")), (Ok(()), 32)));
}
