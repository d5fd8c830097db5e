//! Each rule that accepts or refuses a key, a header or a chunk, at its edge.

use std::io::Read;

use base64::prelude::*;
use nieder_file::hazmat::bech32;
use nieder_file::{
    Contents, Decryptor, Encryptor, Error, KeyKind, Passphrase, PublicKey, SecretKey, limits,
};

use crate::support::*;

const VERSION: &str = "age-encryption.org/v1\n";

/// The Base64 of `len` zeros.
fn zeros(len: usize) -> String {
    BASE64_STANDARD_NO_PAD.encode(vec![0; len])
}

/// A header of these stanzas with a wrong MAC, and a nonce.
fn file_of(stanzas: &str) -> Vec<u8> {
    format!("{VERSION}{stanzas}--- {}\n{:16}", zeros(32), "").into()
}

fn stanza(line: &str) -> String {
    format!("-> {line}\n{}\n", zeros(32))
}

fn header(stanzas: &str) -> Result<(), Error> {
    Decryptor::new(&file_of(stanzas)[..]).map(drop)
}

fn paper_pair(n: usize, seed: u8) -> (SecretKey, PublicKey) {
    SecretKey::paper_from_seed(n, 2, &[seed; 32]).unwrap()
}

/// Reads the key again after `change` to its bytes, under a right checksum.
fn changed(key: &SecretKey, change: &dyn Fn(&mut Vec<u8>)) -> Result<SecretKey, Error> {
    let text = String::from_utf8(written(|out| key.write(out))).unwrap();
    let line = text.lines().last().unwrap();
    let prefix = &line[..=line.find('1').unwrap()];
    let mut bytes = bech32::decode(prefix, line.as_bytes()).unwrap();
    change(&mut bytes);
    let keys = read_identities(&bech32::encode(prefix, &bytes)[..])?.identities();
    Ok(SecretKey::of(&keys[0]).unwrap())
}

#[test]
fn a_secret_key_with_a_good_checksum_is_still_checked() {
    let (standard, paper) = (pair(1).0, paper_pair(256, 1).0);
    for (key, newer) in [(&standard, 2), (&paper, 3)] {
        assert_eq!(changed(key, &|_| {}).unwrap().public_key().unwrap().kind(), key.kind());
        assert_says(changed(key, &|bytes| bytes[0] = newer), "needs a newer");
        assert_says(changed(key, &|bytes| bytes[0] = 0), "damaged");
        assert_says(changed(key, &|bytes| bytes.push(0)), "damaged");
        assert_says(changed(key, &|bytes| bytes.truncate(31)), "malformed");
        let other = changed(key, &|bytes| *bytes.last_mut().unwrap() ^= 1).unwrap();
        assert_says(other.public_key(), "do not match its fingerprint");
    }
    assert_says(changed(&standard, &|bytes| bytes[1] = 20), "parameter set number 20");
    assert_says(changed(&paper, &|bytes| bytes[1] = 7), "2^8 to 2^16, not 2^7");
}

#[test]
fn a_public_key_has_one_first_line() {
    // At 16,2 the key is 8 by 8 bits.
    let key = |first_line| read_fingerprinted(first_line, &[0; 8]);
    let plain = key("nieder-pub-v1 paper-16-2").unwrap();
    assert_eq!(plain.kind(), KeyKind::Paper { n: 16, t: 2 });
    assert_ne!(plain, paper_pair(16, 1).1);
    assert_says(key("nieder-pub-v0 paper-16-2"), "does not start as a public key does");
    assert_says(key("nieder-pub-v1 paper-016-2"), "not supported");
    assert_says(key("nieder-pub-v1 paper-16-3"), "T must be 2, not 3");
    assert_says(key("nieder-pub-v1 paper-20-2"), "wrong length");
}

#[test]
fn a_paper_file_opens_under_its_own_key_only() {
    let (secret, public) = paper_pair(256, 1);
    let file = encrypt(&Encryptor::new(&[public.into()]).unwrap().allow_insecure(true), b"text");
    let keys = [paper_pair(256, 2).0.into(), secret.into()];
    assert_says(decrypt(&keys[..1], &file[..]).1, "wrong key");
    assert_opens(&keys, &file[..], b"text");
}

