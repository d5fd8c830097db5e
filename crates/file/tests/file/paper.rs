//! Paper files through the library.

use nieder_file::{CodecKind, Decryptor, Encryptor, Error, Identity, KeyKind};
use nieder_file::{Recipient, SecretKey};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{identities, read_public};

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

    fn encrypt(&self, codec: CodecKind, threads: usize, plaintext: &[u8]) -> Vec<u8> {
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
    let (header, m, t) = match file[14] {
        b'1' => (HEADER, file[16].into(), file[17]),
        _ => (HEADER + 1, (u16::from_be_bytes([file[16], file[17]]) - 1).ilog2() + 1, file[18]),
    };
    let bits = m as usize * usize::from(t);
    let (mut records, mut at) = (vec![file[..header - 4].to_vec()], header);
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

fn frozen(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../kat/paper/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn frozen_keys(name: &str) -> Vec<Identity> {
    identities(frozen(name))
}

/// What `seq` prints.
fn seq(last: usize) -> Vec<u8> {
    (1..=last).flat_map(|i| format!("{i}\n").into_bytes()).collect()
}

#[test]
fn frozen_samples_open_and_are_what_we_write() {
    for (version, keys) in [("v1", "keys.txt"), ("v2", "v2-keys.txt")] {
        let keys = frozen_keys(keys);
        for &codec in CodecKind::ALL {
            let file = frozen(&format!("{version}-{codec}.nie"));
            let pairs = keys.iter().map(|key| Pair(key.clone(), key.recipient().unwrap()));
            let mut opened = pairs.filter_map(|pair| Some((pair.decrypt(&file).ok()?, pair)));
            let (plaintext, pair) = opened.next().expect("one of the keys opens it");
            assert!(plaintext == seq(1500), "{version} {codec}");
            assert!(pair.encrypt(codec, 1, &plaintext) == file, "{version} {codec}");
        }
    }
}

#[test]
fn the_frozen_key_pairs_keep_their_bytes_and_open_an_armored_sample() {
    for version in ["v1", "v2"] {
        let key = frozen_keys(&format!("{version}.key")).remove(0);
        let public = read_public(&frozen(&format!("{version}.pub"))[..]).unwrap();
        let (secret, mut texts) = (SecretKey::of(&key).unwrap(), [Vec::new(), Vec::new()]);
        secret.write(&mut texts[0]).unwrap();
        secret.public_key().unwrap().write(&mut texts[1]).unwrap();
        assert_eq!(texts, ["key", "pub"].map(|ending| frozen(&format!("{version}.{ending}"))));

        let pair = Pair(key, public.into());
        let new = pair.encrypt(CodecKind::Linear, 1, &seq(100));
        for file in [frozen(&format!("{version}-armored.nie")), new] {
            assert_eq!(pair.decrypt(&file).unwrap(), seq(100));
        }
    }
}

#[test]
fn a_seed_gives_the_frozen_keys() {
    let keys = frozen_keys("v2-keys.txt");
    assert_eq!(keys.len(), 3);
    for key in keys.iter().map(|key| SecretKey::of(key).unwrap()) {
        let KeyKind::Paper { n, t } = key.kind() else { panic!("these are paper keys") };
        let seed = std::array::from_fn(|i| i as u8);
        let (secret, public) = SecretKey::paper_from_seed(n, t, &seed).unwrap();
        assert_eq!([secret.fingerprint(), public.fingerprint()], [key.fingerprint(); 2]);
    }
}

#[test]
fn only_powers_of_two_from_256_are_stored_in_version_1() {
    for (n, version) in [(16, 2), (128, 2), (255, 2), (256, 1), (257, 2), (65535, 2), (65536, 1)] {
        let (secret, public) = SecretKey::paper_from_seed(n, 2, &[1; 32]).unwrap();
        let mut text = Vec::new();
        secret.write(&mut text).unwrap();
        let pair = Pair(identities(text).remove(0), public.into());
        let file = pair.encrypt(CodecKind::Linear, 1, b"text");
        assert!(file.starts_with(format!("nieder-paper-v{version}\n").as_bytes()), "{n}");
        assert_eq!(pair.decrypt(&file).unwrap(), b"text");
    }
}

#[test]
fn lengths_around_strips_and_chunks_round_trip_on_any_threads() {
    let pair = Pair::new(512, 7);
    for &codec in CodecKind::ALL {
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
    let powers = [(16, 2), (256, 2), (256, 16), (1024, 51), (4096, 128), (65536, 2), (32768, 70)];
    let others = [(20, 2), (33, 2), (257, 14), (3072, 128), (32769, 2), (65535, 3)];
    for (n, t) in powers.into_iter().chain(others) {
        let pair = Pair::new(n, t);
        for &codec in CodecKind::ALL {
            let file = pair.encrypt(codec, 1, &plaintext);
            assert!(pair.decrypt(&file).unwrap() == plaintext, "{n},{t} {codec}");
        }
    }
}

#[test]
fn framing_and_the_ends_of_strips_cost_under_half_a_percent() {
    let plaintext = random(4, 1 << 20);
    for (n, t) in [(1024, 50), (2048, 29), (4096, 9), (4096, 128)] {
        let codec = nieder_constant_weight::Codec::new(CodecKind::Linear, n, t).unwrap();
        let bare = codec.encode(&plaintext).len() as f64 * f64::from(n.ilog2()) * t as f64 / 8.0;
        let file = Pair::new(n, t).encrypt(CodecKind::Linear, 2, &plaintext);
        assert!(file.len() as f64 / bare < 1.005, "{n},{t}: {} against {bare}", file.len());
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_an_error() {
    for pair in [Pair::new(256, 3), Pair::new(300, 3)] {
        let file = pair.encrypt(CodecKind::Linear, 1, b"a short file");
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
}

#[test]
fn chunks_verify_only_in_their_own_place() {
    let pair = Pair::new(256, 8);
    let split = |file: Vec<u8>| {
        let mut rest = &file[..];
        let part = |record: &Vec<u8>| rest.split_off(..record.len() + 4).unwrap().to_vec();
        records(&file).iter().map(part).collect::<Vec<_>>()
    };
    let mut parts = split(pair.encrypt(CodecKind::Pow2, 2, &random(5, 2 * CHUNK + 9)));
    parts.push(split(pair.encrypt(CodecKind::Pow2, 2, &random(6, 2 * CHUNK + 9))).swap_remove(2));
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
    let file = pair.encrypt(CodecKind::Linear, 1, &random(7, 300));
    assert_eq!(with_checksums(&records(&file)), file);
    let message = |record: usize, at: usize, bytes: &[u8]| {
        let mut records = records(&file);
        records[record][at..at + bytes.len()].copy_from_slice(bytes);
        pair.decrypt(&with_checksums(&records)).unwrap_err().to_string()
    };
    for (record, at, bytes, expected) in [
        (0, 14, &b"3"[..], "newer"),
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

#[test]
fn a_wrong_size_in_version_2_is_an_error() {
    let pair = Pair::new(1000, 11);
    let file = pair.encrypt(CodecKind::Linear, 1, &random(8, 300));
    assert_eq!(with_checksums(&records(&file)), file);
    for (n, t, expected) in [
        (0u16, 11, "from 16 to 65536"),
        (19, 2, "at least 20"),
        (1000, 51, "from 2 to 50"),
        (1024, 11, "stored in version 1"),
        (1001, 11, "wrong key"),
    ] {
        let mut records = records(&file);
        records[0].splice(16..19, n.to_be_bytes().into_iter().chain([t]));
        let message = pair.decrypt(&with_checksums(&records)).unwrap_err().to_string();
        assert!(message.contains(expected), "{n},{t}: {message}");
    }
}
