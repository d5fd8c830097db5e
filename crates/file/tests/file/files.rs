//! Standard files: round trips, and every kind of damage.

use std::io::{self, Read};

use crate::support::*;
use nieder_file::{
    Contents, Decryptor, Encryptor, Error, Format, Identity, Passphrase, Recipient, limits,
};

fn header_len(file: &[u8]) -> usize {
    match Decryptor::new(file).unwrap().info().format {
        Format::Age { header_len, .. } => header_len,
        _ => panic!("not an age file"),
    }
}

#[test]
fn lengths_around_every_boundary_round_trip() {
    let key = identities(X25519);
    let near_chunks = [1, 2, 4, 5, 8, 9].into_iter().flat_map(|n| n * CHUNK - 1..=n * CHUNK + 1);
    // The armor decodes 1025 lines at first.
    let near_block = 1025 * 48 - 260..1025 * 48 - 140;
    for (round, len) in (0..100).chain(near_block).chain(near_chunks).enumerate() {
        let plaintext = data(len);
        for armor in [false, true] {
            let encryptor = encryptor(&key).armor(armor).threads(1 + round % 3);
            for step in [1000, usize::MAX] {
                let file = written(|file| encryptor.encrypt(Trickle(&plaintext, step), file));
                assert_opens(&key, Trickle(&file, step), &plaintext);
                let Contents::Encrypted(info, plaintext_len) = inspect(&file[..]).unwrap() else {
                    panic!("not seen as encrypted");
                };
                assert_eq!((info.armored, plaintext_len), (armor, Some(len as u64)));
            }
        }
    }
}

#[test]
fn each_of_many_recipients_opens_the_file() {
    let keys = [pair(1).0.into(), pair(2).0.into(), identities(POST_QUANTUM).remove(0)];
    let file = encrypt(&encryptor(&keys), b"to all");
    let strangers: [Identity; 2] = [pair(3).0.into(), identities(X25519).remove(0)];
    for key in keys {
        assert_opens(&[&strangers[..], &[key]].concat(), &file[..], b"to all");
    }
    assert_says(decrypt(&strangers, &file[..]).1, "wrong key");
}

#[test]
fn unsafe_mixes_are_refused() {
    let ours = Recipient::from(pair(1).1);
    let [classical, post_quantum] =
        [X25519, POST_QUANTUM].map(|key| identities(key)[0].recipient().unwrap());
    let passphrase = Recipient::from(Passphrase::new("p").unwrap());
    assert_says(Encryptor::new(&[]), "no recipient");
    assert_says(Encryptor::new(&[ours.clone(), classical.clone()]), "cannot be mixed");
    assert_says(Encryptor::new(&[classical, post_quantum]), "cannot be mixed");
    assert_says(Encryptor::new(&[ours.clone(), passphrase]), "must be the only");
    assert_says(Encryptor::new(&vec![ours; limits::RECIPIENTS + 1]), "limit");
}

#[test]
fn the_most_recipients_that_we_write_can_be_read() {
    let (secret, public) = pair(1);
    let file = encrypt(&Encryptor::new(&vec![public.into(); limits::RECIPIENTS]).unwrap(), b"many");
    assert_opens(&[secret.into()], &file[..], b"many");
}

#[test]
fn no_flipped_bit_or_cut_in_a_small_file_releases_anything() {
    let key = [pair(1).0.into()];
    for (key, armor) in [(&key[..], false), (&identities(X25519), true)] {
        let file = encrypt(&encryptor(key).armor(armor), b"fragile");
        // The armor's last line feed is optional.
        for at in 0..file.len() - usize::from(armor) {
            let (released, result) = decrypt(key, &file[..at]);
            assert!(released.is_empty());
            assert_says(result, if at == 0 { "empty" } else { "cut off" });

            // Decapsulation is slow in a debug build, and one character of Base64 is like another.
            if at % 13 == 0 || at < 64 || file.len() - at < 160 {
                let mut file = file.clone();
                file[at] ^= 1 << (at % 8);
                let (released, result) = decrypt(key, &file[..]);
                assert!(released.is_empty() && result.is_err(), "a flip at {at} went unnoticed");
            }
        }
    }
}

