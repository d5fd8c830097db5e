//! `nieder bench codes`: the sizes that the two papers claim. The data is seeded and nothing is
//! timed, so every machine prints the same figures.

use std::collections::BTreeMap;
use std::{array::from_fn, iter::successors};

use nieder_codes::integer::{Decoder, Encoder, Scheme};
use nieder_codes::{BigUint, Form, SuccinctVec, prefix_free};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::view::{cell, view};
use super::{Report, touched, watched};
use crate::{Result, check, table::table};

const SEED: u64 = 2010;
const INTEGERS: usize = 10_000;
const SYMBOLS: usize = 1_000_000;
const ALPHABETS: [u64; 2] = [3, 10];

const VECTORS: [(&str, &str); 5] = [
    ("alphabet", "{alphabet}"),
    ("n log2 alphabet", "{optimum_bits:2}"),
    ("bits", "{bits}"),
    ("in whole bits", "{packed_bits}"),
    ("bytes of constants", "{constant_bytes}"),
];
const OVERHEADS: [(&str, &str); 5] = [
    ("n", "{message_bits}"),
    ("overhead", "{overhead_bits}"),
    ("log2 n", "{log2_n:1}"),
    ("the rest", "{rest_bits:1}"),
    ("the rest / log2 log2 n", "{rest_over_log2_log2_n:1}"),
];

pub(crate) fn run(max_bytes: usize) -> Result<Report> {
    let rng = &mut ChaCha8Rng::seed_from_u64(SEED);
    let (integers, vectors, overheads) =
        (integers(rng)?, vectors(rng)?, overheads(rng, max_bytes)?);
    let paragraphs = vec![
        format!("Integer codes (Peng, Tian, Xu): bits for each of {INTEGERS} integers"),
        by_law(&integers),
        format!("Succinct vector (Dodis, Pătraşcu, Thorup, Theorem 1): {SYMBOLS} symbols"),
        view(VECTORS, &vectors),
        "Online prefix-free code (Theorem 2): bits beyond the n of the message".into(),
        view(OVERHEADS, &overheads),
    ];
    Ok(Report { paragraphs, rows: [integers, vectors, overheads].concat() })
}

