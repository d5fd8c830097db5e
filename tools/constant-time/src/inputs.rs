//! Secrets and ciphertexts of chosen kinds, made through the KEM's public interface.

use nieder_kem::{Ciphertext, CompactKey, ParameterSet, PublicKey};
use rand_core::Rng;
use shake::{ExtendableOutput, Shake256, Update, XofReader};

use crate::Source;

/// The specification's m, n and t.
#[derive(Clone, Copy)]
pub struct Shape {
    m: usize,
    n: usize,
    pub t: usize,
}

impl Shape {
    pub fn of(set: ParameterSet) -> Self {
        let (n, t) = set.name().trim_matches(char::is_alphabetic).split_at(4);
        let (n, t): (usize, usize) = (n.parse().unwrap(), t.parse().unwrap());
        Self { m: n.next_power_of_two().ilog2() as usize, n, t }
    }

    /// The bytes that one attempt of FixedWeight asks for.
    pub fn samples_len(self) -> usize {
        if self.n == 1 << self.m { 2 * self.t } else { 4 * self.t }
    }

    /// The seed that key generation restarts with.
    fn next_seed(self, seed: &[u8; 32]) -> [u8; 32] {
        let mut bytes = vec![0; self.n / 8 + (4 << self.m) + 2 * self.t + 32];
        Shake256::default().chain([64]).chain(seed).finalize_xof().read(&mut bytes);
        *bytes.last_chunk().unwrap()
    }
}

/// A seed from which key generation restarts never for an `f` set, and once for another.
///
/// The restart is all but surely for a matrix that proves singular in its last block of columns.
pub fn seed_with_fixed_restarts(set: ParameterSet, rng: &mut impl Rng) -> [u8; 32] {
    loop {
        let mut seed = [0; 32];
        rng.fill_bytes(&mut seed);
        let accepted = *CompactKey::from_seed(set, &seed).1.as_bytes().first_chunk().unwrap();
        if set.name().ends_with('f') {
            return accepted;
        }
        while seed != accepted {
            let next = Shape::of(set).next_seed(&seed);
            if next == accepted {
                return seed;
            }
            seed = next;
        }
    }
}

/// Randomness with which FixedWeight does not restart.
pub fn accepted_samples(pk: &PublicKey, rng: &mut impl Rng) -> Vec<u8> {
    let mut last = Vec::new();
    pk.encapsulate(&mut Source(|out: &mut [u8]| {
        rng.fill_bytes(out);
        last = out.to_vec();
    }));
    last
}

/// The syndrome of a random error vector, whose weight is t − 1, t or t + 1.
///
/// The public matrix starts with I, so flipping one of the first mt bits of the vector flips the
/// same bit of its syndrome. The vector is a valid one but for such a bit.
pub fn of_weight(pk: &PublicKey, weight: usize, rng: &mut impl Rng) -> Ciphertext {
    let Shape { m, n, t } = Shape::of(pk.set());
    assert!(weight.abs_diff(t) <= 1);
    let mut positions = Vec::new();
    while positions.len() < weight.max(t) {
        let first_of_too_few = positions.is_empty() && weight < t;
        let position = rng.next_u32() as usize % if first_of_too_few { m * t } else { n };
        if !positions.contains(&position) {
            positions.push(position);
        }
    }
    let flipped = positions.iter().position(|&position| position < m * t).expect("one of t is low");
    let bit = if weight > t { positions.remove(flipped) } else { positions[flipped] };

    let samples = |out: &mut [u8]| {
        for (sample, &position) in out.as_chunks_mut().0.iter_mut().zip(positions.iter().cycle()) {
            *sample = (position as u16).to_le_bytes();
        }
    };
    let mut bytes = pk.encapsulate(&mut Source(samples)).0.as_bytes().to_vec();
    bytes[bit / 8] ^= u8::from(weight != t) << (bit % 8);
    Ciphertext::from_bytes(pk.set(), &bytes).unwrap()
}

/// Nine ciphertexts: accepted ones between each kind of rejected one.
pub fn ciphertexts(pk: &PublicKey, rng: &mut impl Rng) -> Vec<Ciphertext> {
    let (set, t) = (pk.set(), Shape::of(pk.set()).t);
    let mut list = [t, t - 1, t + 1, t, t, t, t, t, t].map(|weight| of_weight(pk, weight, rng));
    let mut change = |index: usize, edit: fn(&mut [u8])| {
        let mut bytes = list[index].as_bytes().to_vec();
        edit(&mut bytes);
        list[index] = Ciphertext::from_bytes(set, &bytes).unwrap();
    };
    // No error at all.
    change(4, |bytes| bytes.fill(0));
    // A wrong confirmation, where the set has one.
    change(6, |bytes| *bytes.last_mut().unwrap() ^= 1);
    // Far from any word of weight t.
    change(8, |bytes| bytes[..32].reverse());
    list.into()
}
