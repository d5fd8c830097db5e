//! What it costs to find a word from its syndrome with the public key alone.
//!
//! Both attacks are information-set decoding. An iteration puts the n columns in a random order,
//! and Gaussian elimination makes r of them the identity. `docs/paper-system.md` gives the model.

use std::fmt;

use serde_json::{Value, json};

/// Stern's lists would gain only at the largest sizes from more, and outgrow any memory long before.
const MOST_ONES_IN_A_HALF: usize = 20;

/// Base-2 logarithms of the expected work for one word. It displays as two figures in 62 columns.
#[derive(Clone, Copy, Debug)]
pub struct Strength {
    /// The iterations of Prange's algorithm (1962).
    pub prange_iterations: f64,
    /// The bit operations of Stern's algorithm (1989), with free memory.
    pub stern: f64,
}

impl Strength {
    /// What must be said beside the figures, in lines of at most 62 columns.
    pub const CAVEAT: [&str; 2] = [
        "These are upper bounds on security: better attacks exist, and",
        "attacks on the key are not counted.",
    ];

    /// For a code of length `n` with `r` independent parity checks, where 0 < t ≤ r < n.
    pub fn new(n: usize, r: usize, t: usize) -> Self {
        // Prange needs all t ones among the r columns of the identity.
        let prange_iterations = log2_binomial(n, t) - log2_binomial(r, t);

        // Stern allows p ones in each half of the other columns, and needs none in l of the r. He
        // lists each half's sums of p columns, and checks the pairs that agree in those l rows.
        let (half, elimination) = ((n - r) / 2, (r * r) as f64 / 2.0);
        let cost = |p: usize, l: usize| {
            let list = log2_binomial(half, p);
            let iterations = log2_binomial(n, t) - 2.0 * list - log2_binomial(r - l, t - 2 * p);
            let additions = elimination + 2.0 * list.exp2() + (2.0 * list - l as f64).exp2();
            iterations + (additions * n as f64).log2()
        };
        let choices = (0..=(t / 2).min(half).min(MOST_ONES_IN_A_HALF)).flat_map(|p| {
            // Beyond this, no pair agrees by chance.
            let rows = (2.0 * log2_binomial(half, p)).ceil() as usize;
            (0..=rows.min(r - (t - 2 * p))).map(move |l| cost(p, l))
        });
        Self { prange_iterations, stern: choices.fold(f64::INFINITY, f64::min) }
    }

    /// For a paper key, whose field is the smallest with `n` elements.
    pub fn of_paper_key(n: usize, t: usize) -> Self {
        Self::new(n, n.next_power_of_two().ilog2() as usize * t, t)
    }

    /// The two fields, to two decimals.
    pub fn json(self) -> Value {
        let rounded = |figure: f64| (figure * 100.0).round() / 100.0;
        json!({ "prange_iterations": rounded(self.prange_iterations), "stern": rounded(self.stern) })
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { prange_iterations, stern } = self;
        write!(
            f,
            "2^{stern:.1} bit operations (Stern), 2^{prange_iterations:.1} iterations (Prange)"
        )
    }
}

/// log2 C(n, t), for t ≤ n.
pub fn log2_binomial(n: usize, t: usize) -> f64 {
    (0..t.min(n - t)).map(|i| ((n - i) as f64 / (i + 1) as f64).log2()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prange_needs_every_one_in_the_identity() {
        // C(16, 2) = 120 words, of which C(8, 2) = 28 lie there.
        let found = Strength::of_paper_key(16, 2).prange_iterations;
        assert!((found.exp2() - 120.0 / 28.0).abs() < 1e-9);
    }

    /// The figures are those of `cryptographic_estimators` 2.1.1, for `SDProblem(n, n − mt, t)`.
    #[test]
    fn stern_is_within_two_bits_of_another_estimator() {
        for (n, t, theirs) in [
            (1024, 50, 65.1),
            (2048, 29, 88.8),
            (4096, 9, 55.8),
            (65536, 9, 80.0),
            (256, 8, 27.5),
            (3488, 64, 151.4),
            (8192, 128, 303.2),
            (65536, 128, 607.8),
        ] {
            let ours = Strength::of_paper_key(n, t);
            assert!((ours.stern - theirs).abs() < 2.0, "{n},{t}: {ours}");
            assert!(ours.to_string().len() <= 62, "{ours}");
        }
    }
}
