use core::fmt;

use nieder_bits::{BitReader, BitWriter};

use crate::combinatorial::Combinatorial;
use crate::run_length::RunLength;
use crate::{Error, Kind};

/// One codec for words of one length and weight. Make it once and share it between threads.
///
/// Every codec is a complete prefix code on the words: any bits spell words, and every word is
/// spelled by exactly one string.
#[derive(Clone)]
pub struct Codec {
    kind: Kind,
    n: u32,
    t: u32,
    pub(crate) method: Method,
}

#[derive(Clone)]
pub(crate) enum Method {
    Combinatorial(Combinatorial),
    RunLength(RunLength),
}

impl Codec {
    /// The codec for words of length `n` with `t` ones.
    ///
    /// [`Kind::Combinatorial`] builds a table of at most 32 MiB, which serves any n ≤ 65536 with
    /// t ≤ 128. Where none fits it computes each binomial coefficient afresh, which is far slower.
    ///
    /// # Errors
    /// Unless 0 < t < n < 2^32.
    pub fn new(kind: Kind, n: usize, t: usize) -> Result<Self, Error> {
        let (n, t) = match u32::try_from(n) {
            Ok(length) if 0 < t && t < n => (length, t as u32),
            _ => return Err(Error::Parameters { n, t }),
        };
        let method = match kind {
            Kind::Combinatorial => Method::Combinatorial(Combinatorial::new(n, t)),
            Kind::Linear | Kind::Pow2 => {
                Method::RunLength(RunLength::new(n, t, kind == Kind::Pow2))
            }
        };
        Ok(Self { kind, n, t, method })
    }

    /// Which codec this is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The length of a word.
    pub fn n(&self) -> usize {
        self.n as usize
    }

    /// The number of ones in a word.
    pub fn t(&self) -> usize {
        self.t as usize
    }

    /// Reads at least one bit, and fills `word` with the `t` positions that the bits spell. The
    /// benchmark times this loop, which [`Encoder`](crate::Encoder) runs too.
    #[doc(hidden)]
    pub fn read_word(&self, bits: &mut BitReader, word: &mut [u32]) {
        match &self.method {
            Method::Combinatorial(method) => method.unrank(&[method.read_rank(bits)], word),
            Method::RunLength(method) => method.read_word(bits, word),
        }
    }

    /// Writes the bits that spell a valid word.
    pub(crate) fn write_word(&self, word: &[u32], bits: &mut BitWriter) {
        match &self.method {
            Method::Combinatorial(method) => method.write_word(word, bits),
            Method::RunLength(method) => method.write_word(word, bits),
        }
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Codec({}, n = {}, t = {})", self.kind, self.n, self.t)
    }
}