#[test]
fn a_stanza_is_printable_words_and_a_body_that_ends_in_a_short_line() {
    let full = zeros(48);
    for good in ["-> x\n\n".into(), format!("-> x y\n{full}\n\n"), format!("-> x\n{full}\nAA\n")] {
        header(&good).unwrap();
    }
    for line in ["-> ", "-> x ", "-> x  y", "-> x\ty", "-> é", "->x"] {
        assert_says(header(&format!("{line}\n\n")), "neither a stanza nor the MAC");
    }
    for body in [format!("{full}\n"), format!("{full}AA\n"), "AB\n".into(), "AA==\n".into()] {
        assert_says(header(&format!("-> x\n{body}")), "not canonical Base64");
    }
}

#[test]
fn a_stanza_of_a_later_set_is_passed_over() {
    header(&stanza("nieder-v1 mceliece9 AA AA")).unwrap();
    assert_says(header(&stanza("nieder-v1 mceliece348864 AA AA")), "malformed");
}

#[test]
fn a_header_has_a_stanza_and_a_passphrase_has_it_to_itself() {
    let scrypt = stanza(&format!("scrypt {} 1", zeros(16)));
    header(&scrypt).unwrap();
    header(&stanza("x").repeat(limits::RECIPIENTS)).unwrap();
    assert_says(header(&stanza("x").repeat(limits::RECIPIENTS + 1)), "number of recipients");
    assert_says(header(""), "no stanza");
    assert_says(header(&(stanza("x") + &scrypt)), "not the only one");
    assert_says(Decryptor::new(VERSION.as_bytes()), "cut off");
}

#[test]
fn only_a_later_number_is_a_newer_version() {
    for (version, words) in
        [("v2", "newer"), ("v10", "newer"), ("v0", "first line"), ("v1x", "first line")]
    {
        assert_says(Decryptor::new(format!("age-encryption.org/{version}\n").as_bytes()), words);
    }
}

#[test]
fn the_work_factor_is_canonical_and_at_most_the_limit() {
    let scrypt = |log_n: &str| stanza(&format!("scrypt {} {log_n}", zeros(16)));
    for log_n in ["0", "01", "+1", "256"] {
        assert_says(header(&scrypt(log_n)), "malformed");
    }
    let open = |log_n, limit| {
        let (file, passphrase) = (file_of(&scrypt(log_n)), Passphrase::new("p").unwrap());
        Decryptor::new(&file[..])?.max_work_factor(limit).decrypt(&[passphrase.into()], Vec::new())
    };
    assert_says(open("1", 2), "wrong passphrase");
    assert_says(open("2", 2), "wrong passphrase");
    assert_says(open("3", 2), "work factor is over the limit of 2");
    // No address space has room for 2^60 bytes.
    assert_says(open("50", 50), &format!("takes {} MiB", 1u64 << 40));
}

#[test]
fn a_share_of_low_order_is_an_error() {
    for (key, name, len) in [(X25519, "X25519", 32), (POST_QUANTUM, "mlkem768x25519", 1120)] {
        let file = file_of(&stanza(&format!("{name} {}", zeros(len))));
        assert_says(decrypt(&identities(key), &file[..]).1, "low order");
    }
}

#[test]
fn an_x25519_half_of_low_order_is_refused() {
    let parse = |point: &str| {
        let key = [vec![0; 1184], hex::decode(format!("{point:0<64}")).unwrap()].concat();
        read_argument(str::from_utf8(&bech32::encode("age1pq1", &key)).unwrap())
    };
    assert!(parse("09").is_ok());
    // Orders 2, 4 and 8; then p − 1, and 0 and 1 again as p, p + 1 and with the unused bit.
    let order_8 = "e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800";
    let near_p = ["ec", "ed", "ee"].map(|low| format!("{low}{}7f", "ff".repeat(30)));
    let unused_bit = format!("{}80", "00".repeat(31));
    for point in ["00", "01", order_8, &near_p[0], &near_p[1], &near_p[2], &unused_bit] {
        assert!(parse(point).unwrap_err().to_string().contains("low order"), "{point}");
    }
}

