//! Runs the reference's information-set decoder until it finds a word, and foretells how long for.

use nieder_goppa::{Params, PublicKey};
use nieder_reference::{bits, information_set, matrix::Matrix};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::log2_binomial;

/// The expected work for one word.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Orders of the columns.
    pub tries: f64,
    /// On one core of a recent PC. It is a model, so that every machine takes the same sizes.
    pub seconds: f64,
}

impl Effort {
    /// For a key of this size.
    pub fn of(size: Params) -> Self {
        let (n, t, r, k) = (size.n(), size.t(), size.syndrome_bits(), size.message_bits());
        // A try succeeds if at most two of the word's ones lie outside the identity.
        let chance =
            |p| (log2_binomial(k, p) + log2_binomial(r, t - p) - log2_binomial(n, t)).exp2();
        let tries = 1.0 / (0..=k.min(2)).map(chance).sum::<f64>();
        // The nanoseconds for each bit of the matrix, and for each 64 bits of each pair of columns,
        // were fitted on an AMD EPYC.
        let (matrix, pairs) = ((r * n) as f64, (k as f64).powi(2) / 2.0 * r.div_ceil(64) as f64);
        Self { tries, seconds: tries * (14.0 * matrix + 7.0 * pairs) * 1e-9 }
    }

    /// The tries after which a word that exists is all but certain to have been found. The constant
    /// serves tiny codes, in which some words are much harder to hit than the average.
    pub fn most_tries(self) -> u64 {
        (25.0 * self.tries + 200.0) as u64
    }
}

/// Decodes under one public key.
pub struct Cracker {
    matrix: Matrix,
    size: Params,
    rng: ChaCha8Rng,
}

/// How a search ended.
pub enum Outcome {
    /// The positions of the word.
    Word(Vec<usize>),
    /// A vector of fewer than t ones has this syndrome. So no word has, since the two would differ
    /// by a codeword of fewer than 2t ones.
    Lighter(usize),
    /// Nothing in [`Effort::most_tries`].
    NotFound,
}

impl Cracker {
    /// Its orders are seeded, so the same input always takes the same tries.
    pub fn new(key: &PublicKey) -> Self {
        let (size, columns) = (key.params(), bits::from_bytes_msb(&key.to_bytes()));
        let (r, stride) = (size.syndrome_bits(), size.syndrome_bits().next_multiple_of(8));
        let entry = |i, j| if j < r { i == j } else { columns[(j - r) * stride + i] };
        Self {
            matrix: Matrix::from_fn(r, size.n(), entry),
            size,
            rng: SeedableRng::seed_from_u64(0),
        }
    }

    /// Searches for the word of a syndrome, packed as a key packs it. Calls `tried` after each try.
    pub fn crack(&mut self, syndrome: &[u8], tried: &dyn Fn()) -> Outcome {
        let (syndrome, t) = (bits::from_bytes_msb(syndrome), self.size.t());
        let mut order: Vec<usize> = (0..self.size.n()).collect();
        for _ in 0..Effort::of(self.size).most_tries() {
            order.shuffle(&mut self.rng);
            match information_set::attempt(&self.matrix, &syndrome, t, &order) {
                Some(word) if word.len() == t => return Outcome::Word(word),
                Some(lighter) => return Outcome::Lighter(lighter.len()),
                None => tried(),
            }
        }
        Outcome::NotFound
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_tries_are_about_as_many_as_foretold() {
        let size = Params::new(7, 128, 5).unwrap();
        let (key, _) = nieder_goppa::keypair(size, &[1; 32]);
        let (mut cracker, failures, words) = (Cracker::new(&key), Cell::new(0), 100);
        for first in 0..words {
            let word = [0, 3, 9, 14, 27].map(|gap| first + gap);
            let found =
                cracker.crack(&key.syndrome(&word).unwrap(), &|| failures.update(|n| n + 1));
            assert!(matches!(found, Outcome::Word(found) if found == word.map(|p| p as usize)));
        }
        let ratio = f64::from(failures.get() + words) / f64::from(words) / Effort::of(size).tries;
        assert!((0.7..1.4).contains(&ratio), "{ratio}");
    }
}
