//! What `nieder encrypt` and `decrypt` do with one codec at one size.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use nieder_constant_weight::Codec;
use nieder_constant_weight::internal::{STRIPS, StripEncoder};
use nieder_file::hazmat::paper_public_code;
use nieder_file::{Decryptor, Encryptor, PublicKey, SecretKey};

use super::published::Bits;
use crate::bench::sample::{Figure, Sample};
use crate::bench::touched;
use crate::error::check;
use crate::{Error, Result, log2_binomial};

/// As in a paper file, strips are an odd number of cache lines long.
const STRIP_LEN: usize = 127 * 64;

pub(super) struct Figures {
    pub(super) bits: Bits,
    pub(super) log2_binomial: f64,
    pub(super) encrypt_mbit_s: Figure,
    pub(super) decrypt_mbit_s: Figure,
    /// Word encoding's part of the time that it and the syndromes take together.
    pub(super) word_share: f64,
}

/// Takes `data` through a real paper file and back, `runs` times.
pub(super) fn measure(
    codec: &Codec,
    (secret, public): &(SecretKey, PublicKey),
    data: &[u8],
    threads: usize,
    runs: usize,
) -> Result<Figures> {
    let key = paper_public_code(public)?;
    let log2_binomial = log2_binomial(codec.n(), codec.t());
    let bits = bits_per_word(codec, data, log2_binomial)?;
    let shares = (0..runs).map(|_| word_share(codec, &key, data));
    let word_share = shares.collect::<Result<Sample>>()?.median();

    // The ends of strips and the framing add under a fiftieth.
    let expansion = 1.02 * key.params().syndrome_bits() as f64 / bits.mean;
    let mut file = touched((expansion * data.len() as f64) as usize + 4096)?;
    let encryptor = Encryptor::new(&[public.clone().into()])?.allow_insecure(true);
    let encryptor = encryptor.codec(codec.kind()).threads(threads);
    let mbit_s = |start: Instant| data.len() as f64 * 8e-6 / start.elapsed().as_secs_f64();
    let (mut there, mut back) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        file.clear();
        let start = Instant::now();
        encryptor.encrypt(data, &mut file)?;
        there.push(mbit_s(start));

        let (identity, mut comparison) = ([secret.clone().into()], Comparison(Some(data)));
        let start = Instant::now();
        Decryptor::new(&file[..])?.threads(threads).decrypt(&identity, &mut comparison)?;
        back.push(mbit_s(start));
        check(comparison.0 == Some(&[]), "decryption gave other data")?;
    }
    let [encrypt_mbit_s, decrypt_mbit_s] =
        [there, back].map(|rates| Sample::from_iter(rates).figure(0));
    Ok(Figures { bits, log2_binomial, encrypt_mbit_s, decrypt_mbit_s, word_share })
}

/// Over the words that no zeros had to complete.
fn bits_per_word(codec: &Codec, data: &[u8], log2_binomial: f64) -> Result<Bits> {
    let (mut words, mut sum, mut min, mut max) = (0u64, 0, u64::MAX, 0);
    for chunk in data.chunks(STRIPS * STRIP_LEN) {
        let mut strips = StripEncoder::new(codec, chunk, STRIP_LEN)?;
        while strips.next_round().is_some() {
            for bits in strips.bits_per_word() {
                (words, sum, min, max) = (words + 1, sum + bits, min.min(bits), max.max(bits));
            }
        }
    }
    if words == 0 {
        return Err(Error::ShortInput);
    }
    let mean = sum as f64 / words as f64;
    Ok(Bits { min, max, mean, efficiency: mean / log2_binomial })
}

/// Times the paper's steps 2 and 3 on one thread, outside any file.
fn word_share(codec: &Codec, key: &nieder_goppa::PublicKey, data: &[u8]) -> Result<f64> {
    let (mut word_time, mut syndrome_time) = (Duration::ZERO, Duration::ZERO);
    let mut syndromes = Vec::new();
    // A few megabytes settle a ratio of times.
    for chunk in data.chunks(STRIPS * STRIP_LEN).take(16) {
        let mut strips = StripEncoder::new(codec, chunk, STRIP_LEN)?;
        loop {
            let start = Instant::now();
            let Some(round) = strips.next_round() else { break };
            let middle = Instant::now();
            key.push_syndromes(round.rows, round.count, 0, &mut syndromes);
            syndrome_time += middle.elapsed();
            word_time += middle - start;
            syndromes.clear();
        }
    }
    Ok(word_time.div_duration_f64(word_time + syndrome_time))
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
