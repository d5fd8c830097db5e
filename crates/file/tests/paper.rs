//! Paper files through the library.

use nieder_file::{Codec, Decryptor, Encryptor, Error, Identity, IdentityFile, KeyKind};
use nieder_file::{PublicKey, Recipient, SecretKey};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const HEADER: usize = 57;
const END: usize = 12;
/// For keys with mt ≤ 256.
const STRIP: usize = 4160;
const CHUNK: usize = 64 * STRIP;

struct Pair(Identity, Recipient);

impl Pair {
    fn new(n: usize, t: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let (secret, public) = SecretKey::generate_with_rng(KeyKind::Paper { n, t }, rng).unwrap();
        Self(secret.into(), public.into())
    }

    fn encrypt(&self, codec: Codec, threads: usize, plaintext: &[u8]) -> Vec<u8> {
        let encryptor = Encryptor::new(std::slice::from_ref(&self.1)).unwrap().allow_insecure(true);
        let mut file = Vec::new();
        encryptor.codec(codec).threads(threads).encrypt(plaintext, &mut file).unwrap();
        file
    }

    fn decrypt(&self, file: &[u8]) -> Result<Vec<u8>, Error> {
        let mut plaintext = Vec::new();
        Decryptor::new(file)?.threads(3).decrypt(std::slice::from_ref(&self.0), &mut plaintext)?;
        Ok(plaintext)
    }
}

