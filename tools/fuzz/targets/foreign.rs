//! SSH keys, tagged recipients and the keys of plugins. No plugin is started.
#![no_main]

use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use nieder_file::{Decryptor, Encryptor, Identity};
use nieder_foreign::ssh::KeyFile;
use nieder_fuzz::age::bech32;
use nieder_fuzz::{accepted, pem, pick, seed, written};

nieder_fuzz::target!();

/// The data is the text.
const TEXT: u8 = 0;
/// The data is the bytes of an SSH public key, of a PEM block or of a Bech32 line.
const PUBLIC: u8 = 1;
const BLOCK: u8 = 2;
const LINE: u8 = 3;

const TYPES: [&str; 2] = ["ssh-ed25519", "ssh-rsa"];
const LABELS: [&str; 3] = ["OPENSSH PRIVATE KEY", "RSA PRIVATE KEY", "PRIVATE KEY"];
const PREFIXES: [&str; 4] = ["age1tag", "age1tagpq", "age1other", "age-plugin-other-"];

fn seeds() -> Vec<Vec<u8>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../crates/cli/tests/commands/keys/ssh");
    let mut seeds = vec![seed(&[LINE, 0], [2; 33]), seed(&[LINE, 1], [4; 1249])];
    for entry in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let block: String = text.lines().filter(|line| !line.starts_with('-')).collect();
        for (mode, base64) in [(PUBLIC, text.split(' ').nth(1).unwrap()), (BLOCK, &block)] {
            let Ok(bytes) = BASE64_STANDARD.decode(base64) else { continue };
            seeds.extend((0..3).map(|choice| seed(&[mode, choice], &bytes)));
        }
        seeds.push(seed(&[TEXT, 0], text));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, choice], data) = data.split_first_chunk()?;
    let text = match mode {
        PUBLIC => format!("{} {}", pick::<&str>(&TYPES, choice), BASE64_STANDARD.encode(data)),
        BLOCK => String::from_utf8(pem(pick::<&str>(&LABELS, choice), data)).ok()?,
        LINE => bech32(pick::<&str>(&PREFIXES, choice), data),
        _ => String::from_utf8(data.to_vec()).ok()?,
    };
    accepted(nieder_foreign::plugin::identity(&text));
    accepted(nieder_foreign::plugin::default_identity(&text));
    let encrypt = |key| written(|out| Encryptor::new(&[key])?.threads(1).encrypt(&b"x"[..], out));
    if let Some(key) = accepted(nieder_foreign::recipient(&text)) {
        let line = key.to_string();
        assert_eq!(nieder_foreign::recipient(&line).unwrap().to_string(), line);
        if !key.type_name().starts_with("age-plugin-") {
            assert!(Decryptor::new(&encrypt(key).unwrap()[..]).is_ok());
        }
    }
    match accepted(KeyFile::parse(&text))? {
        KeyFile::Locked(key) => drop(key.recipient().map(accepted)),
        KeyFile::Plain(key) => {
            let keys = [Identity::new(key)];
            let file = encrypt(accepted(keys[0].recipient())?).unwrap();
            Decryptor::new(&file[..]).unwrap().decrypt(&keys, io::sink()).unwrap();
        }
    }
    Some(())
}
