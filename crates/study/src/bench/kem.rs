//! `nieder bench kem`: median times on one thread, from and to the standard's encodings.

use std::time::Instant;

use nieder_kem::{Ciphertext, ParameterSet, PublicKey, SecretKey};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use serde_json::json;

use super::{Report, machine};
use crate::Result;
use crate::error::check;
use crate::table::Table;

const KEYS: usize = 15;
const CIPHERTEXTS: usize = 256;
const BATCH: usize = 32;

/// The JSON name and the heading of each figure of [`measure`].
const COLUMNS: [(&str, &str); 5] = [
    ("keygen_us", "keygen"),
    ("encap_us", "encap"),
    ("decap_us", "decap"),
    ("batch_decap_us", "in a batch"),
    ("compact_decap_us", "from 40 bytes"),
];

/// Measures each set as the iterator gives it.
pub fn run(sets: impl Iterator<Item = ParameterSet>) -> Result<Report> {
    let mut table = Table::new(["set"].into_iter().chain(COLUMNS.map(|(_, heading)| heading)));
    let mut rows = Vec::new();
    for set in sets {
        let figures = measure(set)?;
        table.row([set.to_string()].into_iter().chain(figures.map(|us| format!("{us:.1}"))));
        let mut row =
            json!({ "set": set.name(), "backend": nieder_simd::Backend::current().name() });
        for ((name, _), us) in COLUMNS.into_iter().zip(figures) {
            row[name] = json!((us * 100.0).round() / 100.0);
        }
        rows.push(row);
    }
    let legend = format!(
        "Medians, in µs. The last two columns are decapsulation too: for each of {BATCH}\n\
         ciphertexts under one key, and for one ciphertext under a compact key,\n\
         expansion included."
    );
    Ok(Report { paragraphs: vec![machine(1), table.to_string(), legend], rows })
}

fn measure(set: ParameterSet) -> Result<[f64; 5]> {
    let mut rng = ChaCha20Rng::seed_from_u64(0);
    let (keygen, _) = median(0..KEYS, |_| Ok(nieder_kem::generate(set, &mut rng).1))?;
    let (pk, sk) = nieder_kem::generate(set, &mut rng);

    let (encap, pairs) = median(0..CIPHERTEXTS, |_| {
        Ok(PublicKey::from_bytes(set, pk.as_bytes())?.encapsulate(&mut rng))
    })?;
    let (ciphertexts, sent): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();

    let (decap, singly) = median(&ciphertexts, |ct| {
        let key = SecretKey::from_bytes(set, sk.as_bytes())?;
        Ok(key.decapsulate(&Ciphertext::from_bytes(set, ct.as_bytes())?)?)
    })?;
    let (batch, batches) =
        median(ciphertexts.chunks(BATCH), |batch| Ok(sk.prepare().decapsulate_batch(batch)?))?;
    let (compact, expanded) =
        median(&ciphertexts[..KEYS], |ct| Ok(sk.compact().prepare()?.decapsulate(ct)?))?;

    let right = singly == sent && batches.concat() == sent && expanded == sent[..KEYS];
    check(right, format!("{set}: decapsulation gave a wrong secret"))?;
    Ok([keygen, encap, decap, batch / BATCH as f64, compact])
}

/// The median microseconds that `work` takes on an input, and its results.
fn median<I, T>(
    inputs: impl IntoIterator<Item = I>,
    mut work: impl FnMut(I) -> Result<T>,
) -> Result<(f64, Vec<T>)> {
    let (mut times, mut results) = (Vec::new(), Vec::new());
    for input in inputs {
        let start = Instant::now();
        let result = std::hint::black_box(work(input)?);
        times.push(start.elapsed());
        results.push(result);
    }
    times.sort();
    Ok((times[times.len() / 2].as_secs_f64() * 1e6, results))
}
