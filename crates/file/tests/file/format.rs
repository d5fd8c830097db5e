//! The formats stay what `docs/formats.md` says, and files that were once written still open.

use std::fs;
use std::path::Path;

use crate::support::*;
use base64::prelude::*;
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};
use hmac::{Hmac, Mac};
use nieder_file::{ParameterSet, SecretKey};
use sha2::Sha256;
use sha3::{Digest, Sha3_256};
use x_wing::Encapsulate;

const MESSAGE: &[u8] = b"A frozen sample of nieder's standard format.\n";

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../kat/standard").join(name)).unwrap()
}

#[test]
fn frozen_files_open() {
    let key = identities(sample("default.key"));
    assert_opens(&key, &sample("binary.age")[..], MESSAGE);
    assert_opens(&key, &sample("armored.age")[..], MESSAGE);

    let key = typing(&["frozen sample"])
        .0
        .identities_from(&sample("protected.key")[..], "k")
        .unwrap()
        .identities();
    assert_opens(&key, &sample("protected.age")[..], MESSAGE);
}

#[test]
fn the_public_key_file_keeps_its_text() {
    let text = written(|out| {
        SecretKey::of(&identities(sample("default.key"))[0]).unwrap().public_key()?.write(out)
    });
    let digest = "3aa43a48db24c5537616c849543de64ca9d42076688a54a70f7145717ac0fee7";
    assert_eq!(hex::encode(Sha256::digest(text)), digest);
}

#[test]
fn frozen_keys_of_every_set_keep_their_meaning() {
    let mut sets = Vec::new();
    for name in ["all-sets", "348864pc"] {
        let file = sample(&format!("{name}.age"));
        for key in identities(sample(&format!("{name}.key"))) {
            sets.push(key.type_name().parse::<ParameterSet>().unwrap());
            // This fails unless the public key has the fingerprint that the secret key holds.
            key.recipient().unwrap();
            assert_opens(&[key], &file[..], MESSAGE);
        }
    }
    sets.sort();
    assert_eq!(sets, ParameterSet::ALL);
}

/// Encrypts from the description of the formats alone, with none of this crate's code.
#[test]
fn a_stranger_can_encrypt_to_our_key() {
    let key = identities(sample("default.key"));
    let pem =
        String::from_utf8(written(|out| SecretKey::of(&key[0]).unwrap().public_key()?.write(out)))
            .unwrap();
    let body = pem.strip_prefix("-----BEGIN NIEDER PUBLIC KEY-----\n").unwrap();
    let body = body.strip_suffix("-----END NIEDER PUBLIC KEY-----\n").unwrap();
    let bytes = BASE64_STANDARD.decode(body.replace('\n', "")).unwrap();
    let (hashed, fingerprint) = bytes.split_at(bytes.len() - 32);
    assert_eq!(Sha3_256::digest(hashed)[..], *fingerprint);
    let keys = hashed.strip_prefix(b"nieder-pub-v1 mceliece6688128f\n").unwrap();
    let (mceliece, x_wing) = keys.split_at(keys.len() - 1216);

    let mceliece = nieder_kem::PublicKey::from_bytes(ParameterSet::McEliece6688128f, mceliece);
    let (c1, s1) = mceliece.unwrap().encapsulate(&mut rng(1));
    let x_wing = x_wing::EncapsulationKey::try_from(x_wing).unwrap();
    let (c2, s2) = x_wing.encapsulate_with_rng(&mut rng(2));
    let parts = [&b"nieder-v1 wrap"[..], s1.as_bytes(), &s2, c1.as_bytes(), &c2, fingerprint];
    let wrap_key = Sha3_256::digest(parts.concat()).0;

    let (file_key, nonce) = ([7; 16], [9; 16]);
    let derive = |salt: &[u8], info: &[u8]| {
        let mut key = [0; 32];
        hkdf::Hkdf::<Sha256>::new(Some(salt), &file_key).expand(info, &mut key).unwrap();
        key
    };
    let seal = |key: [u8; 32], last: u8, plaintext: &[u8]| {
        let (mut bytes, mut nonce) = (plaintext.to_vec(), [0; 12]);
        nonce[11] = last;
        let cipher = ChaCha20Poly1305::new(&key.into());
        let tag = cipher.encrypt_inout_detached(&nonce.into(), &[], (&mut bytes[..]).into());
        [&bytes[..], &tag.unwrap()].concat()
    };
    let base64 = |bytes: &[u8]| BASE64_STANDARD_NO_PAD.encode(bytes);
    let [c1, c2, body] = [c1.as_bytes(), &c2, &seal(wrap_key, 0, &file_key)].map(base64);
    let header =
        format!("age-encryption.org/v1\n-> nieder-v1 mceliece6688128f {c1} {c2}\n{body}\n---");
    let mac = Hmac::<Sha256>::new_from_slice(&derive(b"", b"header")).unwrap();
    let mac = base64(&mac.chain_update(&header).finalize().into_bytes());
    let payload = seal(derive(&nonce, b"payload"), 1, MESSAGE);
    let file = [format!("{header} {mac}\n").as_bytes(), &nonce, &payload].concat();
    assert_opens(&key, &file[..], MESSAGE);
}
