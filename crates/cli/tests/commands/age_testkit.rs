//! The age test vectors of C2SP/CCTV, through the real `nieder decrypt`.

use std::fs;
use std::path::Path;

use crate::common::Sandbox;
use sha2::{Digest, Sha256};

/// For each outcome, the messages that may report it. A file that ends early is "cut off" to us
/// in whichever part that happens.
fn messages(expect: &str) -> &'static [&'static str] {
    match expect {
        // One vector has only a passphrase for a file with no passphrase stanza.
        "no match" => &["wrong key", "wrong passphrase", "no key was given"],
        "HMAC failure" => &["the header fails authentication"],
        "header failure" => &[
            "the header is damaged",
            "cut off",
            "is empty",
            "mangled",
            "needs a newer nieder",
            "work factor is over the limit",
        ],
        "payload failure" => &["does not verify", "cut off", "extra data"],
        "armor failure" => {
            &["the armor is damaged", "the armor is not alone", "cut off", "not in a format"]
        }
        _ => panic!("unknown outcome {expect}"),
    }
}

fn check(vector: &[u8]) -> Result<(), String> {
    let split = vector.windows(2).position(|pair| pair == b"\n\n").unwrap();
    let (fields, file) = (str::from_utf8(&vector[..split]).unwrap(), &vector[split + 2..]);
    let values = |key: &str| -> Vec<&str> {
        fields.lines().filter_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).collect()
    };

    let dir = Sandbox::new();
    match values("compressed")[..] {
        [] => dir.write("file", file),
        _ => dir.write("file", miniz_oxide::inflate::decompress_to_vec_zlib(file).unwrap()),
    }
    let mut command = String::from("decrypt file");
    if let keys @ [_, ..] = &values("identity")[..] {
        dir.write("key", keys.join("\n"));
        command += " -i key";
    }
    if let Some(passphrase) = values("passphrase").first() {
        dir.write("passphrase", passphrase);
        command += " --passphrase-file passphrase";
    }
    let run = dir.run(&command);

    let ended_well = match values("expect")[0] {
        "success" => run.status == Some(0),
        expect => run.status == Some(1) && messages(expect).iter().any(|m| run.stderr.contains(m)),
    };
    let released_well = match values("payload").first() {
        Some(digest) => hex::encode(Sha256::digest(&run.stdout)) == *digest,
        None => run.stdout.is_empty(),
    };
    if ended_well && released_well {
        return Ok(());
    }
    let (expect, len) = (values("expect")[0], run.stdout.len());
    Err(format!("expected {expect}; got {:?} after {len} bytes: {}", run.status, run.stderr))
}

#[test]
#[ignore = "needs the age testkit in ../shared/vectors/age-testkit"]
fn every_vector_has_its_outcome() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/vectors/age-testkit");
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(paths.len(), 143);
    let failures: Vec<String> = (paths.iter())
        .filter_map(|path| {
            let failure = check(&fs::read(path).unwrap()).err()?;
            Some(format!("{}: {failure}", path.display()))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
