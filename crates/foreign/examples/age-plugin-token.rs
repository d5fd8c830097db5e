//! Stands in for a hardware token in the tests against age. Its keys are fixed, so it protects
//! nothing.
//!
//! With no argument it prints its `age1tag1…` and its `age1tagpq1…` recipient. As `-j token` it opens
//! their stanzas, both those of age 1.3.1 and the later ones whose names end in `v2`.

use std::io::{self, BufRead};

use age_core::format::{Stanza, read};
use age_core::primitives::{bech32_encode, hpke_open};
use base64ct::{Base64Unpadded, Encoding};
use bech32::Hrp;
use hpke::kem::{DhP256HkdfSha256 as P256, MlKem768P256};
use hpke::{Deserializable, Kem, Serializable};

const SEED: [u8; 32] = [7; 32];

fn main() -> io::Result<()> {
    if std::env::args().len() == 1 {
        // SEC 1's compressed form of a point: the parity of y, and then x.
        let point = P256::derive_keypair(&SEED).1.to_bytes();
        let point = [&[2 + point[64] % 2], &point[1..33]].concat();
        let hybrid = MlKem768P256::derive_keypair(&SEED).1.to_bytes();
        for (prefix, key) in [("age1tag", &point[..]), ("age1tagpq", &hybrid)] {
            println!("{}", bech32_encode(Hrp::parse_unchecked(prefix), key));
        }
        return Ok(());
    }
    let mut file_key = None;
    loop {
        let message = receive()?;
        match &message.tag[..] {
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

fn receive() -> io::Result<Stanza> {
    let mut text = Vec::new();
    while io::stdin().lock().read_until(b'\n', &mut text)? > 0 {
        if let Ok((_, message)) = read::age_stanza(&text) {
            return Ok(message.into());
        }
    }
    Err(io::ErrorKind::UnexpectedEof.into())
}

fn open(message: &Stanza) -> Option<Vec<u8>> {
    let [_file, name, _tag, share] = &message.args[..] else { return None };
    let open = match name.trim_end_matches("v2") {
        "p256tag" => open_with::<P256>,
        "mlkem768p256tag" => open_with::<MlKem768P256>,
        _ => return None,
    };
    open(
        &format!("age-encryption.org/{name}"),
        &Base64Unpadded::decode_vec(share).ok()?,
        &message.body,
    )
}

fn open_with<K: Kem>(info: &str, share: &[u8], body: &[u8]) -> Option<Vec<u8>> {
    use age_core::secrecy::ExposeSecret;

    let share = K::EncappedKey::from_bytes(share).ok()?;
    let file_key =
        hpke_open::<K>(&share, &K::derive_keypair(&SEED).0, info.as_bytes(), body).ok()?;
    Some(file_key.expose_secret().to_vec())
}