/// The probabilities of 1, 2, 3, … under each law. Those left out, and that of 0, are below 10^-40
/// together. The longer names take two lines, to fit 80 columns.
fn laws() -> [(&'static str, Vec<f64>); 5] {
    let series = |first: f64, ratio: &dyn Fn(f64) -> f64| {
        let next = |&(value, p): &(f64, f64)| Some((value + 1.0, p * ratio(value + 1.0)));
        successors(Some((1.0, first)), next).take(10_000).map(|(_, p)| p).collect()
    };
    [
        ("geometric\n0.5", series(0.5, &|_| 0.5)),
        ("geometric\n0.1", series(0.1, &|_| 0.9)),
        ("geometric\n0.01", series(0.01, &|_| 0.99)),
        ("Poisson 128", series(128.0 * (-128f64).exp(), &|value| 128.0 / value)),
        ("uniform\n1-1000", vec![0.001; 1000]),
    ]
}

fn entropy(probabilities: impl Iterator<Item = f64>) -> f64 {
    probabilities.filter(|&p| p > 0.0).map(|p| -p * p.log2()).sum()
}

/// Draws by inverting the distribution function.
fn sample(rng: &mut ChaCha8Rng, probabilities: &[f64]) -> Vec<BigUint> {
    let mut sums = probabilities.to_vec();
    (1..sums.len()).for_each(|i| sums[i] += sums[i - 1]);
    let draw = |u: f64| BigUint::from(sums.partition_point(|&sum| sum <= u) + 1);
    (0..INTEGERS).map(|_| draw(rng.random())).collect()
}

fn bits_per_integer(scheme: Scheme, values: &[BigUint]) -> Result<f64> {
    let mut code = Vec::new();
    let mut encoder = Encoder::new(scheme, Form::Binary, &mut code);
    values.iter().try_for_each(|value| encoder.push(value))?;
    let bits = encoder.finish()?;
    let back = Decoder::new(scheme, Form::Binary, &code[..])?.collect::<Result<Vec<_>, _>>()?;
    check(back == values, format!("{} did not give its data back", scheme.name()))?;
    Ok(bits as f64 / values.len() as f64)
}

fn integers(rng: &mut ChaCha8Rng) -> Result<Vec<Value>> {
    let mut rows = Vec::new();
    for (law, probabilities) in laws() {
        let values = sample(rng, &probabilities);
        let mut counts = BTreeMap::new();
        values.iter().for_each(|value| *counts.entry(value).or_insert(0.0) += 1.0);
        for &scheme in Scheme::ALL {
            rows.push(json!({
                "experiment": "integers",
                "law": law.replace('\n', " "),
                "scheme": scheme.name(),
                "count": INTEGERS,
                "distinct": counts.len(),
                "bits_per_integer": bits_per_integer(scheme, &values)?,
                "entropy": entropy(probabilities.iter().copied()),
                "sample_entropy": entropy(counts.values().map(|count| count / INTEGERS as f64)),
            }));
        }
    }
    Ok(rows)
}

/// A column for each law, and a line for each entropy and each scheme.
fn by_law(rows: &[Value]) -> String {
    let line = |label: &str, scheme: usize, template: &str| {
        let figure = |law: usize| cell(template, &rows[law * Scheme::ALL.len() + scheme]);
        from_fn(|j| if j == 0 { label.into() } else { figure(j - 1) })
    };
    let law = line("entropy of the law", 0, "{entropy:3}");
    let sample = line("entropy of the sample", 0, "{sample_entropy:3}");
    let schemes =
        Scheme::ALL.iter().zip(0..).map(|(s, i)| line(s.name(), i, "{bits_per_integer:3}"));
    let [a, b, c, d, e] = laws().map(|(name, _)| name);
    table(["", a, b, c, d, e], 1, [law, sample].into_iter().chain(schemes))
}

fn vectors(rng: &mut ChaCha8Rng) -> Result<Vec<Value>> {
    let mut rows = Vec::new();
    for alphabet in ALPHABETS {
        let symbols: Vec<u64> = (0..SYMBOLS).map(|_| rng.random_range(0..alphabet)).collect();
        let mut vector = SuccinctVec::new(alphabet, SYMBOLS)?;
        symbols.iter().enumerate().try_for_each(|(index, &symbol)| vector.set(index, symbol))?;
        let back = (0..).map_while(|index| vector.get(index));
        check(back.eq(symbols), "the vector did not give its data back")?;
        rows.push(json!({
            "experiment": "vector",
            "alphabet": alphabet,
            "symbols": SYMBOLS,
            "bits": vector.bits(),
            "optimum_bits": SYMBOLS as f64 * (alphabet as f64).log2(),
            "packed_bits": SYMBOLS as u64 * u64::from(alphabet.next_power_of_two().ilog2()),
            "constant_bytes": vector.constant_bytes(),
        }));
    }
    Ok(rows)
}

/// Tries Theorem 2 on messages of 10, 100, 1000, … bytes, up to `max_bytes`.
fn overheads(rng: &mut ChaCha8Rng, max_bytes: usize) -> Result<Vec<Value>> {
    let powers = successors(Some(10usize), |bytes| bytes.checked_mul(10));
    let sizes = Vec::from_iter(powers.take_while(|&bytes| bytes < max_bytes).chain([max_bytes]));
    // The code is longer than its message by a few bytes.
    let buffer = || touched(max_bytes + 64);
    let (mut data, mut code, mut back) = (buffer()?, buffer()?, buffer()?);
    rng.fill_bytes(&mut data);
    let mut rows = Vec::new();
    for bytes in watched(&sizes, |bytes| format!("{bytes} bytes")) {
        code.clear();
        back.clear();
        let code_bits = prefix_free::encode(Form::Binary, &data[..bytes], &mut code)?;
        prefix_free::decode(Form::Binary, &code[..], &mut back)?;
        check(back == data[..bytes], "the prefix-free code did not give its data back")?;
        let n = 8 * bytes as u64;
        let (overhead, log) = (code_bits - n, (n as f64).log2());
        rows.push(json!({
            "experiment": "prefix-free",
            "message_bits": n,
            "code_bits": code_bits,
            "overhead_bits": overhead,
            "log2_n": log,
            "log2_log2_n": log.log2(),
            "rest_bits": overhead as f64 - log,
            "rest_over_log2_log2_n": (overhead as f64 - log) / log.log2(),
        }));
    }
    Ok(rows)
}
