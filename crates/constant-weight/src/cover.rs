//! Cover's enumerative index (1973): the word p₁ < … < pₜ has the rank Σ C(pⱼ, j).
//!
//! ```
//! use nieder_constant_weight::{BigUint, cover::Ranker};
//!
//! let mut ranker = Ranker::new(6, 3)?;
//! assert_eq!(ranker.rank(&[1, 3, 4])?, BigUint::from(1 + 3 + 4u8));
//! assert_eq!(ranker.unrank(&[BigUint::from(8u8)])?, [1, 3, 4]);
//! # Ok::<(), nieder_constant_weight::Error>(())
//! ```

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use crate::combinatorial::Combinatorial;
use crate::error::{Error, check_word};

/// Ranks and unranks words of one size. Once enough have come to repay it, it
/// builds the table that [`Kind::Combinatorial`](crate::Kind::Combinatorial) uses.
#[derive(Clone)]
pub struct Ranker {
    method: Combinatorial,
    /// How many more words go without the table. `None` if none is left to build.
    before_table: Option<usize>,
}

impl Ranker {
    /// For words of length `n` with `t` ones.
    ///
    /// # Errors
    /// Unless t ≤ n < 2^32.
    pub fn new(n: usize, t: usize) -> Result<Self, Error> {
        let length = u32::try_from(n).ok().filter(|_| t <= n).ok_or(Error::Parameters { n, t })?;
        // A level of the table has about n entries, and a coefficient takes about t products.
        let before_table = (0 < t && t < n).then(|| n / t);
        Ok(Self { method: Combinatorial::without_table(length, t as u32), before_table })
    }

    /// C(n, t), the number of words.
    pub fn count(&self) -> &BigUint {
        &self.method.count
    }

    /// The rank of a word.
    ///
    /// # Errors
    /// Unless it is `t` ascending positions below `n`.
    pub fn rank(&mut self, word: &[u32]) -> Result<BigUint, Error> {
        check_word(self.method.n as usize, self.method.formulas.len(), word)?;
        self.expect(1);
        Ok(self.method.rank(word))
    }

    /// The words that have these ranks, one after another. It is at its fastest on 64 or more.
    ///
    /// # Errors
    /// If a rank is not below [`count`](Self::count).
    pub fn unrank(&mut self, ranks: &[BigUint]) -> Result<Vec<u32>, Error> {
        if ranks.iter().any(|rank| rank >= self.count()) {
            return Err(Error::Rank);
        }
        let mut words = vec![0; ranks.len() * self.method.formulas.len()];
        if !words.is_empty() {
            self.expect(ranks.len());
            self.method.unrank(ranks, &mut words);
        }
        Ok(words)
    }

    fn expect(&mut self, words: usize) {
        let Some(left) = self.before_table else { return };
        self.before_table = left.checked_sub(words);
        if self.before_table.is_none() {
            self.method.add_table();
        }
    }
}
