use nieder_constant_weight::Kind;
use nieder_reference::sendrier;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) fn reference(kind: Kind) -> sendrier::Codec {
    sendrier::Codec::named(kind.name()).expect("the reference has every codec")
}

pub(crate) fn reference_words(kind: Kind, n: usize, t: usize, message: &[u8]) -> Vec<Vec<u32>> {
    let words = reference(kind).words(n, t, message);
    words.iter().map(|word| word.iter().map(|&p| p as u32).collect()).collect()
}

/// A word as the reference takes it.
pub(crate) fn wide(word: &[u32]) -> Vec<usize> {
    word.iter().map(|&p| p as usize).collect()
}

/// Every word of length `n` and weight `t`, in dictionary order.
pub(crate) fn all_words(n: u32, t: u32) -> Vec<Vec<u32>> {
    let masks = (0..1u32 << n).filter(|mask| mask.count_ones() == t);
    let mut words: Vec<Vec<_>> =
        masks.map(|mask| (0..n).filter(|i| mask >> i & 1 == 1).collect()).collect();
    words.sort();
    words
}

pub(crate) fn random_bytes(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// Random bytes, zeros, ones, mostly ones, and runs of all of these.
pub(crate) fn messages(seed: u64, len: usize) -> [Vec<u8>; 5] {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let dense = (0..len).map(|_| rng.random::<u8>() | rng.random::<u8>() | rng.random::<u8>());
    let kinds = [random_bytes(seed, len), vec![0; len], vec![0xff; len], dense.collect()];
    let mut runs = Vec::new();
    while runs.len() < len {
        let end = len.min(runs.len() + rng.random_range(1..40));
        runs.extend_from_slice(&kinds[rng.random_range(0..4)][runs.len()..end]);
    }
    let [random, zeros, ones, dense] = kinds;
    [random, zeros, ones, dense, runs]
}
