//! age files: the header, the armor and the payload.
#![no_main]

use std::sync::LazyLock;

use chacha20poly1305::{ChaCha20Poly1305, KeyInit, aead::Aead};
use hmac::{Hmac, Mac};
use nieder_file::{Decryptor, Identity, Passphrase};
use nieder_fuzz::age::{FILE_KEY, KEY_LINES, base64, identities, inspect, stanza};
use nieder_fuzz::{accepted, find, kat, pem, seed, trickle, utf16};
use sha2::Sha256;

nieder_fuzz::target!();

/// The data is the file.
const FILE: u8 = 0;
/// The data is a header up to `---`, then a byte for each chunk. It gets its MAC and its chunks.
const PLAN: u8 = 1;

const CHUNK_LEN: usize = 1 << 16;
const NONCE: [u8; 16] = [3; 16];
const LABEL: &str = "AGE ENCRYPTED FILE";

static KEYS: LazyLock<Vec<Identity>> =
    LazyLock::new(|| identities(KEY_LINES.join("\n").as_bytes()));

fn seeds() -> Vec<Vec<u8>> {
    let mut stanzas: Vec<_> = KEY_LINES.iter().map(|line| stanza(line)).collect();
    stanzas.push(format!("scrypt {} 1\n{}\n", base64(&[1; 16]), base64(&[2; 32])));
    stanzas.push(format!("other a b\n{}\n\n-> {}", base64(&[4; 48]), stanzas[0]));
    let mut seeds = Vec::new();
    for stanza in stanzas {
        let header = format!("age-encryption.org/v1\n-> {stanza}---");
        seeds.extend(
            [&[5][..], &[3, 6]].map(|plan| seed(&[PLAN, 0xff], seed(header.as_bytes(), plan))),
        );
        let file = seed(&with_mac(header.as_bytes()), payload(&[5]).0);
        let armor = pem(LABEL, &file);
        let spaced = String::from_utf8_lossy(&armor).replace('\n', " \r\n\r\n").into();
        let forms = [utf16(&armor, u16::to_le_bytes), spaced, armor, file];
        seeds.extend(forms.map(|file| seed(&[FILE, 0xff], file)));
    }
    let frozen = ["standard/binary.age", "standard/armored.age", "standard/protected.key"];
    seeds.extend(frozen.map(|name| seed(&[FILE, 0xff], kat(name))));
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, step], data) = data.split_first_chunk()?;
    if mode != PLAN {
        accepted(inspect(data));
        let (text, whole) = open(data, step);
        // No other plaintext has been sealed under a key that we hold.
        assert_eq!(text, if whole { &[0][..] } else { &[] });
        if data.starts_with(b"age-encryption.org/") {
            assert_eq!(open(&pem(LABEL, data), step), (text, whole));
        }
        return Some(());
    }

    let (header, plan) = data.split_at(find(data, b"\n---")? + 4);
    let header = with_mac(header);
    let plan = &plan[..plan.len().min(4)];
    let (chunks, plaintext, legal) = payload(plan);
    let file = seed(&header, chunks);
    let (text, whole) = open(&file, 0xff);
    check_salvage(&file, &text, whole);
    assert!(plaintext.starts_with(&text), "bytes left that were not authenticated in their place");
    if whole {
        assert!(legal && text == plaintext);
    } else if legal {
        assert!(!open(&seed(&header, payload(&[5]).0), step).1, "a legal payload was refused");
    }
    Some(())
}

/// The plaintext released, and whether the file was accepted.
fn open(file: &[u8], step: u8) -> (Vec<u8>, bool) {
    let mut text = Vec::new();
    let result = accepted(Decryptor::new(trickle(file, step))).and_then(|file| {
        let mut keys = KEYS.clone();
        let info = file.info();
        assert!(!info.recipients.iter().any(|kind| kind.to_string().contains(char::is_control)));
        // A cost from 5 to the limit would only be slow.
        if let Some(..5 | 23..) = info.work_factor {
            keys.push(Passphrase::new("passphrase").unwrap().into());
        }
        accepted(file.threads(1).decrypt(&keys, &mut text))
    });
    (text, result.is_some())
}

/// Salvage agrees with decryption as far as that goes, and has only zeros in its holes.
fn check_salvage(file: &[u8], released: &[u8], whole: bool) -> Option<()> {
    let (file, mut text) = (Decryptor::new(file).ok()?.threads(1).unlock(&KEYS).ok()?, Vec::new());
    let found = file.salvage(&mut text).unwrap();
    assert!(
        found.is_whole() == whole && found.len == text.len() as u64 && text.starts_with(released)
    );
    for hole in found.damaged {
        assert!(text[hole.start as usize..hole.end as usize].iter().all(|&byte| byte == 0));
    }
    Some(())
}

fn derived_key(salt: &[u8], info: &str) -> [u8; 32] {
    let mut key = [0; 32];
    hkdf::Hkdf::<Sha256>::new(Some(salt), &FILE_KEY).expand(info.as_bytes(), &mut key).unwrap();
    key
}

fn with_mac(header: &[u8]) -> Vec<u8> {
    let mac = Hmac::<Sha256>::new_from_slice(&derived_key(&[], "header")).unwrap();
    seed(header, format!(" {}\n", base64(&mac.chain_update(header).finalize().into_bytes())))
}

/// A payload, the plaintext that may leave, and whether the format allows the whole of it.
/// In a byte of `plan`, bits 0 and 1 choose a length, bit 2 says "last" and bit 3 skips a number.
fn payload(plan: &[u8]) -> (Vec<u8>, Vec<u8>, bool) {
    let cipher = ChaCha20Poly1305::new(&derived_key(&NONCE, "payload").into());
    let (mut bytes, mut plaintext) = (NONCE.to_vec(), Vec::new());
    let (mut sound, mut ended) = (true, false);
    for (number, &chunk) in (0..).zip(plan) {
        let text = vec![number; [0, 1, CHUNK_LEN - 1, CHUNK_LEN][usize::from(chunk & 3)]];
        let (last, skips) = (chunk & 4 != 0, chunk & 8 != 0);
        let mut nonce = [0; 12];
        nonce[10..].copy_from_slice(&[number + u8::from(skips), last.into()]);
        bytes.extend(cipher.encrypt(&nonce.into(), &text[..]).unwrap());

        let fits = if last { number == 0 || !text.is_empty() } else { text.len() == CHUNK_LEN };
        sound &= fits && !skips && !ended;
        ended = last;
        if sound {
            plaintext.extend(text);
        }
    }
    (bytes, plaintext, sound && ended)
}
