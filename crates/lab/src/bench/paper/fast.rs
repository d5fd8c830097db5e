//! What `nieder encrypt` and `decrypt` do with one codec at one size.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use nieder_constant_weight::internal::{STRIPS, StripEncoder};
use nieder_constant_weight::{Codec, Kind};
use nieder_file::{Decryptor, Encryptor, PublicKey, SecretKey};
use serde_json::{Value, json};

use super::Setup;
use crate::bench::{figure::Figure, touched};
use crate::{Error, Result, check, extend, log2_binomial};

/// As in a paper file, strips are an odd number of cache lines long.
const STRIP_LEN: usize = 127 * 64;

/// The Mbit/s of taking the data through a real paper file, and back. Its syndromes are `expansion`
/// times as long as it is.
pub(super) fn rates(
    codec: Kind,
    (secret, public): &(SecretKey, PublicKey),
    expansion: f64,
    &Setup { ref data, threads, runs, .. }: &Setup,
) -> Result<[Figure; 2]> {
    // The ends of strips and the framing add under a fiftieth.
    let mut file = touched((1.02 * expansion * data.len() as f64) as usize + 4096)?;
    let encryptor = Encryptor::new(&[public.clone().into()])?.allow_insecure(true);
    let encryptor = encryptor.codec(codec).threads(threads);
    let mbit_s = |start: Instant| data.len() as f64 * 8e-6 / start.elapsed().as_secs_f64();
    let (mut there, mut back) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        file.clear();
        let start = Instant::now();
        encryptor.encrypt(&data[..], &mut file)?;
        there.push(mbit_s(start));

        let (identity, mut comparison) = ([secret.clone().into()], Comparison(Some(data)));
        let start = Instant::now();
        Decryptor::new(&file[..])?.threads(threads).decrypt(&identity, &mut comparison)?;
        back.push(mbit_s(start));
        check(comparison.0 == Some(&[]), "decryption gave other data")?;
    }
    Ok([there, back].map(|rates| Figure::of(rates, 0)))
}

/// Runs the paper's steps 2 and 3 on one thread, outside any file. Records how their time divides, and
/// the bits in the words that no zeros had to complete, whose mean it returns.
pub(super) fn words(
    codec: &Codec,
    key: &nieder_goppa::PublicKey,
    data: &[u8],
    row: &mut Value,
) -> Result<f64> {
    let (mut words, mut sum, mut min, mut max) = (0u64, 0, u64::MAX, 0);
    let (mut word_time, mut both_time, mut syndromes) =
        (Duration::ZERO, Duration::ZERO, Vec::new());
    for chunk in data.chunks(STRIPS * STRIP_LEN) {
        let mut strips = StripEncoder::new(codec, chunk, STRIP_LEN)?;
        while let (start, Some(round)) = (Instant::now(), strips.next_round()) {
            word_time += start.elapsed();
            key.push_syndromes(round.rows, round.count, 0, &mut syndromes);
            both_time += start.elapsed();
            syndromes.clear();
            for bits in strips.bits_per_word() {
                (words, sum, min, max) = (words + 1, sum + bits, min.min(bits), max.max(bits));
            }
        }
    }
    if words == 0 {
        return Err(Error::new("the input is too short to fill one word")
            .hint("give a larger --input; steady rates need megabytes"));
    }
    let (mean, bound) = (sum as f64 / words as f64, log2_binomial(codec.n(), codec.t()));
    let share = word_time.div_duration_f64(both_time);
    extend(row, json!({ "bits_min": min, "bits_max": max, "bits_mean": mean }));
    extend(row, json!({ "log2_binomial": bound, "efficiency": mean / bound }));
    extend(row, json!({ "word_share": share, "syndrome_share": 1.0 - share }));
    Ok(mean)
}

/// The data that is still expected, or `None` once something else was written.
struct Comparison<'a>(Option<&'a [u8]>);

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.and_then(|expected| expected.strip_prefix(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
