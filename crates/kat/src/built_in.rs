//! The known answers that are compiled into the program.

use nieder_constant_weight::Kind;
use nieder_file::{Decryptor, Encryptor, Identity, KeyReader, SecretKey};
use nieder_kem::ParameterSet::{self, McEliece348864pcf, McEliece6960119f};
use sha2::{Digest, Sha256};

use crate::drbg::Drbg;
use crate::edge::{self, EdgeCases};
use crate::error::{Mismatch, Result};
use crate::kem::Record;
use crate::sets::Implementation::{self, Fast};
use crate::verifier::{Summary, Verifier};

/// The path of a file in `kat/`.
macro_rules! kat {
    ($name:literal) => {
        concat!(env!("CARGO_MANIFEST_DIR"), env!("KAT"), $name)
    };
}

/// A line for each set: its name, and the SHA-256 of its first record and of its first ten.
const DIGESTS: &str = include_str!(kat!("classic-mceliece.tsv"));
/// A JSON object for each line: `n`, `t`, `codec`, `input` in hex, and `words`.
const VECTORS: &str = include_str!(kat!("constant-weight.jsonl"));
const KEYS: &str = include_str!(kat!("paper/keys.txt"));
/// A line for each file: the kind of key, the codec, the length of [`plaintext`], and the SHA-256.
const FILES: &str = include_str!(kat!("paper/digests.tsv"));

const V2_KEYS: &str = include_str!(kat!("paper/v2-keys.txt"));
/// The numbers 1 to 1500, a line each, in format version 2: the kind of key, the codec and the file.
const V2_SAMPLES: [(&str, Kind, &[u8]); 3] = [
    ("paper-2960-56", Kind::Combinatorial, include_bytes!(kat!("paper/v2-combinatorial.nie"))),
    ("paper-3488-64", Kind::Linear, include_bytes!(kat!("paper/v2-linear.nie"))),
    ("paper-6960-119", Kind::Pow2, include_bytes!(kat!("paper/v2-pow2.nie"))),
];

const KEY: &str = include_str!(kat!("standard/default.key"));
const BINARY: &[u8] = include_bytes!(kat!("standard/binary.age"));
const ARMORED: &[u8] = include_bytes!(kat!("standard/armored.age"));
const MESSAGE: &[u8] = b"A frozen sample of nieder's standard format.\n";

/// Several chunks, and part of another.
const NEW_FILE_LEN: usize = 200_000;

impl Verifier {
    /// The name and the outcome of each built-in check, which runs when the iterator reaches it.
    ///
    /// They are ten records of each set, edge cases, the codecs, paper files and age files. A
    /// [`set`](Self::set) leaves that set's records, and the reference leaves
    /// the records and the codecs.
    pub fn built_in(
        &self,
    ) -> impl ExactSizeIterator<Item = (&'static str, Result<Summary>)> + use<> {
        let (by, mut checks) = (self.implementation, Vec::<(_, Box<dyn FnOnce() -> _>)>::new());
        for set in self.set.map_or(ParameterSet::ALL.to_vec(), |set| vec![set]) {
            checks.push((set.name(), Box::new(move || records(set, DIGESTS, by))));
        }
        if self.set.is_none() {
            checks.push(("constant-weight codecs", Box::new(move || vectors(VECTORS, by))));
        }
        if self.set.is_none() && by == Fast {
            checks.push(("paper scheme", Box::new(|| paper_files(FILES, &V2_SAMPLES))));
            checks.push(("rejections", Box::new(rejections)));
            let name = "age layer (nieder-v1 stanza, X-Wing, payload)";
            checks.push((name, Box::new(|| age_files(&[BINARY, ARMORED]))));
        }
        checks.into_iter().map(|(name, check)| (name, check()))
    }
}

fn require(is_right: bool, fault: impl Into<String>) -> Result<()> {
    if is_right { Ok(()) } else { Err(Mismatch::new(fault).in_this_build().into()) }
}

/// Counts the `outcomes`, each of which must be `Some(true)`.
fn all_match(noun: &str, outcomes: impl Iterator<Item = Option<bool>>) -> Result<Summary> {
    let mut count = 0;
    for outcome in outcomes {
        count += 1;
        require(outcome == Some(true), format!("{noun} {count} differs from the known answer"))?;
    }
    Ok(Summary::new(count, noun, ""))
}

fn records(set: ParameterSet, table: &str, by: Implementation) -> Result<Summary> {
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let row = rows.find(|row| row[0] == set.name()).unwrap_or_default();
    let (mut hash, mut requests) = (Sha256::new(), (0..).zip(Drbg::seeds()));
    for (column, more, which) in [(1, 1, "record 0"), (2, 9, "one of records 1 to 9")] {
        for request in requests.by_ref().take(more) {
            hash.update(Record::answer(by, set, request)?.to_string());
        }
        let is_right = row.get(column) == Some(&&*faster_hex::hex_string(&hash.clone().finalize()));
        require(is_right, format!("{which} differs from the known answer"))?;
    }
    Ok(Summary { sets: vec![set], ..Summary::new(10, "record", "") })
}

/// The records hold valid ciphertexts only. These two sets have both fields, a confirmation, and
/// padding.
fn rejections() -> Result<Summary> {
    let (sets, mut count) = (vec![McEliece348864pcf, McEliece6960119f], 0);
    for &set in &sets {
        count += edge::verify(&EdgeCases::generate(set), &[], Fast)?.count;
    }
    Ok(Summary { sets, ..Summary::new(count, "edge case", "") })
}

