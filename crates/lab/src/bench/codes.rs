//! `nieder bench codes`: the sizes that the two papers claim. The data is seeded and nothing is
//! timed, so every machine prints the same figures.

use std::collections::BTreeMap;
use std::iter::successors;

use nieder_codes::integer::{Decoder, Encoder, Scheme};
use nieder_codes::{BigUint, Form, SuccinctVec, prefix_free};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{Report, touched};
use crate::Result;
use crate::error::check;
use crate::table::Table;

const SEED: u64 = 2010;
const INTEGERS: usize = 10_000;
const LAWS: [Law; 5] = [
    Law::Geometric(0.5),
    Law::Geometric(0.1),
    Law::Geometric(0.01),
    Law::Poisson(128.0),
    Law::Uniform(1000),
];
const SYMBOLS: usize = 1_000_000;
const ALPHABETS: [u64; 2] = [3, 10];

/// A table, and the same figures as JSON rows.
struct Section {
    title: String,
    table: Table,
    rows: Vec<Value>,
}

/// Runs the suite, and calls `advance` after each of the [`sizes`].
pub fn run(max_bytes: usize, advance: &dyn Fn()) -> Result<Report> {
    let mut rng = ChaCha8Rng::seed_from_u64(SEED);
    let sections =
        [integers(&mut rng)?, vectors(&mut rng)?, overheads(&mut rng, max_bytes, advance)?];
    let text = |Section { title, table, .. }: &Section| format!("{title}\n\n{table}");
    let paragraphs = sections.iter().map(text).collect();
    Ok(Report { paragraphs, rows: sections.into_iter().flat_map(|section| section.rows).collect() })
}

#[derive(Clone, Copy)]
enum Law {
    Geometric(f64),
    Poisson(f64),
    Uniform(u32),
}

impl Law {
    fn name(self) -> String {
        match self {
            Self::Geometric(p) => format!("geometric {p}"),
            Self::Poisson(mean) => format!("Poisson {mean}"),
            Self::Uniform(max) => format!("uniform 1-{max}"),
        }
    }

    /// The probabilities of 1, 2, 3, … Those left out, and that of 0, are below 10^-40 together.
    fn probabilities(self) -> Vec<f64> {
        let first = match self {
            Self::Geometric(p) => p,
            Self::Poisson(mean) => mean * (-mean).exp(),
            Self::Uniform(max) => return vec![1.0 / f64::from(max); max as usize],
        };
        let next = |&(value, probability): &(u32, f64)| {
            let ratio = match self {
                Self::Poisson(mean) => mean / f64::from(value + 1),
                _ => 1.0 - first,
            };
            Some((value + 1, probability * ratio))
        };
        successors(Some((1, first)), next).take(10_000).map(|(_, p)| p).collect()
    }
}

fn entropy(probabilities: impl Iterator<Item = f64>) -> f64 {
    probabilities.filter(|&p| p > 0.0).map(|p| -p * p.log2()).sum()
}

