//! The code of a lesson and its public matrix, and the sizes that a lesson takes.

use nieder_file::KeyKind;
use nieder_reference::{bits, goppa::Code, matrix::Matrix, mceliece, niederreiter};

/// The reference takes tens of seconds at this many rows. Every code up to n = 4096 has fewer.
pub(super) const MOST_ROWS: usize = 4096;

/// A Goppa code, and the reduced form H of its parity-check matrix.
pub struct Key {
    pub(super) code: Code,
    /// H. It has no rows of zeros, so a user's code may give it fewer than mt.
    pub(super) public: Matrix,
    /// The columns of H that make the identity. Only in a user's code may they not be the first.
    pub(super) pivots: Vec<usize>,
    /// `None` for a user's code.
    pub(super) seed: Option<[u8; 32]>,
}

/// Says why no lesson has a code of length `n` that corrects `t` errors, or else gives its m.
pub fn check_size(n: usize, t: usize) -> Result<usize, String> {
    if !(1..=1 << 16).contains(&n) || t == 0 {
        return Err("N must be from 1 to 65536, and T at least 1".into());
    }
    let m = n.next_power_of_two().ilog2().max(2) as usize;
    match m.saturating_mul(t) {
        rows if rows >= n => Err(format!(
            "there is no such code: over GF(2^{m}) it would have mT = {rows} parity checks, and \
             needs fewer than N = {n}"
        )),
        _ if t == 1 && n == 1 << m => Err(format!(
            "there is no such code: a g of degree 1 has a root, which leaves only {} elements of \
             GF(2^{m}) for the support",
            n - 1
        )),
        ..=MOST_ROWS => Ok(m),
        rows => Err(format!("mT is {rows}, and the limit is {MOST_ROWS}: the reference is slow")),
    }
}

impl Key {
    /// The code that `seed` stands for. Where a paper key may have this size, it is that key's.
    pub fn from_seed(n: usize, t: usize, seed: [u8; 32]) -> crate::Result<Self> {
        let m = check_size(n, t).map_err(crate::Error::new)?;
        let (public, code) = niederreiter::keygen(m, n, t, &seed);
        Ok(Self { code, public, pivots: (0..m * t).collect(), seed: Some(seed) })
    }

    pub(super) fn from_code(code: Code) -> Self {
        let mut reduced = code.parity_check_matrix();
        let pivots = reduced.reduce();
        let public = Matrix::from_fn(pivots.len(), code.n(), |i, j| reduced.get(i, j));
        Self { code, public, pivots, seed: None }
    }

    /// The most bytes that one word or one codeword can take from a message.
    pub fn most_bytes(&self) -> usize {
        // A word has fewer than n skips of one bit, and t ones of at most 1 + m bits.
        (self.code.n() + self.code.t() * (1 + self.code.field.m())).div_ceil(8)
    }

    pub(super) fn is_paper_key(&self) -> bool {
        self.seed.is_some() && KeyKind::paper(self.code.n(), self.code.t()).is_ok()
    }

    /// Whether H = (I | T).
    pub(super) fn is_systematic(&self) -> bool {
        self.pivots.iter().copied().eq(0..self.pivots.len())
    }

    /// The places outside the identity, where a codeword holds its message.
    pub(super) fn message_places(&self) -> Vec<usize> {
        (0..self.code.n()).filter(|j| self.pivots.binary_search(j).is_err()).collect()
    }

    /// The bits of `vector` at those places.
    pub(super) fn message_in(&self, vector: &[bool]) -> Vec<bool> {
        self.message_places().into_iter().map(|j| vector[j]).collect()
    }

    /// A vector with this syndrome: its bits under the identity, and zeros elsewhere.
    pub(super) fn vector_of(&self, syndrome: &[bool]) -> Vec<bool> {
        let ones: Vec<usize> = bits::ones(syndrome).into_iter().map(|i| self.pivots[i]).collect();
        bits::vector(self.code.n(), &ones)
    }

    /// The reference wants the identity on the left, so the columns go there and back.
    pub(super) fn codeword(&self, message: &[bool]) -> Vec<bool> {
        let order = [self.pivots.clone(), self.message_places()].concat();
        let entry = |i, j| self.public.get(i, order[j]);
        let systematic = Matrix::from_fn(self.pivots.len(), order.len(), entry);
        let ones = bits::ones(&mceliece::codeword(&systematic, message));
        bits::vector(order.len(), &ones.into_iter().map(|j| order[j]).collect::<Vec<_>>())
    }
}