fn random(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

fn count_at(file: &[u8], at: usize) -> usize {
    u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize
}

/// The header, each chunk, and the end, all without their checksums.
fn records(file: &[u8]) -> Vec<Vec<u8>> {
    let bits = usize::from(file[16]) * usize::from(file[17]);
    let (mut records, mut at) = (vec![file[..HEADER - 4].to_vec()], HEADER);
    while at < file.len() {
        let end = at + 8 + (count_at(file, at + 4) * bits).div_ceil(8);
        records.push(file[at..end].to_vec());
        at = end + 4;
    }
    records
}

/// The records with right checksums, as anyone can compute them.
fn with_checksums(records: &[Vec<u8>]) -> Vec<u8> {
    let (mut file, mut checksum) = (Vec::new(), crc32fast::Hasher::new());
    for record in records {
        checksum.update(record);
        file.extend(record.iter().chain(&checksum.clone().finalize().to_be_bytes()));
    }
    file
}

#[test]
fn frozen_samples_open() {
    let keys = IdentityFile::read(&include_bytes!("paper-kat/keys.txt")[..]).unwrap();
    let IdentityFile::Plain(keys) = keys else { panic!("the keys have no passphrase") };
    let expected: String = (1..=1500).map(|i| format!("{i}\n")).collect();
    for file in [
        &include_bytes!("paper-kat/v1-combinatorial.nie")[..],
        include_bytes!("paper-kat/v1-linear.nie"),
        include_bytes!("paper-kat/v1-pow2.nie"),
    ] {
        let mut plaintext = Vec::new();
        Decryptor::new(file).unwrap().decrypt(&keys, &mut plaintext).unwrap();
        assert_eq!(plaintext, expected.as_bytes());
    }
}

#[test]
fn the_frozen_key_pair_opens_an_armored_sample_and_a_new_file() {
    let keys = IdentityFile::read(&include_bytes!("paper-kat/v1.key")[..]).unwrap();
    let IdentityFile::Plain(mut keys) = keys else { panic!("the key has no passphrase") };
    let public = PublicKey::read(&include_bytes!("paper-kat/v1.pub")[..]).unwrap();
    let pair = Pair(keys.remove(0), public.into());
    let expected: String = (1..=100).map(|i| format!("{i}\n")).collect();
    let new = pair.encrypt(Codec::Linear, 1, expected.as_bytes());
    for file in [&include_bytes!("paper-kat/v1-armored.nie")[..], &new] {
        assert_eq!(pair.decrypt(file).unwrap(), expected.as_bytes());
    }
}

#[test]
fn lengths_around_strips_and_chunks_round_trip_on_any_threads() {
    let pair = Pair::new(512, 7);
    for &codec in Codec::ALL {
        for len in [0, 1, STRIP - 1, STRIP, STRIP + 1, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK] {
            let plaintext = random(2, len);
            let file = pair.encrypt(codec, 1, &plaintext);
            assert!(pair.encrypt(codec, 200, &plaintext) == file, "{codec}, {len} bytes");
            assert!(pair.decrypt(&file).unwrap() == plaintext, "{codec}, {len} bytes");
        }
    }
}

#[test]
fn runs_of_zeros_and_ones_round_trip_at_the_extreme_sizes() {
    let plaintext = [vec![0; 17_000], vec![0xff; 17_000], random(3, 3000)].concat();
    for (n, t) in [(256, 2), (256, 16), (1024, 51), (4096, 128), (65536, 2), (32768, 70)] {
        let pair = Pair::new(n, t);
        for &codec in Codec::ALL {
            let file = pair.encrypt(codec, 1, &plaintext);
            assert!(pair.decrypt(&file).unwrap() == plaintext, "{n},{t} {codec}");
        }
    }
}

#[test]
fn framing_and_the_ends_of_strips_cost_under_half_a_percent() {
    let plaintext = random(4, 1 << 20);
    for (n, t) in [(1024, 50), (2048, 29), (4096, 9), (4096, 128)] {
        let codec = nieder_constant_weight::Codec::new(Codec::Linear, n, t).unwrap();
        let bare = codec.encode(&plaintext).len() as f64 * f64::from(n.ilog2() * t) / 8.0;
        let file = Pair::new(n as usize, t as usize).encrypt(Codec::Linear, 2, &plaintext);
        assert!(file.len() as f64 / bare < 1.005, "{n},{t}: {} against {bare}", file.len());
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_an_error() {
    let pair = Pair::new(256, 3);
    let file = pair.encrypt(Codec::Linear, 1, b"a short file");
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(pair.decrypt(&damaged).is_err(), "bit {bit}");
    }
    for len in 13..file.len() {
        assert!(matches!(pair.decrypt(&file[..len]), Err(Error::CutOff)), "{len} bytes");
    }
    assert!(matches!(pair.decrypt(&[&file[..], b"\n"].concat()), Err(Error::TrailingData)));
}

#[test]
fn chunks_verify_only_in_their_own_place() {
    let pair = Pair::new(256, 8);
    let split = |file: Vec<u8>| {
        let mut rest = &file[..];
        let part = |record: &Vec<u8>| rest.split_off(..record.len() + 4).unwrap().to_vec();
        records(&file).iter().map(part).collect::<Vec<_>>()
    };
    let mut parts = split(pair.encrypt(Codec::Pow2, 2, &random(5, 2 * CHUNK + 9)));
    parts.push(split(pair.encrypt(Codec::Pow2, 2, &random(6, 2 * CHUNK + 9))).swap_remove(2));
    let open = |order: &[usize]| {
        pair.decrypt(&order.iter().flat_map(|&i| parts[i].clone()).collect::<Vec<_>>())
    };
    assert_eq!(parts[4].len(), END);
    assert!(open(&[0, 1, 2, 3, 4]).is_ok());
    assert!(matches!(open(&[0, 2, 1, 3, 4]), Err(Error::DamagedChunk { chunk: 0 })));
    assert!(matches!(open(&[0, 1, 1, 2, 3, 4]), Err(Error::DamagedChunk { chunk: 1 })));
    assert!(matches!(open(&[0, 1, 5, 3, 4]), Err(Error::DamagedChunk { chunk: 1 })));
    assert!(matches!(open(&[0, 1, 2, 4]), Err(Error::DamagedChunk { chunk: 2 })));
    assert!(matches!(open(&[0, 1, 2, 3]), Err(Error::CutOff)));
    assert!(matches!(open(&[0, 1, 2, 3, 4, 3]), Err(Error::TrailingData)));
}

#[test]
fn wrong_fields_under_right_checksums_are_errors() {
    let pair = Pair::new(1024, 11);
    let file = pair.encrypt(Codec::Linear, 1, &random(7, 300));
    assert_eq!(with_checksums(&records(&file)), file);
    let message = |record: usize, at: usize, bytes: &[u8]| {
        let mut records = records(&file);
        records[record][at..at + bytes.len()].copy_from_slice(bytes);
        pair.decrypt(&with_checksums(&records)).unwrap_err().to_string()
    };
    for (record, at, bytes, expected) in [
        (0, 14, &b"2"[..], "newer"),
        (0, 15, b"\r\n", "mangled"),
        (0, 16, &[200], "power of two"),
        (0, 16, &[11], "wrong key"),
        (0, 17, &[52], "from 2 to 51"),
        (0, 18, &[0], "no codec number 0"),
        (0, 18, &[4], "codec number 4, which needs a newer nieder"),
        (0, 19, &[0, 0], "strips must"),
        (0, 19, &[64, 1], "strips must"),
        (0, 19, &[0, 4], "chunk 0"),
        (1, 0, &[0xff], "chunk 0"),
        (1, 2, &[2], "chunk 0"),
        (1, 2, &[0, 200], "chunk 0"),
        (1, 4, &[0xff], "chunk 0"),
        (1, 20, b"no syndrome", "chunk 0"),
        (2, 7, &[1], "chunk 1"),
    ] {
        let message = message(record, at, bytes);
        assert!(message.contains(expected), "record {record}, byte {at}: {message}");
    }
}
