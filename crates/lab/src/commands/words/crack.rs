//! Syndromes to their words, with the public key alone.

use std::io::{Read, Write};

use crate::Strength;
use crate::crack::{Cracker, Effort, Outcome};
use nieder_goppa::{Params, PublicKey};

use super::lines::{self, write_word};
use super::syndromes::{OTHER_KEY, parse};
use nieder_shell::progress::Progress;
use nieder_shell::{Error, Result, terminal};

const HOUR: f64 = 3600.0;

/// Says what each word is expected to take, or refuses a size for which that is over an hour.
pub(super) fn announce(size: Params) -> Result<()> {
    let Effort { tries, seconds } = Effort::of(size);
    let count = if tries < 1e6 { format!("{tries:.0}") } else { format!("2^{:.1}", tries.log2()) };
    let (n, t) = (size.n(), size.t());
    let estimate = format!("at {n},{t} a word takes about {count} tries, or {}", duration(seconds));
    if seconds > HOUR {
        let stern = Strength::of_paper_key(n, t).stern;
        return Err(Error::new(format!("{estimate}, and the limit is an hour")).hint(format!(
            "Stern's faster method needs 2^{stern:.1} bit operations; try a key of 256,8"
        )));
    }
    terminal::note(format!("Cracking: {estimate}."));
    Ok(())
}

fn duration(seconds: f64) -> String {
    const YEAR: f64 = 365.25 * 24.0 * HOUR;
    let units = [
        ("years", YEAR),
        ("days", 24.0 * HOUR),
        ("hours", HOUR),
        ("minutes", 60.0),
        ("seconds", 1.0),
    ];
    match units.into_iter().find(|&(_, unit)| seconds >= 2.0 * unit) {
        _ if seconds >= 1e6 * YEAR => format!("10^{:.0} years", (seconds / YEAR).log10()),
        Some((name, unit)) => format!("{:.0} {name}", seconds / unit),
        None => "a second or less".into(),
    }
}

/// Writes the word of each syndrome, as soon as it is found.
pub(super) fn crack(key: &PublicKey, input: impl Read, mut output: impl Write) -> Result<()> {
    let (size, mut cracker) = (key.params(), Cracker::new(key));
    let effort = Effort::of(size);
    lines::for_each(input, size.t(), |entry| {
        let Some(entry) = entry else { return Ok(()) };
        let syndrome = parse(entry, size.syndrome_bits())?;
        let label = format!("line {}: tries, of those expected", entry.line);
        let progress = Progress::steps(&label, effort.tries.ceil() as u64);
        let outcome = cracker.crack(&syndrome, &|| progress.advance(1));
        drop(progress);
        let cause = match outcome {
            Outcome::Word(word) => {
                let word = Vec::from_iter(word.into_iter().map(|position| position as u32));
                return Ok(write_word(&word, &mut output).and_then(|()| output.flush())?);
            }
            Outcome::Lighter(ones) => {
                format!("no word has this syndrome under this key: it is that of {ones} ones")
            }
            Outcome::NotFound => format!(
                "no word was found in {} tries, so it is all but certain that none has this syndrome",
                effort.most_tries()
            ),
        };
        Err(entry.error(cause).hint(OTHER_KEY))
    })
}