#[test]
fn exactly_the_chunks_before_a_fault_are_released() {
    let key = identities(X25519);
    for plaintext in [data(10 * CHUNK), data(9 * CHUNK + 5)] {
        let file = encrypt(&encryptor(&key), &plaintext);
        let (head, payload) = file.split_at(header_len(&file) + 16);
        let chunks: Vec<&[u8]> = payload.chunks(SEALED).collect();
        let check = |chunks: &[&[u8]], good: usize, words: &str| {
            let (released, result) = decrypt(&key, &[head, &chunks.concat()].concat()[..]);
            assert_says(result, words);
            assert!(released == plaintext[..plaintext.len().min(good * CHUNK)]);
        };
        for at in 0..9 {
            let (before, after) = chunks.split_at(at);
            let named = format!("chunk {at} does not verify");
            let mut flipped = after[0].to_vec();
            flipped[at * 8193 % SEALED] ^= 1;
            check(&[before, &[&flipped], &after[1..]].concat(), at, &named);
            check(before, at, "cut off");
            check(&[before, &[&after[0][..at * 9 + 1]]].concat(), at, "cut off");
            check(&[before, &[after[1], after[0]], &after[2..]].concat(), at, &named);
            check(&[before, &after[..1], after].concat(), at + 1, "does not verify");
        }
        let longer = [&chunks[..], &[b"x"]].concat();
        check(&longer, plaintext.len() / CHUNK, "extra data");
    }
}

#[test]
fn failing_readers_and_writers_are_reported_as_such() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    let key = identities(X25519);
    let plaintext = data(9 * CHUNK);
    for armor in [false, true] {
        let encryptor = encryptor(&key).armor(armor).threads(3);
        let file = encrypt(&encryptor, &plaintext);
        for len in [0, 100, 5 * CHUNK] {
            let mut small = vec![0; len];
            let result = encryptor.encrypt(io::repeat(0), &mut small[..]);
            assert!(matches!(result, Err(Error::Write(_))));
            let result = Decryptor::new(&file[..]).unwrap().decrypt(&key, &mut small[..]);
            assert!(matches!(result, Err(Error::Write(_))));
            let result = encryptor.encrypt(plaintext[..len].chain(Broken), io::sink());
            assert!(matches!(result, Err(Error::Read(_))));
            assert!(matches!(decrypt(&key, file[..len].chain(Broken)).1, Err(Error::Read(_))));
        }
    }
}

#[test]
fn endless_headers_stop_at_a_limit() {
    let full_line = "A".repeat(64) + "\n";
    for (start, again, words) in [
        ("", "x", "size of the header"),
        ("", "-> x\n\n", "number of recipients"),
        ("-> x\n", &full_line, "size of the header"),
    ] {
        let start = format!("age-encryption.org/v1\n{start}");
        let mut file = start.as_bytes().chain(Endless(again.as_bytes(), 0));
        assert_says(Decryptor::new(any(&mut file)), words);
    }
    let armored = encrypt(&encryptor(&identities(X25519)).armor(true), b"");
    assert_says(decrypt(&identities(X25519), armored.chain(io::repeat(b'\n'))).1, "blank lines");
    assert_says(Decryptor::new(any(&mut io::repeat(0))), "not in a format");
    assert_says(Decryptor::new(&b"name,x\nage1,age2\n"[..]), "not in a format");
}

#[test]
fn a_costly_passphrase_is_refused_before_any_work() {
    let zeros = |count| "A".repeat(count);
    let (salt, body) = (zeros(22), zeros(43));
    let file = format!("age-encryption.org/v1\n-> scrypt {salt} 23\n{body}\n--- {body}\n{body}");
    let passphrase = Passphrase::new("p").unwrap();
    assert_says(decrypt(&[passphrase.into()], file.as_bytes()).1, "work factor is over the limit");
    assert_says(decrypt(&identities(X25519), file.as_bytes()).1, "work factor is over the limit");
    let file = file.replace(" 23\n", " 22\n");
    assert_says(decrypt(&identities(X25519), file.as_bytes()).1, "encrypted with a passphrase");
}