#[test]
fn a_hybrid_stanza_with_a_share_of_low_order_is_refused_with_no_key() {
    let with_share = |point: &str| {
        let x_wing = [vec![0; 1088], hex::decode(format!("{point:0<64}")).unwrap()].concat();
        let x_wing = BASE64_STANDARD_NO_PAD.encode(x_wing);
        header(&stanza(&format!("nieder-v1 mceliece348864 {} {x_wing}", zeros(96))))
    };
    with_share("09").unwrap();
    let order_8 = [
        "e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800",
        "5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157",
    ];
    let near_p = ["ec", "ed", "ee"].map(|low| format!("{low}{}7f", "ff".repeat(30)));
    for point in
        ["00", "01"].iter().chain(&order_8).map(|point| format!("{point:0<64}")).chain(near_p)
    {
        // X25519 ignores the top bit.
        let top = u8::from_str_radix(&point[62..], 16).unwrap() | 0x80;
        assert_says(with_share(&point), "malformed");
        assert_says(with_share(&format!("{}{top:x}", &point[..62])), "malformed");
    }
}

#[test]
fn the_mac_covers_the_stanzas_of_others() {
    let key = identities(X25519);
    let file = encrypt(&encryptor(&key), b"");
    let file = [VERSION.as_bytes(), b"-> x\n\n", &file[VERSION.len()..]].concat();
    assert!(matches!(decrypt(&key, &file[..]).1, Err(Error::HeaderMac)));
}

#[test]
fn only_some_lengths_are_those_of_chunks() {
    let plaintext_len = |payload_len: usize| {
        let file = [file_of(&stanza("x")), vec![0; payload_len]].concat();
        let Ok(Contents::Encrypted(_, plaintext_len)) = inspect(&file[..]) else {
            return None;
        };
        plaintext_len.map(|len| len as usize)
    };
    assert_eq!([0, 15, SEALED + 15, SEALED + 16].map(plaintext_len), [None; 4]);
    let lengths = [16, SEALED, SEALED + 17, 2 * SEALED + 17].map(plaintext_len);
    assert_eq!(lengths, [0, CHUNK, CHUNK + 1, 2 * CHUNK + 1].map(Some));
}

#[test]
fn a_read_that_stops_early_is_at_a_cut_only_if_nothing_follows() {
    let key = identities(X25519);
    let file = encrypt(&encryptor(&key), &data(2 * CHUNK));
    let cut = &file[..file.len() - SEALED];
    for (file, len, fine) in [
        (cut, 0, true),
        (cut, CHUNK - 1, true),
        (cut, CHUNK, false),
        (&file, CHUNK, true),
        (&file, 2 * CHUNK, true),
    ] {
        let mut reader = Decryptor::new(file).unwrap().reader(&key).unwrap();
        reader.read_exact(&mut vec![0; len]).unwrap();
        assert_eq!(reader.check_not_at_cut().is_ok(), fine, "after {len} bytes");
    }
}

#[test]
fn a_skip_opens_no_chunk_that_it_passes() {
    let (key, plaintext) = (identities(X25519), data(CHUNK + 1));
    let mut file = encrypt(&encryptor(&key), &plaintext);
    file[1000] ^= 1;
    let (mut reader, mut rest) = (Decryptor::new(&file[..]).unwrap().reader(&key).unwrap(), vec![]);
    reader.skip(CHUNK as u64);
    reader.read_to_end(&mut rest).unwrap();
    assert_eq!(rest, plaintext[CHUNK..]);
}

#[test]
fn a_pause_just_after_a_chunk_is_not_the_end() {
    let (key, plaintext) = (identities(X25519), data(2 * CHUNK));
    let file = written(|file| encryptor(&key).encrypt(Trickle(&plaintext, CHUNK + 1), file));
    assert_opens(&key, Trickle(&file, 1), &plaintext);
}

#[test]
fn a_paper_chunk_over_its_limits_is_refused_unread() {
    const STRIP: u32 = 4160;
    let (secret, public) = paper_pair(256, 1);
    let empty = encrypt(&Encryptor::new(&[public.into()]).unwrap().allow_insecure(true), b"");
    let key = [secret.into()];
    // A word of 16 bits carries at least 4, but for the last of each strip.
    let most_words = 2 * (2 * STRIP + 1) + 3;
    for (counts, words) in [
        ([64 * STRIP, 1], "cut off"),
        ([64 * STRIP + 1, 1], "chunk 0"),
        ([2 * STRIP + 1, most_words], "cut off"),
        ([2 * STRIP + 1, most_words + 1], "chunk 0"),
    ] {
        let counts = counts.map(u32::to_be_bytes);
        let file = [&empty[..empty.len() - 12], counts.as_flattened()].concat();
        assert_says(decrypt(&key, &file[..]).1, words);
    }
}
