//! Syndromes to their words with the public key alone, by the reference's information-set decoder.

use std::io::{Read, Write};

use nieder_goppa::{Params, PublicKey};
use nieder_reference::{bits, information_set, matrix::Matrix};
use nieder_shell::{Error, Result, progress::Progress, terminal};
use rand::{SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::lines::{self, write_word};
use super::syndromes::{OTHER_KEY, parse};
use crate::{Strength, log2_binomial};

const HOUR: f64 = 3600.0;
const YEAR: f64 = 365.25 * 24.0 * HOUR;

/// The orders of the columns that a word is expected to take. One succeeds if at most two of the
/// word's ones lie outside the identity.
fn expected_tries(size: Params) -> f64 {
    let (n, t, r, k) = (size.n(), size.t(), size.syndrome_bits(), size.message_bits());
    let chance = |p| (log2_binomial(k, p) + log2_binomial(r, t - p) - log2_binomial(n, t)).exp2();
    1.0 / (0..=k.min(2)).map(chance).sum::<f64>()
}

/// Says what each word is expected to take, or refuses a size for which that is over an hour.
pub(super) fn announce(size: Params) -> Result<()> {
    let (n, t, r, k) = (size.n(), size.t(), size.syndrome_bits(), size.message_bits());
    // The time is a model, so that every machine takes the same sizes. The nanoseconds for each bit of
    // the matrix, and for each 64 bits of each pair of columns, were fitted on one core of an AMD EPYC.
    let (tries, pairs) = (expected_tries(size), (k as f64).powi(2) / 2.0 * r.div_ceil(64) as f64);
    let seconds = tries * (14.0 * (r * n) as f64 + 7.0 * pairs) * 1e-9;
    let time = match seconds {
        ..2.0 => "a second or less".into(),
        ..=HOUR => format!("{seconds:.0} seconds"),
        ..YEAR => format!("{:.1} hours", seconds / HOUR),
        _ => format!("10^{:.1} years", (seconds / YEAR).log10()),
    };
    let count = if tries < 1e6 { format!("{tries:.0}") } else { format!("2^{:.1}", tries.log2()) };
    let estimate = format!("at {n},{t} a word takes about {count} tries, or {time}");
    if seconds > HOUR {
        let stern = Strength::of_paper_key(n, t).stern;
        return Err(Error::new(format!("{estimate}, and the limit is an hour")).hint(format!(
            "Stern's faster method needs 2^{stern:.1} bit operations; try a key of 256,8"
        )));
    }
    terminal::note(format!("Cracking: {estimate}."));
    Ok(())
}

/// Gives a function that makes one try at a syndrome. Its orders are seeded, so the same input always
/// takes the same tries.
fn attacker(key: &PublicKey) -> impl FnMut(&[bool]) -> Option<Vec<usize>> {
    let (size, columns) = (key.params(), bits::from_bytes_msb(&key.to_bytes()));
    let (r, stride) = (size.syndrome_bits(), size.syndrome_bits().next_multiple_of(8));
    let entry = |i, j| if j < r { i == j } else { columns[(j - r) * stride + i] };
    let (matrix, mut order) = (Matrix::from_fn(r, size.n(), entry), Vec::from_iter(0..size.n()));
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    move |syndrome| {
        order.shuffle(&mut rng);
        information_set::attempt(&matrix, syndrome, size.t(), &order)
    }
}

/// Writes the word of each syndrome, as soon as it is found.
pub(super) fn crack(key: &PublicKey, input: impl Read, mut output: impl Write) -> Result<()> {
    let (size, expected, mut attempt) = (key.params(), expected_tries(key.params()), attacker(key));
    // After these, a word that exists is all but certain to have been found. The constant serves tiny
    // codes, in which some words are much harder to hit than the average.
    let most = (25.0 * expected + 200.0) as u64;
    lines::for_each(input, size.t(), |entry| {
        let Some(entry) = entry else { return Ok(()) };
        let syndrome = bits::from_bytes_msb(&parse(entry, size.syndrome_bits())?);
        let label = format!("line {}: tries, of those expected", entry.line);
        let progress = Progress::steps(&label, expected.ceil() as u64);
        let found =
            (0..most).inspect(move |_| progress.advance(1)).find_map(|_| attempt(&syndrome));
        let cause = match found {
            Some(word) if word.len() == size.t() => {
                let word = Vec::from_iter(word.into_iter().map(|position| position as u32));
                return Ok(write_word(&word, &mut output).and_then(|()| output.flush())?);
            }
            // A word and this lighter vector would differ by a codeword of fewer than 2t ones.
            Some(few) => format!("no word has this syndrome: it is that of {} ones", few.len()),
            None => format!(
                "no word was found in {most} tries, so it is all but certain that none fits"
            ),
        };
        Err(entry.error(cause).hint(OTHER_KEY))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tries_are_about_as_many_as_foretold() {
        let size = Params::new(7, 128, 5).unwrap();
        let (key, _) = nieder_goppa::keypair(size, &[1; 32]);
        let (mut attempt, mut tries, words) = (attacker(&key), 0, 100);
        for first in 0..words {
            let word = [0, 3, 9, 14, 27].map(|gap| first + gap);
            let syndrome = bits::from_bytes_msb(&key.syndrome(&word).unwrap());
            let found = (0..9999).inspect(|_| tries += 1).find_map(|_| attempt(&syndrome));
            assert_eq!(found.unwrap(), word.map(|p| p as usize));
        }
        let ratio = f64::from(tries) / f64::from(words) / expected_tries(size);
        assert!((0.7..1.4).contains(&ratio), "{ratio}");
    }
}
