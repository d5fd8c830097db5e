//! The rows of the paper suite, the ratios between them, and their JSON.

use nieder_constant_weight::{Codec, Kind};
use nieder_file::{SecretKey, hazmat::paper_public_code};
use nieder_simd::Backend;
use serde_json::{Value, json};

use super::claims::{CLAIMS, Claim};
use super::published::Published;
use super::{fast, plain};
use crate::Result;
use crate::bench::{cpu, sample::Figure};

/// All that one run of the suite measured.
pub struct Results {
    /// Every size for the first codec, then for the next.
    pub rows: Vec<Row>,
    /// The length of the data.
    pub bytes: usize,
    /// The name of the data, unless it is random.
    pub input: Option<String>,
    /// The threads that encrypted and decrypted it.
    pub threads: usize,
    /// How often each row was timed.
    pub runs: usize,
}

/// One codec at one size.
pub struct Row {
    pub(super) n: usize,
    pub(super) t: usize,
    pub(super) codec: Kind,
    pub(super) fast: fast::Figures,
    pub(super) plain: plain::Figures,
}

impl Row {
    /// Takes `data`, which is not empty, through a paper file and through the plain method.
    pub fn measure(
        kind: Kind,
        (n, t): (usize, usize),
        data: &[u8],
        threads: usize,
        runs: usize,
    ) -> Result<Self> {
        let codec = Codec::new(kind, n, t)?;
        let pair = SecretKey::paper_from_seed(n, t, &[0; 32])?;
        let fast = fast::measure(&codec, &pair, data, threads, runs)?;
        let plain = plain::measure(&codec, Some(&paper_public_code(&pair.1)?), data, runs)?;
        Ok(Self { n, t, codec: kind, fast, plain })
    }

    pub(super) fn size(&self) -> String {
        format!("{}, {}", self.n, self.t)
    }

    /// The rates that are timed here, with their names.
    pub(super) fn rates(&self) -> [(&str, Figure); 3] {
        let fast = &self.fast;
        [
            ("encrypt", fast.encrypt_mbit_s),
            ("plain", self.plain.mbit_s()),
            ("decrypt", fast.decrypt_mbit_s),
        ]
    }

    pub(super) fn published(&self) -> Published {
        Published::of(self.codec, self.n, self.t)
    }

    /// Whether the paper makes this claim of this row.
    pub(super) fn tests(&self, claim: &Claim) -> bool {
        (self.codec, self.n, self.t) == (claim.codec, 2048, 29)
    }

    /// Against the paper's rate: our machine and our method together.
    pub(super) fn speed_up(&self) -> Option<f64> {
        Some(self.fast.encrypt_mbit_s.median / self.published().mbit_s?)
    }

    /// Against the paper's method on this machine.
    pub(super) fn speed_up_over_plain(&self) -> f64 {
        self.fast.encrypt_mbit_s.median / self.plain.mbit_s().median
    }
}

impl Results {
    /// The rows of each codec. None of the groups is empty.
    pub(super) fn by_codec(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.codec == b.codec)
    }

    /// The row of another codec at the size of `row`.
    pub(super) fn beside(&self, row: &Row, codec: Kind) -> Option<&Row> {
        self.rows.iter().find(|other| (other.codec, other.n, other.t) == (codec, row.n, row.t))
    }

    /// Our figure for each of [`CLAIMS`]. The gains are those over `combinatorial`.
    pub(super) fn ratios(&self, row: &Row) -> [Option<Figure>; 3] {
        let base = self.beside(row, Kind::Combinatorial).filter(|base| base.codec != row.codec);
        [
            Some(row.plain.coding.over(row.plain.syndromes)),
            base.map(|base| row.plain.mbit_s().over(base.plain.mbit_s())),
            base.map(|base| base.plain.coding.over(row.plain.coding)),
        ]
    }

    /// What each row was measured on, as "20 MB of random data".
    pub(super) fn data(&self) -> String {
        let source = if self.input.is_some() { "the input" } else { "random data" };
        format!("{} MB of {source}", self.bytes as f64 / 1e6)
    }

    pub(super) fn json(&self) -> Vec<Value> {
        let cpu = cpu();
        let object = |row: &Row| {
            let (fast, paper) = (&row.fast, row.published());
            let mut object = json!({
                "n": row.n,
                "t": row.t,
                "codec": row.codec.name(),
                "bits_min": fast.bits.min,
                "bits_max": fast.bits.max,
                "bits_mean": fast.bits.mean,
                "log2_binomial": fast.log2_binomial,
                "efficiency": fast.bits.efficiency,
                "speed_up": row.speed_up(),
                "speed_up_over_plain": row.speed_up_over_plain(),
                "word_share": fast.word_share,
                "syndrome_share": 1.0 - fast.word_share,
                "plain_bytes": row.plain.bytes,
                "paper_mbit_s": paper.mbit_s,
                "paper_bits_min": paper.bits.map(|bits| bits.min),
                "paper_bits_max": paper.bits.map(|bits| bits.max),
                "paper_bits_mean": paper.bits.map(|bits| bits.mean),
                "paper_efficiency": paper.bits.map(|bits| bits.efficiency),
                "bytes": self.bytes,
                "input": self.input,
                "cpu": cpu,
                "backend": Backend::current().name(),
                "threads": self.threads,
                "runs": self.runs,
            });
            for (name, rate) in row.rates() {
                Figure::record(Some(rate), &format!("{name}_mbit_s"), &mut object);
            }
            for (claim, ours) in CLAIMS.into_iter().zip(self.ratios(row)) {
                let (name, made) = (claim.name, Some(claim).filter(|claim| row.tests(claim)));
                Figure::record(ours, &format!("plain_{name}"), &mut object);
                object[format!("paper_{name}")] = made.map(|claim| claim.paper).into();
                object[format!("verdict_{name}")] =
                    made.and(ours).map(|ours| claim.verdict(ours)).into();
            }
            object
        };
        self.rows.iter().map(object).collect()
    }
}

/// A rate or a ratio, with decimals while they still tell something.
pub(super) fn rounded(figure: f64) -> String {
    let decimals = [99.95, 0.995, 0.0995].into_iter().filter(|&bound| figure < bound).count();
    format!("{figure:.decimals$}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_small_figure_is_not_rounded_to_zero() {
        let figures = [1306.2, 99.96, 17.34, 0.996, 0.456, 0.0161].map(super::rounded);
        assert_eq!(figures, ["1306", "100", "17.3", "1.0", "0.46", "0.016"]);
    }
}
