/// Why a word, a rank or a choice of parameters was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few such words, or their positions do not fit in 32 bits.
    #[error(
        "length {n} and weight {t} are out of range: a codec needs 0 < t < n < 2^32, and ranks t ≤ n"
    )]
    Parameters {
        /// The length asked for.
        n: usize,
        /// The weight asked for.
        t: usize,
    },
    /// The name is not that of a [`Kind`](crate::Kind).
    #[error("the codecs are combinatorial, linear and pow2")]
    UnknownCodec,
    /// A word has the wrong number of ones.
    #[error("the word has {found} positions and must have {expected}")]
    Weight {
        /// The weight of every word.
        expected: usize,
        /// The number of positions given.
        found: usize,
    },
    /// A position is not above the one before it.
    #[error("position {position} follows {previous}: positions must ascend, with none repeated")]
    Order {
        /// The earlier position.
        previous: u32,
        /// The one after it.
        position: u32,
    },
    /// A position lies beyond the word.
    #[error("position {position} is out of range: positions count from 0 and stay below {n}")]
    Range {
        /// The position.
        position: u32,
        /// The length of the word.
        n: usize,
    },
    /// A delta is zero, or the deltas add up to more than the length of the word.
    #[error("deltas must be positive and add up to at most the length of the word")]
    Deltas,
    /// A rank is not below the number of words.
    #[error("the rank is not below the number of words")]
    Rank,
    /// The words end before the message does.
    #[error("the words carry fewer bytes than the message has")]
    TooFewWords,
    /// A word follows the one that completed the message.
    #[error("a word follows the end of the message")]
    TooManyWords,
    /// The last word was not completed with zeros.
    #[error("the last word carries bits other than zero after the end of the message")]
    Padding,
    /// A table of binomial coefficients would be over its limit.
    #[error("the table of binomial coefficients would be too large; use the table-free functions")]
    TableTooLarge,
    /// Strips are empty, too long or too many, or positions do not fit in 16 bits.
    #[error("there must be at most 64 strips, of 1 byte to 1 MiB, and n must be at most 65536")]
    Strips,
    /// A Golomb code ends early, or holds a run that does not fit in 32 bits.
    #[error("the run-length code is cut off or holds a run of 2^32 or more")]
    Golomb,
}

/// # Errors
/// Unless `word` is `t` ascending positions below `n`.
pub fn check_word(n: usize, t: usize, word: &[u32]) -> Result<(), Error> {
    if word.len() != t {
        return Err(Error::Weight { expected: t, found: word.len() });
    }
    check_positions(n, word)
}

/// Checks that the positions ascend and stay below `n`, so there are at most `n`.
pub(crate) fn check_positions(n: usize, word: &[u32]) -> Result<(), Error> {
    // Unlike the searches below, this vectorises.
    let ascends = word.array_windows().fold(true, |so_far, [a, b]| so_far & (a < b));
    if ascends && word.last().is_none_or(|&last| (last as usize) < n) {
        return Ok(());
    }
    if let Some(&position) = word.iter().find(|&&position| position as usize >= n) {
        return Err(Error::Range { position, n });
    }
    match word.array_windows().find(|[previous, position]| previous >= position) {
        Some(&[previous, position]) => Err(Error::Order { previous, position }),
        None => Ok(()),
    }
}
