//! Stands in for a hardware token in the tests against age. Its keys are fixed, so it protects
//! nothing.
//!
//! With no argument it prints its `age1tag1…` and its `age1tagpq1…` recipient. As `-j token` it opens
//! their stanzas, and like a real plugin only those of the specification whose tag is right. With
//! `TOKEN_V2` set, it opens only the stanzas that nieder 0.1.1 wrote, whose names end in `v2`.

use std::{env, io};

use base64ct::{Base64Unpadded, Encoding};
use hkdf::Hkdf;
use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::{DhP256HkdfSha256 as P256, MlKem768P256};
use hpke::{Deserializable, Kem, OpModeR, Serializable};
use nieder_age::{Error, Stanza, bech32};
use sha2::{Digest, Sha256};

const SEED: [u8; 32] = [7; 32];

fn main() -> Result<(), Error> {
    if env::args().len() == 1 {
        for (prefix, key) in [("age1tag1", classical_key()), ("age1tagpq1", hybrid_key())] {
            println!("{}", String::from_utf8_lossy(&bech32::encode(prefix, &key)));
        }
        return Ok(());
    }
    let mut file_key = None;
    loop {
        let message = receive()?;
        match message.name() {
            "recipient-stanza" => file_key = file_key.or_else(|| open(&message)),
            "done" => break,
            _ => {}
        }
    }
    if let Some(file_key) = file_key {
        println!("-> file-key 0\n{}", Base64Unpadded::encode_string(&file_key));
        receive()?;
    }
    println!("-> done\n");
    Ok(())
}

/// SEC 1's compressed form of a point: the parity of y, and then x.
fn classical_key() -> Vec<u8> {
    let point = P256::derive_keypair(&SEED).1.to_bytes();
    [&[2 + point[64] % 2], &point[1..33]].concat()
}

fn hybrid_key() -> Vec<u8> {
    MlKem768P256::derive_keypair(&SEED).1.to_bytes().to_vec()
}

fn receive() -> Result<Stanza, Error> {
    let input = &mut io::stdin().lock();
    Stanza::read(input)
}

fn open(message: &Stanza) -> Option<Vec<u8>> {
    let [_file, name, tag, share] = message.arguments().collect::<Vec<_>>()[..] else {
        return None;
    };
    let (tag, share) =
        (Base64Unpadded::decode_vec(tag).ok()?, Base64Unpadded::decode_vec(share).ok()?);
    let info = format!("age-encryption.org/{name}").into_bytes();
    let is_for = |point: &[u8]| {
        let input = [&share, &Sha256::digest(point)[..4]].concat();
        tag == Hkdf::<Sha256>::extract(Some(&info), &input).0[..4]
    };
    let open = match (name, env::var_os("TOKEN_V2").is_some()) {
        ("p256tag", false) if is_for(&classical_key()) => open_with::<P256>,
        ("mlkem768p256tag", false) if is_for(&hybrid_key()[1184..]) => open_with::<MlKem768P256>,
        ("p256tagv2", true) => open_with::<P256>,
        ("mlkem768p256tagv2", true) => open_with::<MlKem768P256>,
        _ => return None,
    };
    open(&info, &share, message.body())
}

fn open_with<K: Kem>(info: &[u8], share: &[u8], body: &[u8]) -> Option<Vec<u8>> {
    let (key, share) = (K::derive_keypair(&SEED).0, K::EncappedKey::from_bytes(share).ok()?);
    let open = hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, K>;
    open(&OpModeR::Base, &key, &share, info, body, &[]).ok()
}
