//! Goppa codes: each back end's batch decoder against Patterson's algorithm, and public keys.
#![no_main]

use std::collections::{BTreeSet, HashMap};
use std::sync::{LazyLock, Mutex};

use nieder_fuzz::{pick, rng, seed, stretched};
use nieder_goppa::{Error, Params, PublicKey, SecretKey, keypair};
use nieder_simd::Backend;
use rand::Rng;

nieder_fuzz::target!();

/// m, n and t: the smallest fields, shortened codes, and the paper's.
const CODES: [[usize; 3]; 14] = [
    [3, 8, 2],
    [4, 16, 3],
    [5, 27, 4],
    [6, 64, 5],
    [8, 256, 2],
    [8, 256, 16],
    [9, 500, 7],
    [10, 1024, 50],
    [11, 2048, 29],
    [12, 4096, 9],
    [13, 1000, 6],
    [14, 16384, 3],
    [15, 300, 10],
    [16, 65536, 9],
];

/// The same key on each back end, made on first use.
type Keys = HashMap<Params, Vec<(PublicKey, SecretKey)>>;
static KEYS: LazyLock<Mutex<Keys>> = LazyLock::new(Mutex::default);

fn seeds() -> Vec<Vec<u8>> {
    let (mut rng, mut seeds) = (rng(), Vec::new());
    for (code, [_, _, t]) in (0..).zip(CODES) {
        let mut positions = vec![0; 4 * t];
        rng.fill_bytes(&mut positions);
        seeds.extend([0, 1].map(|raw| seed(&[code, raw, 0], &positions)));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[code, raw, repeats], data) = data.split_first_chunk()?;
    let [m, n, t] = *pick(&CODES, code);
    // A batch under a long code costs as much as a hundred under a short one.
    if n > 256 && !crc32fast::hash(data).is_multiple_of(32) {
        return None;
    }
    let params = Params::new(m, n, t).unwrap();
    let mut keys = KEYS.lock().unwrap();
    let keys = keys
        .entry(params)
        .or_insert_with(|| Backend::in_turn().map(|_| keypair(params, &[1; 32])).collect());
    let (public, secret) = &keys[0];

    let bits = params.syndrome_bits();
    let records = data.chunks_exact(2 * t).take(8);
    let cases: Vec<_> = records.map(|record| case(public, secret, record, raw & 1 == 1)).collect();
    // Past 512, the syndromes take a second batch.
    let count = if repeats > 0xf0 { 512 + usize::from(repeats & 15) } else { cases.len() };
    let cases: Vec<_> = cases.iter().cycle().take(count).collect();
    let mut packed = vec![0; (cases.len() * bits).div_ceil(8)];
    for (index, (syndrome, _)) in cases.iter().enumerate() {
        for bit in (0..bits).filter(|bit| syndrome[bit / 8] & 0x80 >> (bit % 8) != 0) {
            packed[(index * bits + bit) / 8] |= 0x80 >> ((index * bits + bit) % 8);
        }
    }
    let expected = match cases.iter().position(|(_, word)| word.is_none()) {
        Some(index) => Err(Error::Undecodable { index }),
        None => Ok(cases.iter().flat_map(|(_, word)| word.clone().unwrap()).collect::<Vec<_>>()),
    };
    for ((public, secret), _) in keys.iter().zip(Backend::in_turn()) {
        let mut words = Vec::new();
        let result = secret.decode_batch(&packed, cases.len(), &mut words);
        assert_eq!(result.map(|()| words.clone()), expected);
        let mut again = Vec::new();
        public.syndromes(&words, &mut again).unwrap();
        assert!(if expected.is_ok() { again == packed } else { words.is_empty() });
    }

    if n <= 64 {
        let bytes = stretched(data, params.public_key_bytes());
        assert!(
            PublicKey::from_bytes(params, &bytes).ok().is_none_or(|key| key.to_bytes() == bytes)
        );
        let message = secret.decrypt_mceliece(&stretched(data, n.div_ceil(8))).ok()?;
        let ciphertext = public.encrypt_mceliece(&message, &mut rng()).unwrap();
        assert_eq!(secret.decrypt_mceliece(&ciphertext).unwrap(), message);
    }
    Some(())
}

/// A syndrome, and the word that Patterson's algorithm finds. Unless `raw`, the record holds t
/// positions. Equal ones cancel, which gives the words of too low a weight that chance never would.
fn case(
    public: &PublicKey,
    secret: &SecretKey,
    record: &[u8],
    raw: bool,
) -> (Vec<u8>, Option<Vec<u32>>) {
    let params = public.params();
    let mut syndrome = Vec::new();
    if raw {
        let len = params.syndrome_bits().div_ceil(8);
        syndrome.extend(&record[..len]);
        syndrome[len - 1] &= 0xff << (8 * len - params.syndrome_bits());
        let word = secret.decode(&syndrome).ok();
        assert!(word.iter().all(|word| public.syndrome(word).unwrap() == syndrome));
        return (syndrome, word);
    }
    let position = |pair: &[u8; 2]| (usize::from(u16::from_le_bytes(*pair)) % params.n()) as u32;
    let positions: Vec<u32> = record.as_chunks().0.iter().map(position).collect();
    public.syndromes(&positions, &mut syndrome).unwrap();
    let word = Vec::from_iter(BTreeSet::from_iter(positions));
    let word = (word.len() == params.t()).then_some(word);
    assert_eq!(secret.decode(&syndrome).ok(), word);
    (syndrome, word)
}
