//! `nieder bench kem`: times on one thread, from and to the standard's encodings.

use std::array;
use std::time::Instant;

use nieder_kem::{Ciphertext, ParameterSet, PublicKey, SecretKey};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use serde_json::json;

use super::sample::Sample;
use super::{Report, machine};
use crate::Result;
use crate::error::check;
use crate::table::Table;

const KEYS: usize = 15;
const CIPHERTEXTS: usize = 256;
const BATCH: usize = 32;

/// The start of the JSON names, and the heading, of each figure of [`measure`].
const COLUMNS: [(&str, &str); 5] = [
    ("keygen", "keygen"),
    ("encap", "encap"),
    ("decap", "decap"),
    ("batch_decap", "in a batch"),
    ("compact_decap", "from 40 bytes"),
];

/// Measures each set as the iterator gives it. The readings of all its `runs` count together.
pub fn run(sets: impl Iterator<Item = ParameterSet>, runs: usize) -> Result<Report> {
    let mut table = Table::new(["set"].into_iter().chain(COLUMNS.map(|(_, heading)| heading)));
    let mut rows = Vec::new();
    for set in sets {
        let times = (0..runs as u64).map(|run| measure(set, run)).collect::<Result<Vec<_>>>()?;
        let samples: [Sample; 5] =
            array::from_fn(|i| times.iter().flat_map(|run| &run[i]).copied().collect());
        let backend = nieder_simd::Backend::current().name();
        let mut row = json!({ "set": set.name(), "backend": backend, "runs": runs });
        for (label, quarters, suffix) in [
            (set.name(), 2, "us"),
            ("  lower quartile", 1, "q1_us"),
            ("  upper quartile", 3, "q3_us"),
        ] {
            let figures = samples.each_ref().map(|sample| sample.quartile(quarters));
            table.row([label.to_owned()].into_iter().chain(figures.map(|us| format!("{us:.1}"))));
            for ((name, _), us) in COLUMNS.into_iter().zip(figures) {
                row[format!("{name}_{suffix}")] = json!((us * 100.0).round() / 100.0);
            }
        }
        rows.push(row);
    }
    let legend = format!(
        "Medians and quartiles in µs, over {} keys and {} ciphertexts. Key generation\n\
         varies by design, since it starts again whenever an attempt fails.\n\
         The last two columns are decapsulation too: for each of {BATCH} ciphertexts under\n\
         one key, and for one ciphertext under a compact key, expansion included.",
        runs * KEYS,
        runs * CIPHERTEXTS
    );
    Ok(Report { paragraphs: vec![machine(1), table.to_string(), legend], rows })
}

/// Each run has keys of its own, which are the same on every machine.
fn measure(set: ParameterSet, run: u64) -> Result<[Vec<f64>; 5]> {
    let mut rng = ChaCha20Rng::seed_from_u64(run);
    let (keygen, _) = timed(0..KEYS, |_| Ok(nieder_kem::generate(set, &mut rng).1))?;
    let (pk, sk) = nieder_kem::generate(set, &mut rng);

    let (encap, pairs) = timed(0..CIPHERTEXTS, |_| {
        Ok(PublicKey::from_bytes(set, pk.as_bytes())?.encapsulate(&mut rng))
    })?;
    let (ciphertexts, sent): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();

    let (decap, singly) = timed(&ciphertexts, |ct| {
        let key = SecretKey::from_bytes(set, sk.as_bytes())?;
        Ok(key.decapsulate(&Ciphertext::from_bytes(set, ct.as_bytes())?)?)
    })?;
    let (batch, batches) =
        timed(ciphertexts.chunks(BATCH), |batch| Ok(sk.prepare().decapsulate_batch(batch)?))?;
    let (compact, expanded) =
        timed(&ciphertexts[..KEYS], |ct| Ok(sk.compact().prepare()?.decapsulate(ct)?))?;

    let right = singly == sent && batches.concat() == sent && expanded == sent[..KEYS];
    check(right, format!("{set}: decapsulation gave a wrong secret"))?;
    Ok([keygen, encap, decap, batch.into_iter().map(|us| us / BATCH as f64).collect(), compact])
}

/// The microseconds that `work` takes on each input, and its results.
fn timed<I, T>(
    inputs: impl IntoIterator<Item = I>,
    mut work: impl FnMut(I) -> Result<T>,
) -> Result<(Vec<f64>, Vec<T>)> {
    let (mut times, mut results) = (Vec::new(), Vec::new());
    for input in inputs {
        let start = Instant::now();
        let result = std::hint::black_box(work(input)?);
        times.push(start.elapsed().as_secs_f64() * 1e6);
        results.push(result);
    }
    Ok((times, results))
}
