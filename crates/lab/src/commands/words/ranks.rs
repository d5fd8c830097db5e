//! Words to their ranks, and back.

use std::io::{Read, Write};

use nieder_constant_weight::{BigUint, Error as Fault, binomial, cover};
use nieder_stream::excerpt;

use super::lines::{self, write_word};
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

impl Order {
    /// Ormrod's rank of a word is Cover's rank of its mirror image, which takes t steps to find
    /// where his search without a table takes n.
    fn orient(self, n: u32, word: &mut [u32]) {
        if self != Self::Cover {
            word.reverse();
            word.iter_mut().for_each(|position| *position = n - 1 - *position);
        }
    }

    /// Turns a rank below `count` from Ormrod's order to this one, or back.
    fn turn(self, count: &BigUint, rank: BigUint) -> BigUint {
        if self == Self::Lex { count - 1u8 - rank } else { rank }
    }
}

/// Writes the rank of each word, in decimal.
pub fn rank((n, t): (u32, u32), order: Order, input: impl Read, output: impl Write) -> Result<()> {
    let (count, mut word) = (binomial(n, t), Vec::new());
    lines::for_each(input, t, output, |entry, output| {
        entry.word(n, t, &mut word)?;
        order.orient(n, &mut word);
        Ok(writeln!(output, "{}", order.turn(&count, cover::rank(n, &word)?))?)
    })
}

/// Writes the word of each rank.
pub fn unrank(
    (n, t): (u32, u32),
    order: Order,
    input: impl Read,
    output: impl Write,
) -> Result<()> {
    const FORM: &str = "a rank is a line of decimal digits, as `nieder words rank` prints it";
    let count = binomial(n, t);
    lines::for_each(input, t, output, |entry, output| {
        let digits = entry.only_item("rank").map_err(|error| error.hint(FORM))?;
        // The parser alone would also take a sign and underscores.
        if !digits.iter().all(u8::is_ascii_digit) {
            return Err(entry.error(format!("\"{}\" is not a rank", excerpt(digits))).hint(FORM));
        }
        // Parsing takes quadratic time, and a digit is worth over three bits.
        let len = digits.iter().skip_while(|&&digit| digit == b'0').count() as u64;
        let rank = (len <= count.bits() / 3 + 1).then(|| BigUint::parse_bytes(digits, 10));
        let rank = rank.flatten().filter(|rank| *rank < count).ok_or_else(|| {
            entry
                .error(Fault::Rank)
                .hint(format!("ranks run from 0 to C({n},{t}) - 1; check --paper"))
        })?;
        let mut word = cover::unrank(n, t, &order.turn(&count, rank))?;
        order.orient(n, &mut word);
        Ok(write_word(&word, output)?)
    })
}
