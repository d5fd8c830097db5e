//! Words to their ranks, and back.

use std::io::{Read, Write};

use nieder_constant_weight::{BigUint, Error as Fault, cover::Ranker};
use nieder_stream::excerpt;

use super::lines::{self, Entry, write_word};
use crate::commands::decimal;
use nieder_shell::Result;

/// An order of all the words of one length and weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Order {
    /// By the last position, as the combinatorial codec does
    Cover,
    /// A dictionary's order, backwards
    Ormrod,
    /// A dictionary's order, as of Python's itertools.combinations
    Lex,
}

/// How words and their ranks are numbered.
#[derive(Clone, Copy, clap::Args)]
pub struct Numbering {
    /// Whose order of the words
    #[arg(long, value_enum, ignore_case = true, default_value_t = Order::Cover)]
    pub order: Order,

    /// The first position and the first rank
    #[arg(long, value_name = "0|1", default_value_t = 0, value_parser = clap::value_parser!(u32).range(0..=1))]
    pub from: u32,
}

impl Order {
    /// Ormrod's rank of a word is Cover's rank of its mirror image, which takes t steps to find
    /// where his search without a table takes n.
    fn orient(self, n: usize, word: &mut [u32]) {
        if self != Self::Cover {
            word.reverse();
            word.iter_mut().for_each(|position| *position = n as u32 - 1 - *position);
        }
    }

    /// Turns a rank below `count` from Ormrod's order to this one, or back.
    fn turn(self, count: &BigUint, rank: BigUint) -> BigUint {
        if self == Self::Lex { count - rank - 1u8 } else { rank }
    }
}

/// Writes the rank of each word, in decimal.
pub fn rank(
    (n, t): (usize, usize),
    Numbering { order, from }: Numbering,
    input: impl Read,
    mut output: impl Write,
) -> Result<()> {
    let (mut ranker, mut word) = (Ranker::new(n, t)?, Vec::new());
    lines::for_each(input, t, |entry| {
        let Some(entry) = entry else { return Ok(output.flush()?) };
        entry.word((n, t), from, &mut word)?;
        order.orient(n, &mut word);
        let rank = ranker.rank(&word)?;
        Ok(decimal::write_line(&(order.turn(ranker.count(), rank) + from), &mut output)?)
    })
}

/// Writes the word of each rank.
pub fn unrank(
    (n, t): (usize, usize),
    Numbering { order, from }: Numbering,
    input: impl Read,
    mut output: impl Write,
) -> Result<()> {
    let (mut ranker, mut ranks) = (Ranker::new(n, t)?, Vec::new());
    let range = BigUint::from(from)..ranker.count() + from;
    let (fault, last) = match from {
        0 => (Fault::Rank.to_string(), " - 1"),
        _ => (format!("the rank is not from 1 to C({n},{t})"), ""),
    };
    let fix = format!("ranks run from {from} to C({n},{t}){last}; check --paper and --from");
    lines::for_each(input, t.max(1), |entry| {
        if let Some(entry) = entry {
            let rank = parse(entry, range.end.bits())?.filter(|rank| range.contains(rank));
            let rank = rank.ok_or_else(|| entry.error(&fault).hint(&fix))?;
            ranks.push(order.turn(ranker.count(), rank - from));
            if ranks.len() < 64 && ranks.len() * t < 1 << 16 {
                return Ok(());
            }
        }
        let mut words = ranker.unrank(&ranks)?;
        for (i, _) in ranks.drain(..).enumerate() {
            let word = &mut words[i * t..][..t];
            order.orient(n, word);
            word.iter_mut().for_each(|position| *position += from);
            write_word(word, &mut output)?;
        }
        if entry.is_none() { Ok(output.flush()?) } else { Ok(()) }
    })
}

/// The number on a line, unless it is so long that it must have more than `bits`.
fn parse(entry: &Entry, bits: u64) -> Result<Option<BigUint>> {
    const FORM: &str = "a rank is a line of decimal digits, as `nieder words rank` prints it";
    let digits = entry.only_item("rank").map_err(|error| error.hint(FORM))?;
    if !digits.iter().all(u8::is_ascii_digit) {
        return Err(entry.error(format!("\"{}\" is not a rank", excerpt(digits))).hint(FORM));
    }
    // A digit is worth over three bits.
    let len = digits.iter().skip_while(|&&digit| digit == b'0').count() as u64;
    Ok((len <= bits / 3 + 1).then(|| decimal::parse(digits)))
}
