//! `nieder bench paper`: the tables and claims of Sendrier's paper, measured again.

mod claims;
mod fast;
mod plain;
pub(crate) mod plot;
pub(crate) mod published;
pub(crate) mod scaling;

use nieder_constant_weight::{Codec, Kind};
use nieder_file::{SecretKey, hazmat::paper_public_code};
use nieder_shell::{About, Result};
use nieder_simd::Backend;
use serde_json::{Value, json};

use self::claims::{CLAIMS, verdicts};
use super::figure::Figure;
use super::view::{cell, view};
use super::{Report, cpu, machine, watched};

const BITS: [(&str, &str); 6] = [
    ("n, t", "{n}, {t}"),
    ("min", "{bits_min} ({paper_bits_min})"),
    ("max", "{bits_max} ({paper_bits_max})"),
    ("mean", "{bits_mean:2} ({paper_bits_mean:1})"),
    ("log2 C", "{log2_binomial:2}"),
    ("efficiency", "{efficiency:4} ({paper_efficiency:4})"),
];
const RATES: [(&str, &str); 7] = [
    ("n, t", "{n}, {t}"),
    ("encrypt", "{encrypt_mbit_s:~} ({paper_mbit_s:~})\n{encrypt_mbit_s:range}"),
    ("speed-up\nover\npaper", "{speed_up:~}x"),
    ("plain", "{plain_mbit_s:~}\n{plain_mbit_s:range}"),
    ("speed-up\nover\nplain", "{speed_up_over_plain:~}x"),
    ("decrypt", "{decrypt_mbit_s:~}\n{decrypt_mbit_s:range}"),
    ("words'\nshare", "{word_share:2}"),
];
const RATIOS: [(&str, &str); 4] = [
    ("the plain method", "{codec} {n}, {t}"),
    ("coding over\nsyndromes", "{plain_coding_over_syndromes:~}x ({paper_coding_over_syndromes})"),
    ("speed over\ncombinatorial", "{plain_gain_overall:~}x ({paper_gain_overall})"),
    ("the same, in\ncoding alone", "{plain_gain_coding:~}x ({paper_gain_coding})"),
];

const LEGEND: &str = "\
The paper's figures are in brackets; it ran on one 2.4 GHz Pentium 4.
min, max, mean    bits per word; log2 C(n,t) bounds the mean for random data
encrypt, decrypt  Mbit/s of plaintext, in memory
plain             the paper's own method on this machine: a word at a time on
                  one thread, with no vector code. It is the median over short
                  pieces of a sample, and its range is their middle half
words' share      of the time that making words and their syndromes takes

The paper's factor of 8 for pow2 includes input and output. Ours is in memory,
so it is set against the 14.2 that the paper's times give without them. Both
gains fall as pow2's coding over syndromes grows, which was 1.6x in the paper.";

/// What every row is measured on, and how.
pub(crate) struct Setup {
    /// It is not empty.
    pub(crate) data: Vec<u8>,
    /// The name of the data, unless it is random.
    pub(crate) input: Option<String>,
    pub(crate) threads: usize,
    pub(crate) runs: usize,
}

/// A row for every size with the first codec, then with the next.
pub(crate) fn run(codecs: &[Kind], sizes: &[(usize, usize)], setup: &Setup) -> Result<Report> {
    let plan = Vec::from_iter(codecs.iter().flat_map(|&c| sizes.iter().map(move |&s| (c, s))));
    let label = |&(codec, (n, t)): &(Kind, (usize, usize))| format!("{codec} {n},{t}");
    let measured = watched(&plan, label).map(|row| measure(row.0, row.1, setup).about(label(&row)));
    let (mut rows, times): (Vec<_>, Vec<_>) = measured.collect::<Result<_>>()?;

    let mut found = Vec::new();
    for ((&(codec, size), row), plain) in plan.iter().zip(&mut rows).zip(&times) {
        // The gains are those over `combinatorial`.
        let base = plan.iter().position(|&other| other == (Kind::Combinatorial, size));
        let base = base.filter(|_| codec != Kind::Combinatorial).map(|i| &times[i]);
        let ratios = [
            Some(plain.coding.over(plain.syndromes)),
            base.map(|base| plain.mbit_s().over(base.mbit_s())),
            base.map(|base| base.coding.over(plain.coding)),
        ];
        for (claim, ours) in CLAIMS.into_iter().zip(ratios) {
            let made = Some(claim).filter(|claim| (codec, size) == (claim.codec, (2048, 29)));
            Figure::record(ours, &format!("plain_{}", claim.name), row);
            row[format!("paper_{}", claim.name)] = json!(made.map(|claim| claim.paper));
            row[format!("verdict_{}", claim.name)] =
                json!(made.and(ours).map(|o| claim.verdict(o)));
            found.extend(made.zip(ours));
        }
    }

    let (machine, data) = (machine(setup.threads), data(&rows[0]));
    let mut text = vec![format!("{machine}\nEach row encrypts, decrypts and compares {data}.")];
    if setup.runs > 1 {
        text.push(cell("A rate is the median of {runs} runs, above their range.", &rows[0]));
    }
    for rows in rows.chunks(sizes.len()) {
        text.push(format!("{}\n{}", published::title(&rows[0]), view(BITS, rows)));
        text.push(view(RATES, rows));
    }
    text.push(view(RATIOS, &rows));
    text.extend((!found.is_empty()).then(|| verdicts("the claims at 2048, 29", &found)));
    text.push(LEGEND.into());
    Ok(Report { paragraphs: text, rows })
}

/// Takes the data through a paper file and through the plain method.
fn measure(kind: Kind, (n, t): (usize, usize), setup: &Setup) -> Result<(Value, plain::Figures)> {
    let (codec, pair) = (Codec::new(kind, n, t)?, SecretKey::paper_from_seed(n, t, &[0; 32])?);
    let key = paper_public_code(&pair.1)?;
    let mut row = json!({
        "n": n,
        "t": t,
        "codec": kind.name(),
        "bytes": setup.data.len(),
        "input": setup.input,
        "cpu": cpu(),
        "backend": Backend::current().name(),
        "threads": setup.threads,
        "runs": setup.runs,
    });
    let mean = fast::words(&codec, &key, &setup.data, &mut row)?;
    let expansion = key.params().syndrome_bits() as f64 / mean;
    let [encrypt, decrypt] = fast::rates(kind, &pair, expansion, setup)?;
    let plain = plain::measure(&codec, Some(&key), &setup.data, setup.runs)?;
    for (name, rate) in [("encrypt", encrypt), ("plain", plain.mbit_s()), ("decrypt", decrypt)] {
        Figure::record(Some(rate), &format!("{name}_mbit_s"), &mut row);
    }
    published::record(kind, (n, t), &mut row);
    // The first is the gain of our machine and our method together, and the second of the method.
    row["speed_up"] = json!(row["paper_mbit_s"].as_f64().map(|paper| encrypt.median / paper));
    row["speed_up_over_plain"] = json!(encrypt.median / plain.mbit_s().median);
    row["plain_bytes"] = json!(plain.bytes);
    Ok((row, plain))
}

/// What a row was measured on, as "20 MB of random data".
fn data(row: &Value) -> String {
    let source = if row["input"].is_null() { "random data" } else { "the input" };
    format!("{} MB of {source}", row["bytes"].as_f64().unwrap_or(0.0) / 1e6)
}
