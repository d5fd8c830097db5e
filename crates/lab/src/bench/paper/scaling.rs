//! `nieder bench scaling`: the paper's main claim, that its coding is linear in the length of a
//! block where the combinatorial one is quadratic.

use nieder_constant_weight::{Codec, Kind};
use nieder_reference::{bits, sendrier};
use serde_json::json;

use super::claims::{Claim, verdicts};
use super::{Setup, plain};
use crate::bench::{Report, cpu, figure::Figure, random, view::view, watched};
use crate::{Result, extend, log2_binomial};

/// n is 128t, so that a block grows in proportion to t.
pub(super) const WEIGHTS: [usize; 6] = [16, 32, 64, 128, 256, 512];

/// From §I, §II-C and §III-E. Both exponents may be a quarter off.
const CLAIMS: [Claim; 4] = [
    Claim::about(2.0, "exponent", Kind::Combinatorial, "is quadratic or worse").or_more(1.75),
    Claim::about(1.0, "exponent", Kind::Linear, "has the exponent 1"),
    Claim::about(1.0, "exponent", Kind::Pow2, "has the exponent 1"),
    Claim::about(2.0, "calls_over_t", Kind::Linear, "makes 2t calls a word"),
];

const COLUMNS: [(&str, &str); 5] = [
    ("n, t", "{n}, {t}"),
    ("log2 C", "{log2_binomial:~}"),
    ("µs a word", "{word_us:~}"),
    ("range", "{word_us:range}"),
    ("calls a word", "{calls_per_word:~}"),
];

/// Times the plain method on the start of the data. There is a row for each codec at each size.
pub(crate) fn run(codecs: &[Kind], setup: &Setup) -> Result<Report> {
    let (cpu, mut rows, mut found) = (cpu(), Vec::new(), Vec::new());
    let mut text = vec![format!("CPU: {cpu}\nThe plain method codes random bits, on one thread.")];
    for codec in watched(codecs, Kind::to_string) {
        let (mut curve, mut points, mut calls_over_t) = (Vec::new(), Vec::new(), Vec::new());
        for t in WEIGHTS {
            let (n, bits, calls) = (128 * t, log2_binomial(128 * t, t), calls(codec, t)?);
            let time =
                plain::measure(&Codec::new(codec, n, t)?, None, &setup.data, setup.runs)?.word;
            let mean = (!calls.is_empty()).then(|| calls.iter().sum::<f64>() / calls.len() as f64);
            let mut row = json!({ "n": n, "t": t, "log2_binomial": bits, "calls_per_word": mean });
            Figure::record(Some(time), "word_us", &mut row);
            curve.push(row);
            points.push((bits.ln(), time));
            calls_over_t.extend(calls.iter().map(|calls| calls / t as f64));
        }
        let (slope, mut shared) = (exponent(&points), json!({ "codec": codec.name(), "cpu": cpu }));
        let calls = (!calls_over_t.is_empty()).then(|| Figure::of(calls_over_t, 1));
        for (name, ours) in [("exponent", Some(slope)), ("calls_over_t", calls)] {
            let tested = CLAIMS.into_iter().find(|c| (c.codec, c.name) == (codec, name)).zip(ours);
            Figure::record(ours, name, &mut shared);
            shared[format!("verdict_{name}")] = tested.map(|(c, ours)| c.verdict(ours)).into();
            found.extend(tested);
        }
        curve.iter_mut().for_each(|row| extend(row, shared.clone()));
        let table = view(COLUMNS, &curve);
        text.push(format!("{codec}: time grows as (log2 C)^{:.2}\n{table}", slope.median));
        rows.extend(curve);
    }
    text.push(verdicts("the paper's claims", &found));
    Ok(Report { paragraphs: text, rows })
}

/// The slope of log time over log bits, by least squares. That is a weighted sum of the former, so it
/// is least where every time is at the end of its range that flattens the line.
fn exponent(points: &[(f64, Figure)]) -> Figure {
    let mean = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    let squares: f64 = points.iter().map(|(x, _)| (x - mean).powi(2)).sum();
    let term = |&(x, time): &(f64, Figure)| {
        let [a, b, c] = [time.low, time.median, time.high].map(|y| (x - mean) * y.ln() / squares);
        Figure { low: a.min(c), median: b, high: a.max(c), ..time }
    };
    points.iter().map(term).fold(Figure::exact(0.0), Figure::plus)
}

/// Runs the reference's `BtoCW` on seeded bits. It asks for one d in each call that reads any.
/// These are the calls for each of some words; `combinatorial` makes none.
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
        calls
    };
    Ok((0..4096 / t).map(word).collect())
}
