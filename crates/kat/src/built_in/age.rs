//! The built-in sample of what people encrypt: a `nieder-v1` stanza, X-Wing, and age's payload.

use nieder_file::{Decryptor, Encryptor, Identity, KeyReader};

use super::paper::plaintext;
use crate::error::{Mismatch, Result};
use crate::summary::Summary;

const KEY: &[u8] = include_bytes!(kat!("standard/default.key"));
const BINARY: &[u8] = include_bytes!(kat!("standard/binary.age"));
const ARMORED: &[u8] = include_bytes!(kat!("standard/armored.age"));
const MESSAGE: &[u8] = b"A frozen sample of nieder's standard format.\n";

/// Several chunks, and part of another.
const NEW_FILE_LEN: usize = 200_000;

pub(super) fn files() -> Result<Summary> {
    check(KEY, &[BINARY, ARMORED])
}

fn check(key: &[u8], samples: &[&[u8]]) -> Result<Summary> {
    let fault = |what: &str| Mismatch::new(what).in_this_build();
    let Ok(keys) = KeyReader::default().identities_from(key, "").map(|file| file.identities())
    else {
        return Err(fault("the sample key cannot be read").into());
    };
    for &sample in samples {
        if open(&keys, sample).as_deref() != Some(MESSAGE) {
            return Err(fault("a sample file does not open to its plaintext").into());
        }
    }

    // Encryption is random, so it has no known answer. But decryption is now known to be right.
    let (text, mut file) = (plaintext(NEW_FILE_LEN), Vec::new());
    let encrypted = keys.iter().map(Identity::recipient).collect::<Result<Vec<_>, _>>();
    let encrypted = encrypted.and_then(|to| Encryptor::new(&to)?.encrypt(&text[..], &mut file));
    encrypted.map_err(|error| fault(&format!("a new file cannot be encrypted: {error}")))?;
    if open(&keys, &file) != Some(text) {
        return Err(fault("a new file does not open to its plaintext").into());
    }
    // One place is in the stanza, and one in the payload.
    for place in [100, NEW_FILE_LEN] {
        let mut damaged = file.clone();
        damaged[place] = if file[place] == b'A' { b'B' } else { b'A' };
        if open(&keys, &damaged).is_some() {
            return Err(fault("a damaged file opens").into());
        }
    }
    Ok(Summary::new(samples.len() as u64 + 1, "file", ""))
}

fn open(keys: &[Identity], file: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    Decryptor::new(file).ok()?.decrypt(keys, &mut text).ok()?;
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_opens_and_a_changed_one_fails() {
        assert_eq!(files().unwrap().count, 3);
        // In the McEliece ciphertext, in the X-Wing ciphertext, and in the payload.
        for place in [100, 1000, BINARY.len() - 20] {
            let mut sample = BINARY.to_vec();
            sample[place] = if sample[place] == b'A' { b'B' } else { b'A' };
            assert!(check(KEY, &[&sample]).unwrap_err().to_string().contains("does not open"));
        }
    }
}