#[test]
fn a_malformed_stanza_is_refused_with_no_key() {
    let file = encrypt(&encryptor(&[pair(1).0.into()]), b"");
    let (header, payload) = file.split_at(header_len(&file));
    let header = str::from_utf8(header).unwrap();
    let lines: Vec<&str> = header.lines().collect();
    let words: Vec<&str> = lines[1].split(' ').collect();
    for (from, to) in [
        (lines[1], format!("{} more", lines[1])),
        (lines[1], words[..4].join(" ")),
        (words[2], "mceliece460896".into()),
        (words[3], words[3][4..].into()),
        (words[4], format!("AAAA{}", words[4])),
        (lines[2], format!("AAAA{}", lines[2])),
    ] {
        let file = [header.replace(from, &to).as_bytes(), payload].concat();
        assert_says(Decryptor::new(&file[..]), "nieder-v1 stanza is malformed");
    }
}

#[test]
fn mangled_and_newer_files_are_named() {
    let file = encrypt(&encryptor(&identities(X25519)), &data(100));
    let text = String::from_utf8_lossy(&file).replace('\n', "\r\n");
    for mangled in [utf16(&text), format!("\u{feff}{text}").into(), text.into()] {
        assert_says(Decryptor::new(&mangled[..]), "PowerShell");
    }
    assert_says(Decryptor::new(&b"age-encryption.org/v2\n"[..]), "version 2, which needs a newer");
    assert_says(Decryptor::new(&b"age-encryption.org/v2\x1b[2J\n"[..]), r"2\u{1b}[2J");
}

#[test]
fn armor_survives_editors_but_not_edits() {
    let (key, plaintext) = (identities(X25519), data(2 * CHUNK));
    let file = encrypt(&encryptor(&key).armor(true), &plaintext);
    for form in saved_forms(&file) {
        assert_opens(&key, &form[..], &plaintext);
    }
    let text = String::from_utf8(file).unwrap();
    let line = text.lines().nth(1999).unwrap();
    for (edited, words) in [
        (text.replace(line, &format!("{line} ")), "line 2000 has spaces"),
        (text.replace(line, &format!("\n{line}")), "line 2000 shows a stray"),
        (text.replace(line, &line[4..]), "line 2000 is shorter"),
        (text.replace(line, &format!("*{}", &line[1..])), "line 2000 is not canonical"),
        (format!("Hello,\n{text}"), "line 2 begins a block amid other text"),
        (format!("{text}Regards"), "after the END line"),
    ] {
        assert_says(decrypt(&key, edited.as_bytes()).1, words);
    }
}

#[test]
fn reencrypting_changes_the_payload_and_checks_it() {
    let (old, new) = (identities(X25519), identities(POST_QUANTUM));
    for (round, len) in [0, 1000, 8192, CHUNK, 4 * CHUNK, 9 * CHUNK + 1].into_iter().enumerate() {
        let to = encryptor(&new).armor(round % 2 == 1).threads(round % 3);
        let again =
            |file: &[u8], out: &mut Vec<u8>| Decryptor::new(file)?.reencrypt(&old, &to, out);
        let plaintext = data(len);
        let file = encrypt(&encryptor(&old), &plaintext);
        let moved = written(|out| again(&file, out));
        assert_opens(&new, &moved[..], &plaintext);
        assert_says(decrypt(&old, &moved[..]).1, "wrong key");
        if round % 2 == 0 {
            // The old file key opens none of the new chunks.
            let grafted = [&file[..header_len(&file)], &moved[header_len(&moved)..]].concat();
            assert_says(decrypt(&old, &grafted[..]).1, "does not verify");
        }
        for cut in [1, 16, SEALED].into_iter().filter(|&cut| cut <= len + 16) {
            let mut partial = Vec::new();
            assert_says(again(&file[..file.len() - cut], &mut partial), "cut off");
            assert!(decrypt(&new, &partial[..]).1.is_err());
        }
    }
}
