//! The built-in known answers of the codecs and of paper files.

use nieder_constant_weight::Kind;
use nieder_file::{Decryptor, Encryptor, KeyReader, SecretKey};
use serde_json::{Value, from_value};
use sha2::{Digest, Sha256};

use crate::error::{Mismatch, Result};
use crate::paper::encode;
use crate::sets::Implementation;
use crate::summary::Summary;

/// A JSON object for each line: `n`, `t`, `codec`, `input` in hex, and `words`.
const VECTORS: &str = include_str!(kat!("constant-weight.jsonl"));
const KEYS: &str = include_str!(kat!("paper/keys.txt"));
/// A line for each file: the kind of key, the codec, the length of [`plaintext`], and the SHA-256.
const DIGESTS: &str = include_str!(kat!("paper/digests.tsv"));

const V2_KEYS: &str = include_str!(kat!("paper/v2-keys.txt"));
/// The numbers 1 to 1500, a line each, in format version 2: the kind of key, the codec and the file.
const V2_SAMPLES: [(&str, Kind, &[u8]); 3] = [
    ("paper-2960-56", Kind::Combinatorial, include_bytes!(kat!("paper/v2-combinatorial.nie"))),
    ("paper-3488-64", Kind::Linear, include_bytes!(kat!("paper/v2-linear.nie"))),
    ("paper-6960-119", Kind::Pow2, include_bytes!(kat!("paper/v2-pow2.nie"))),
];

pub(super) fn vectors(implementation: Implementation) -> Result<Summary> {
    check_lines("vector", VECTORS, |line| check_vector(line, implementation))
}

pub(super) fn files() -> Result<Summary> {
    let digests = check_lines("file", DIGESTS, check_file)?.count;
    V2_SAMPLES.into_iter().try_for_each(check_sample)?;
    Ok(Summary::new(digests + V2_SAMPLES.len() as u64, "file", ""))
}

fn check_lines(what: &str, table: &str, check: impl Fn(&str) -> Option<bool>) -> Result<Summary> {
    match table.lines().position(|line| check(line) != Some(true)) {
        None => Ok(Summary::new(table.lines().count() as u64, what, "")),
        Some(index) => Err(Mismatch::built_in(&format!("{what} {}", index + 1))),
    }
}

fn check_vector(line: &str, implementation: Implementation) -> Option<bool> {
    let mut row: Value = serde_json::from_str(line).ok()?;
    let (n, t) = (from_value(row["n"].take()).ok()?, from_value(row["t"].take()).ok()?);
    let kind = row["codec"].as_str()?.parse().ok()?;
    let input = crate::rsp::from_hex(row["input"].as_str()?.as_bytes())?;
    let words: Vec<Vec<u32>> = from_value(row["words"].take()).ok()?;
    Some(encode(implementation, kind, n, t, &input)? == words)
}

fn check_file(line: &str) -> Option<bool> {
    let [kind, codec, len, digest] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
    let file = encrypted(KEYS, kind, codec.parse().ok()?, &plaintext(len.parse().ok()?))?;
    Some(faster_hex::hex_string(&Sha256::digest(file)) == digest)
}

fn check_sample((kind, codec, sample): (&str, Kind, &[u8])) -> Result<()> {
    let numbers = String::from_iter((1..=1500).map(|number| format!("{number}\n")));
    match encrypted(V2_KEYS, kind, codec, numbers.as_bytes()) {
        Some(file) if file == sample => Ok(()),
        _ => Err(Mismatch::built_in(&format!("the file for {kind}"))),
    }
}

/// The file for the key of this kind, if it decrypts again.
fn encrypted(keys: &str, kind: &str, codec: Kind, plaintext: &[u8]) -> Option<Vec<u8>> {
    let keys = KeyReader::default().identities_from(keys.as_bytes(), "").ok()?.identities();
    let mut secrets = keys.iter().filter_map(SecretKey::of);
    let public = secrets.find(|key| key.kind().to_string() == kind)?.public_key().ok()?;

    let (mut file, mut back) = (Vec::new(), Vec::new());
    let encryptor = Encryptor::new(&[public.into()]).ok()?.allow_insecure(true).codec(codec);
    encryptor.encrypt(plaintext, &mut file).ok()?;
    Decryptor::new(&file[..]).ok()?.decrypt(&keys, &mut back).ok()?;
    (back == plaintext).then_some(file)
}

/// 500 zero bytes, 500 bytes of ones, then the SHA-256 of each 32-bit big-endian number from 0.
pub(super) fn plaintext(len: usize) -> Vec<u8> {
    let noise = (0u32..).flat_map(|counter| Sha256::digest(counter.to_be_bytes()));
    [0; 500].into_iter().chain([0xff; 500]).chain(noise).take(len).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_answer_fails() {
        let vector = VECTORS.lines().next().unwrap();
        for by in [Implementation::Fast, Implementation::Reference] {
            assert_eq!(check_vector(vector, by), Some(true));
            assert_eq!(check_vector(&vector.replace("[[11, ", "[[12, "), by), Some(false));
        }

        let file = DIGESTS.lines().next().unwrap();
        let table = format!("{file}\n{}", file.replace("combinatorial", "pow2"));
        let error = check_lines("paper file", &table, check_file).unwrap_err();
        assert!(error.to_string().contains("paper file 2 differs"));

        let (kind, codec, sample) = V2_SAMPLES[1];
        assert!(check_sample((kind, codec, &sample[1..])).is_err());
    }

    #[test]
    fn the_files_of_both_versions_match() {
        assert_eq!(files().unwrap().count, 15);
    }
}
