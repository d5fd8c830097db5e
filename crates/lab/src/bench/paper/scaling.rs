//! `nieder bench scaling`: the paper's main claim, that its coding is linear in the length of a
//! block where the combinatorial one is quadratic.

use nieder_constant_weight::{Codec, Kind};
use nieder_reference::{bits, sendrier};
use serde_json::json;

use super::claims::{Claim, verdicts};
use super::plain;
use super::results::rounded;
use crate::bench::sample::{Figure, Sample};
use crate::bench::{Report, cpu, random};
use crate::table::Table;
use crate::{Result, log2_binomial};

/// n is 128t, so that a block grows in proportion to t.
const WEIGHTS: [usize; 6] = [16, 32, 64, 128, 256, 512];

/// From §I, §II-C and §III-E. Both exponents may be a quarter off.
const CLAIMS: [Claim; 4] = [
    Claim::about(2.0, "exponent", Kind::Combinatorial, "is quadratic or worse").or_more(1.75),
    Claim::about(1.0, "exponent", Kind::Linear, "has the exponent 1"),
    Claim::about(1.0, "exponent", Kind::Pow2, "has the exponent 1"),
    Claim::about(2.0, "calls_over_t", Kind::Linear, "makes 2t calls a word"),
];

/// One codec at each size.
pub struct Curve {
    pub(super) codec: Kind,
    pub(super) points: Vec<Point>,
}

pub(super) struct Point {
    t: usize,
    pub(super) bits: f64,
    /// The microseconds that coding a word takes.
    pub(super) time: Figure,
    /// For each of some words, the recursive calls over t. `combinatorial` makes none.
    calls: Vec<f64>,
}

impl Curve {
    /// Times the plain method on the start of `data`, which is not empty.
    pub fn measure(codec: Kind, data: &[u8], runs: usize) -> Result<Self> {
        let point = |t| {
            let time = plain::measure(&Codec::new(codec, 128 * t, t)?, None, data, runs)?.word;
            Ok(Point { t, bits: log2_binomial(128 * t, t), time, calls: calls(codec, t)? })
        };
        Ok(Self { codec, points: WEIGHTS.into_iter().map(point).collect::<Result<_>>()? })
    }

    /// The slope of log time over log bits, by least squares. That is a weighted sum of the former,
    /// so it is least where every time is at the end of its range that flattens the line.
    pub(super) fn exponent(&self) -> Figure {
        let logs = || self.points.iter().map(|point| point.bits.ln());
        let mean = logs().sum::<f64>() / self.points.len() as f64;
        let squares: f64 = logs().map(|x| (x - mean).powi(2)).sum();
        let term = |(x, &Point { time, .. }): (f64, &Point)| {
            let [a, median, b] =
                [time.low, time.median, time.high].map(|y| (x - mean) * y.ln() / squares);
            Figure { low: a.min(b), median, high: a.max(b), ..time }
        };
        logs().zip(&self.points).map(term).fold(Figure::exact(0.0), Figure::plus)
    }
}

/// Runs the reference's `BtoCW` on seeded bits. It asks for one d in each call that reads any.
fn calls(codec: Kind, t: usize) -> Result<Vec<f64>> {
    let best_d = match codec {
        Kind::Linear => sendrier::best_d,
        Kind::Pow2 => sendrier::best_d_pow2,
        _ => return Ok(Vec::new()),
    };
    let mut stream = bits::from_bytes_msb(&random(1 << 13)?).into_iter();
    let word = |_| {
        let mut calls = 0.0;
        sendrier::BtoCW(128 * t, t, 0, &mut stream, &mut |n, t| (calls += 1.0, best_d(n, t)).1);
        calls / t as f64
    };
    Ok((0..4096 / t).map(word).collect())
}

/// The tables, and a row for each codec at each size.
pub fn report_scaling(curves: &[Curve]) -> Report {
    let (cpu, mut rows, mut found) = (cpu(), Vec::new(), Vec::new());
    let mut paragraphs =
        vec![format!("CPU: {cpu}\nThe plain method codes random bits, on one thread.")];
    for curve @ Curve { codec, points } in curves {
        let (exponent, mut shared) =
            (curve.exponent(), json!({ "codec": codec.name(), "cpu": cpu }));
        let calls = points.iter().flat_map(|point| point.calls.iter().copied());
        let calls = (!points[0].calls.is_empty()).then(|| Sample::from_iter(calls).figure(1));
        for (name, ours) in [("exponent", Some(exponent)), ("calls_over_t", calls)] {
            let claim =
                CLAIMS.into_iter().find(|claim| (claim.codec, claim.name) == (*codec, name));
            Figure::record(ours, name, &mut shared);
            shared[format!("verdict_{name}")] =
                claim.zip(ours).map(|(c, ours)| c.verdict(ours)).into();
            found.extend(claim.zip(ours));
        }
        let mut table = Table::new(["n, t", "log2 C", "µs a word", "range", "calls a word"]);
        for &Point { t, bits, time, ref calls } in points {
            let mean = calls.iter().map(|calls| calls * t as f64).reduce(|a, b| a + b);
            let (mean, mut row) = (mean.map(|sum| sum / calls.len() as f64), shared.clone());
            let [median, low, high] = [time.median, time.low, time.high].map(rounded);
            let (size, count) = (format!("{}, {t}", 128 * t), mean.map_or("-".into(), rounded));
            table.row([size, rounded(bits), median, format!("{low}-{high}"), count]);
            (row["n"], row["t"]) = ((128 * t).into(), t.into());
            (row["log2_binomial"], row["calls_per_word"]) = (bits.into(), mean.into());
            Figure::record(Some(time), "word_us", &mut row);
            rows.push(row);
        }
        paragraphs.push(format!("{codec}: time grows as (log2 C)^{:.2}\n{table}", exponent.median));
    }
    paragraphs.push(verdicts("the paper's claims", &found));
    Report { paragraphs, rows }
}