fn vectors(table: &str, by: Implementation) -> Result<Summary> {
    let check = |line| {
        let row: serde_json::Value = serde_json::from_str(line).ok()?;
        let (n, t) = (row["n"].as_u64()? as usize, row["t"].as_u64()? as usize);
        let input = crate::rsp::from_hex(row["input"].as_str()?.as_bytes())?;
        let words = crate::paper::encode(by, row["codec"].as_str()?.parse().ok()?, n, t, &input)?;
        Some(row["words"] == serde_json::json!(words))
    };
    all_match("vector", table.lines().map(check))
}

fn paper_files(table: &str, samples: &[(&str, Kind, &[u8])]) -> Result<Summary> {
    let digests = table.lines().map(|line| {
        let [kind, codec, len, digest] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let file = encrypted(KEYS, kind, codec.parse().ok()?, &plaintext(len.parse().ok()?))?;
        Some(faster_hex::hex_string(&Sha256::digest(file)) == digest)
    });
    let numbers = String::from_iter((1..=1500).map(|number| format!("{number}\n")));
    let samples = samples.iter().map(|&(kind, codec, sample)| {
        Some(encrypted(V2_KEYS, kind, codec, numbers.as_bytes())? == sample)
    });
    all_match("file", digests.chain(samples))
}

/// The file for the paper key of this kind, if it decrypts again.
fn encrypted(keys: &str, kind: &str, codec: Kind, plaintext: &[u8]) -> Option<Vec<u8>> {
    let (keys, mut file) = (identities(keys)?, Vec::new());
    let mut secrets = keys.iter().filter_map(SecretKey::of);
    let public = secrets.find(|key| key.kind().to_string() == kind)?.public_key().ok()?;
    let encryptor = Encryptor::new(&[public.into()]).ok()?.allow_insecure(true).codec(codec);
    encryptor.encrypt(plaintext, &mut file).ok()?;
    (open(&keys, &file)? == plaintext).then_some(file)
}

/// What people encrypt: a `nieder-v1` stanza, X-Wing, and age's payload.
fn age_files(samples: &[&[u8]]) -> Result<Summary> {
    let keys = identities(KEY).unwrap_or_default();
    require(!keys.is_empty(), "the sample key cannot be read")?;
    let opens = |sample: &&[u8]| open(&keys, sample).as_deref() == Some(MESSAGE);
    require(samples.iter().all(opens), "a sample file does not open to its plaintext")?;

    // Encryption is random, so it has no known answer. But decryption is now known to be right.
    let (text, mut file) = (plaintext(NEW_FILE_LEN), Vec::new());
    let encrypted = keys.iter().map(Identity::recipient).collect::<Result<Vec<_>, _>>();
    let encrypted = encrypted.and_then(|to| Encryptor::new(&to)?.encrypt(&text[..], &mut file));
    encrypted.map(drop).or_else(|why| require(false, format!("encryption fails: {why}")))?;
    require(open(&keys, &file) == Some(text), "a new file does not open to its plaintext")?;
    // One place is in the stanza, and one in the payload.
    for place in [100, NEW_FILE_LEN] {
        let mut damaged = file.clone();
        damaged[place] = if file[place] == b'A' { b'B' } else { b'A' };
        require(open(&keys, &damaged).is_none(), "a damaged file opens")?;
    }
    Ok(Summary::new(samples.len() as u64 + 1, "file", ""))
}

fn identities(text: &str) -> Option<Vec<Identity>> {
    Some(KeyReader::default().identities_from(text.as_bytes(), "").ok()?.identities())
}

fn open(keys: &[Identity], file: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    Decryptor::new(file).ok()?.decrypt(keys, &mut text).ok()?;
    Some(text)
}

/// 500 zero bytes, 500 bytes of ones, then the SHA-256 of each 32-bit big-endian number from 0.
fn plaintext(len: usize) -> Vec<u8> {
    let noise = (0u32..).flat_map(|counter| Sha256::digest(counter.to_be_bytes()));
    [0; 500].into_iter().chain([0xff; 500]).chain(noise).take(len).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_match() {
        assert_eq!(paper_files(FILES, &V2_SAMPLES).unwrap().count, 15);
        assert_eq!(age_files(&[BINARY, ARMORED]).unwrap().count, 3);
    }

    #[test]
    fn a_wrong_or_missing_answer_fails() {
        let fails = |outcome: Result<Summary>, words: &str| {
            assert!(outcome.unwrap_err().to_string().contains(words), "{words}");
        };
        let records = |table: &str| records(ParameterSet::McEliece348864f, table, Fast);
        fails(records(&DIGESTS.replace("9b17b21b", "9b17b21c")), "record 0");
        fails(records(&DIGESTS.replace("5de1956e", "5de1956f")), "records 1 to 9");
        fails(records(""), "record 0");

        let second_wrong = |table: &str, right: &str, wrong: &str| {
            let line = table.lines().next().unwrap();
            format!("{line}\n{}", line.replace(right, wrong))
        };
        for by in [Fast, Implementation::Reference] {
            fails(vectors(&second_wrong(VECTORS, "[[11, ", "[[12, "), by), "vector 2 differs");
        }
        fails(paper_files(&second_wrong(FILES, "combinatorial", "pow2"), &[]), "file 2 differs");
        let (kind, codec, sample) = V2_SAMPLES[1];
        fails(paper_files("", &[(kind, codec, &sample[1..])]), "file 1 differs");

        // In the McEliece ciphertext, in the X-Wing ciphertext, and in the payload.
        for place in [100, 1000, BINARY.len() - 20] {
            let mut sample = BINARY.to_vec();
            sample[place] = if sample[place] == b'A' { b'B' } else { b'A' };
            fails(age_files(&[&sample]), "does not open");
        }
    }
}