/// Draws by inverting the distribution function.
fn sample(rng: &mut ChaCha8Rng, probabilities: &[f64]) -> Vec<BigUint> {
    let sums = probabilities.iter().scan(0.0, |sum, p| {
        *sum += p;
        Some(*sum)
    });
    let sums: Vec<f64> = sums.collect();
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

fn integers(rng: &mut ChaCha8Rng) -> Result<Section> {
    let labels = ["entropy of the law", "entropy of the sample"].into_iter();
    let labels = labels.chain(Scheme::ALL.iter().map(|scheme| scheme.name()));
    let mut lines: Vec<Vec<String>> = labels.map(|label| vec![label.to_owned()]).collect();
    let mut rows = Vec::new();
    for law in LAWS {
        let probabilities = law.probabilities();
        let values = sample(rng, &probabilities);
        let mut counts = BTreeMap::new();
        values.iter().for_each(|value| *counts.entry(value).or_insert(0.0) += 1.0);
        let law_entropy = entropy(probabilities.into_iter());
        let sample_entropy = entropy(counts.values().map(|count| count / INTEGERS as f64));
        let mut column = vec![law_entropy, sample_entropy];
        for &scheme in Scheme::ALL {
            let bits = bits_per_integer(scheme, &values)?;
            column.push(bits);
            rows.push(json!({
                "experiment": "integers",
                "law": law.name(),
                "scheme": scheme.name(),
                "count": INTEGERS,
                "distinct": counts.len(),
                "bits_per_integer": bits,
                "entropy": law_entropy,
                "sample_entropy": sample_entropy,
            }));
        }
        lines.iter_mut().zip(column).for_each(|(line, bits)| line.push(format!("{bits:.3}")));
    }
    // The longer names take two lines, to fit 80 columns.
    let heading = |name: String| if name.len() > 12 { name.replace(' ', "\n") } else { name };
    let mut table = Table::new([String::new()].into_iter().chain(LAWS.map(Law::name).map(heading)));
    lines.into_iter().for_each(|line| table.row(line));
    let title = format!("Integer codes (Peng, Tian, Xu): bits for each of {INTEGERS} integers");
    Ok(Section { title, table, rows })
}

fn vectors(rng: &mut ChaCha8Rng) -> Result<Section> {
    let mut table =
        Table::new(["alphabet", "n log2 alphabet", "bits", "in whole bits", "bytes of constants"]);
    let mut rows = Vec::new();
    for alphabet in ALPHABETS {
        let symbols: Vec<u64> = (0..SYMBOLS).map(|_| rng.random_range(0..alphabet)).collect();
        let mut vector = SuccinctVec::new(alphabet, SYMBOLS)?;
        symbols.iter().enumerate().try_for_each(|(index, &symbol)| vector.set(index, symbol))?;
        check(
            (0..).map_while(|index| vector.get(index)).eq(symbols),
            "the vector did not give its data back",
        )?;
        let optimum = SYMBOLS as f64 * (alphabet as f64).log2();
        let packed = SYMBOLS as u64 * u64::from(alphabet.next_power_of_two().ilog2());
        table.row([
            alphabet.to_string(),
            format!("{optimum:.2}"),
            vector.bits().to_string(),
            packed.to_string(),
            vector.constant_bytes().to_string(),
        ]);
        rows.push(json!({
            "experiment": "vector",
            "alphabet": alphabet,
            "symbols": SYMBOLS,
            "bits": vector.bits(),
            "optimum_bits": optimum,
            "packed_bits": packed,
            "constant_bytes": vector.constant_bytes(),
        }));
    }
    let title = format!("Succinct vector (Dodis, Pătraşcu, Thorup, Theorem 1): {SYMBOLS} symbols");
    Ok(Section { title, table, rows })
}

/// The lengths of message on which Theorem 2 is tried: 10, 100, 1000, … bytes, up to `max_bytes`.
pub fn sizes(max_bytes: usize) -> Vec<usize> {
    let powers = successors(Some(10usize), |bytes| bytes.checked_mul(10));
    powers.take_while(|&bytes| bytes < max_bytes).chain([max_bytes]).collect()
}

fn overheads(rng: &mut ChaCha8Rng, max_bytes: usize, advance: &dyn Fn()) -> Result<Section> {
    // The code is longer than its message by a few bytes.
    let buffer = || touched(max_bytes + 64);
    let (mut data, mut code, mut back) = (buffer()?, buffer()?, buffer()?);
    rng.fill_bytes(&mut data);
    let mut table =
        Table::new(["n", "overhead", "log2 n", "the rest", "the rest / log2 log2 n"]).labels(0);
    let mut rows = Vec::new();
    for bytes in sizes(max_bytes) {
        code.clear();
        back.clear();
        let code_bits = prefix_free::encode(Form::Binary, &data[..bytes], &mut code)?;
        prefix_free::decode(Form::Binary, &code[..], &mut back)?;
        check(back == data[..bytes], "the prefix-free code did not give its data back")?;
        let n = 8 * bytes as u64;
        let (overhead, log) = (code_bits - n, (n as f64).log2());
        let rest = overhead as f64 - log;
        let figures = [log, rest, rest / log.log2()].map(|figure| format!("{figure:.1}"));
        table.row([n, overhead].map(|count| count.to_string()).into_iter().chain(figures));
        rows.push(json!({
            "experiment": "prefix-free",
            "message_bits": n,
            "code_bits": code_bits,
            "overhead_bits": overhead,
            "log2_n": log,
            "log2_log2_n": log.log2(),
        }));
        advance();
    }
    let title = "Online prefix-free code (Theorem 2): bits beyond the n of the message".to_owned();
    Ok(Section { title, table, rows })
}
