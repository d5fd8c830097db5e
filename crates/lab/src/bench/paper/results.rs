//! The rows of the paper suite, the ratios between them, and their JSON.

use nieder_constant_weight::{Codec, Kind};
use nieder_file::{SecretKey, hazmat::paper_public_code};
use nieder_simd::Backend;
use serde_json::{Value, json};

use super::claims::{Claim, Gain};
use super::published::Published;
use super::{fast, plain};
use crate::Result;
use crate::bench::{cpu, sample::Sample};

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
    /// The run whose rate is the median. Its figures stay together, so that they agree.
    pub(super) plain: plain::Figures,
    pub(super) plain_mbit_s: Sample,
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
        let key = paper_public_code(&pair.1)?;
        let plain = (0..runs).map(|_| plain::measure(&codec, &key, data));
        let mut plain = plain.collect::<Result<Vec<_>>>()?;
        plain.sort_by(|a, b| a.mbit_s.total_cmp(&b.mbit_s));
        let plain_mbit_s = plain.iter().map(|run| run.mbit_s).collect();
        Ok(Self { n, t, codec: kind, fast, plain: plain.swap_remove(runs / 2), plain_mbit_s })
    }

    pub(super) fn size(&self) -> String {
        format!("{}, {}", self.n, self.t)
    }

    /// The rates that are timed in each run, with their names.
    pub(super) fn rates(&self) -> [(&str, &Sample); 3] {
        let fast = &self.fast;
        [
            ("encrypt", &fast.encrypt_mbit_s),
            ("plain", &self.plain_mbit_s),
            ("decrypt", &fast.decrypt_mbit_s),
        ]
    }

    pub(super) fn published(&self) -> Published {
        Published::of(self.codec, self.n, self.t)
    }

    /// Against the paper's rate: our machine and our method together.
    pub(super) fn speed_up(&self) -> Option<f64> {
        Some(self.fast.encrypt_mbit_s.median() / self.published().mbit_s?)
    }

    /// Against the paper's method on this machine.
    pub(super) fn speed_up_over_plain(&self) -> f64 {
        self.fast.encrypt_mbit_s.median() / self.plain.mbit_s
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

    pub(super) fn gain(&self, row: &Row) -> Option<Gain> {
        let base = &self.beside(row, Kind::Combinatorial)?.plain;
        (row.codec != Kind::Combinatorial).then(|| Gain {
            overall: row.plain.mbit_s / base.mbit_s,
            coding: row.plain.coding_mbit_s / base.coding_mbit_s,
        })
    }

    /// What each row was measured on, as "20 MB of random data".
    pub(super) fn data(&self) -> String {
        let source = if self.input.is_some() { "the input" } else { "random data" };
        format!("{} MB of {source}", self.bytes as f64 / 1e6)
    }

    pub(super) fn json(&self) -> Vec<Value> {
        let cpu = cpu();
        let object = |row: &Row| {
            let (fast, plain, paper, gain) =
                (&row.fast, &row.plain, row.published(), self.gain(row));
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
                "plain_bytes": plain.bytes,
                "plain_coding_over_syndromes": plain.coding_over_syndromes,
                "plain_gain_overall": gain.map(|gain| gain.overall),
                "plain_gain_coding": gain.map(|gain| gain.coding),
                "paper_mbit_s": paper.mbit_s,
                "paper_bits_min": paper.bits.map(|bits| bits.min),
                "paper_bits_max": paper.bits.map(|bits| bits.max),
                "paper_bits_mean": paper.bits.map(|bits| bits.mean),
                "paper_efficiency": paper.bits.map(|bits| bits.efficiency),
                "paper_coding_over_syndromes": paper.coding_over_syndromes,
                "paper_gain_overall": paper.gain_overall,
                "paper_gain_coding": paper.gain_coding,
                "bytes": self.bytes,
                "input": self.input,
                "cpu": cpu,
                "backend": Backend::current().name(),
                "threads": self.threads,
                "runs": self.runs,
            });
            for (name, rate) in row.rates() {
                for (suffix, quarters) in [("", 2), ("_min", 0), ("_max", 4)] {
                    object[format!("{name}_mbit_s{suffix}")] = rate.quartile(quarters).into();
                }
            }
            for claim in Claim::ALL {
                object[format!("verdict_{}", claim.name())] =
                    claim.judge(&paper, plain, gain).map(|found| found.verdict()).into();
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
