//! `nieder bench kem`: times on one thread, from and to the standard's encodings.

use std::time::Instant;

use nieder_kem::{Ciphertext, ParameterSet, PublicKey, SecretKey};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use serde_json::json;

use super::{Report, figure::Figure, machine, view::view, watched};
use crate::{Result, check};

const KEYS: usize = 15;
const CIPHERTEXTS: usize = 256;
const BATCH: usize = 32;

/// The start of the JSON names of each figure of [`measure`].
const NAMES: [&str; 5] = ["keygen", "encap", "decap", "batch_decap", "compact_decap"];
const COLUMNS: [(&str, &str); 6] = [
    ("set", "{set}\n  lower quartile\n  upper quartile"),
    ("keygen", "{keygen_us:1}\n{keygen_q1_us:1}\n{keygen_q3_us:1}"),
    ("encap", "{encap_us:1}\n{encap_q1_us:1}\n{encap_q3_us:1}"),
    ("decap", "{decap_us:1}\n{decap_q1_us:1}\n{decap_q3_us:1}"),
    ("in a batch", "{batch_decap_us:1}\n{batch_decap_q1_us:1}\n{batch_decap_q3_us:1}"),
    ("from 40 bytes", "{compact_decap_us:1}\n{compact_decap_q1_us:1}\n{compact_decap_q3_us:1}"),
];

/// The readings of all the `runs` of a set count together.
pub(crate) fn run(sets: &[ParameterSet], runs: usize) -> Result<Report> {
    let mut rows = Vec::new();
    for set in watched(sets, ToString::to_string) {
        let times = (0..runs as u64).map(|run| measure(set, run)).collect::<Result<Vec<_>>>()?;
        let backend = nieder_simd::Backend::current().name();
        let mut row = json!({ "set": set.name(), "backend": backend, "runs": runs });
        for (i, name) in NAMES.iter().enumerate() {
            let time = Figure::of(times.iter().flat_map(|run| &run[i]).copied(), 1);
            for (end, us) in [("us", time.median), ("q1_us", time.low), ("q3_us", time.high)] {
                row[format!("{name}_{end}")] = json!((us * 100.0).round() / 100.0);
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
    Ok(Report { paragraphs: vec![machine(1), view(COLUMNS, &rows), legend], rows })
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
