//! Universal codes for positive integers of any size.
//!
//! ```
//! use nieder_codes::integer::{Decoder, Encoder, Scheme};
//! use nieder_codes::{BigUint, Form};
//!
//! let values = [1u32, 2, 17].map(BigUint::from);
//! let mut code = Vec::new();
//! let mut encoder = Encoder::new(Scheme::EliasDelta, Form::Digits, &mut code);
//! for value in &values {
//!     encoder.push(value)?;
//! }
//! encoder.finish()?;
//! assert_eq!(code, b"10100001010001\n");
//!
//! let decoder = Decoder::new(Scheme::EliasDelta, Form::Digits, &code[..])?;
//! assert_eq!(decoder.collect::<Result<Vec<_>, _>>()?, values);
//! # Ok::<(), nieder_codes::Error>(())
//! ```

pub(crate) mod elias;
mod frames;
mod rns;
mod sfe;
mod weights;

use std::io::{Read, Write};

use num_bigint::BigUint;
use num_traits::Zero;

pub use crate::scheme::Scheme;
use crate::wire::{Sink, Source};
use crate::{Error, Form, Result};

impl Scheme {
    fn model(self) -> Box<dyn Model> {
        match self {
            Self::EliasGamma => Box::new(elias::Gamma),
            Self::EliasDelta => Box::new(elias::Delta),
            Self::DeltaRns => Box::new(rns::Rns::default()),
            Self::DeltaSfeCanonical | Self::DeltaSfeIncrement | Self::DeltaSfeFlagged => {
                Box::new(sfe::Sfe::new(self))
            }
        }
    }
}

/// Bounds on the memory that a stream can claim. The codes themselves have none.
///
/// The encoder applies them too, so that a decoder with the same limits reads all that it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of one integer. The default is 2^22 bits, or 1.26 million decimal digits.
    pub integer_bits: u64,
    /// The number of distinct integers that δ-SFE remembers. The default is 2^21.
    pub distinct_values: usize,
    /// The size of all those together. The default is 2^29 bits, or 64 MiB.
    pub distinct_bits: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { integer_bits: 1 << 22, distinct_values: 1 << 21, distinct_bits: 1 << 29 }
    }
}

impl Limits {
    fn check_size(&self, bits: u64) -> Result<()> {
        if bits > self.integer_bits {
            return Err(Error::IntegerTooLarge(self.integer_bits));
        }
        Ok(())
    }
}

/// One scheme's codewords, and what it has learnt from the integers so far.
///
/// Every codeword has at least one bit. An integer that is refused leaves no trace.
trait Model {
    fn write(&mut self, sink: &mut Sink<'_>, value: &BigUint, limits: &Limits) -> Result<()>;

    fn read(&mut self, source: &mut Source<'_>, limits: &Limits) -> Result<BigUint>;
}

/// Writes integers as they come.
pub struct Encoder<'a> {
    model: Box<dyn Model>,
    sink: Sink<'a>,
    limits: Limits,
}

impl<'a> Encoder<'a> {
    /// Starts a code. Only [`finish`](Self::finish) completes it.
    pub fn new(scheme: Scheme, form: Form, output: impl Write + 'a) -> Self {
        let outlet = match form {
            Form::Binary => Box::new(frames::Writer::new(scheme, output)),
            Form::Digits => form.outlet(output),
        };
        Self { model: scheme.model(), sink: Sink::new(outlet), limits: Limits::default() }
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Appends the codeword of `value`.
    pub fn push(&mut self, value: &BigUint) -> Result<()> {
        if value.is_zero() {
            return Err(Error::Zero);
        }
        self.limits.check_size(value.bits())?;
        self.model.write(&mut self.sink, value, &self.limits)?;
        self.sink.send_if_full()
    }

    /// Completes the code, and returns the number of bits in its bare codewords.
    pub fn finish(self) -> Result<u64> {
        self.sink.finish()
    }
}

/// Yields the integers of a code, and nothing more after an error.
pub struct Decoder<'a> {
    model: Box<dyn Model>,
    source: Source<'a>,
    limits: Limits,
    failed: bool,
}

impl<'a> Decoder<'a> {
    /// Reads the header, if the form has one.
    pub fn new(scheme: Scheme, form: Form, input: impl Read + 'a) -> Result<Self> {
        let source = Source::new(match form {
            Form::Binary => Box::new(frames::Reader::new(scheme, input)?),
            Form::Digits => form.inlet(input),
        });
        Ok(Self { model: scheme.model(), source, limits: Limits::default(), failed: false })
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    fn read(&mut self) -> Result<Option<BigUint>> {
        if self.failed || self.source.available(1)? == 0 {
            return Ok(None);
        }
        self.model.read(&mut self.source, &self.limits).map(Some)
    }
}

impl Iterator for Decoder<'_> {
    type Item = Result<BigUint>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().inspect_err(|_| self.failed = true).transpose()
    }
}
