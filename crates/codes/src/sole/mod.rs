//! SOLE and LOSE: online prefix-free codes for streams of b-bit blocks (Section 2).
//!
//! [`Code`] with its [`Encoder`], [`Decoder`] and [`Editor`] serves any block width. [`encode`] and
//! [`decode`] are the fast path for byte streams in 64-bit blocks.
//!
//! ```
//! use nieder_codes::BigUint;
//! use nieder_codes::sole::{Code, Variant};
//!
//! let code = Code::new(Variant::Sole, 5)?;
//! let encoded = code.encode(&[5u8, 7, 31].map(BigUint::from))?;
//! assert_eq!(encoded, [12u8, 3, 26, 6, 1].map(BigUint::from));
//! # Ok::<(), nieder_codes::Error>(())
//! ```
//!
//! # The three codes as one
//!
//! With B = 2^b, the alphabet has B + e symbols, of which e mean EOF. Step i takes a pair (x, y),
//! and has the offset a = 4ei, plus 1 for LOSE:
//!
//! ```text
//! pass 1:  (spill', short) = (y · (B + e) + x) divmod (B − a)
//! pass 2:  double block    = short · (B + a) + spill           the low block goes first
//! ```
//!
//! LOSE starts with its first symbol as the spill. SOLE starts with a spill of 0 and a = 0, so its
//! first low block is always 0 and is left out. A run closes with a double block whose short part
//! is 0, after EOF or when the next step's spill would outgrow its range. Another run then follows.

mod decoder;
mod editor;
mod encoder;
mod kernel;
mod stream;

use num_bigint::BigUint;
use num_integer::Integer;

pub use decoder::Decoder;
pub use editor::Editor;
pub use encoder::Encoder;
pub use stream::{decode, encode};

use crate::{Error, Result};

/// The three codes of Section 2. The sizes are for n blocks within one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// Short-odd long-even: n + 2 blocks for odd n, n + 3 for even.
    Sole,
    /// SOLE with two EOF symbols, two blocks early: n + 1 blocks, or 3 for n < 2.
    Tight,
    /// Long-odd short-even: n + 2 blocks for even n, n + 3 for odd.
    Lose,
}

impl Variant {
    /// e.
    fn eofs(self) -> u64 {
        if self == Self::Tight { 2 } else { 1 }
    }

    /// The number of symbols before a run's first pair.
    fn lead(self) -> u64 {
        u64::from(self == Self::Lose)
    }

    /// a.
    fn offset(self, step: u64) -> u64 {
        4 * self.eofs() * step + self.lead()
    }
}

const OUT_OF_RANGE: Error = Error::Damaged("a block is out of range");

/// A variant at one block width.
#[derive(Clone, Debug)]
pub struct Code {
    variant: Variant,
    width: u32,
    /// B, which is also the first EOF symbol.
    base: BigUint,
    /// The steps in a full run.
    steps: u64,
}

impl Code {
    /// Takes any `width` from 2 bits, or from 5 for [`Variant::Tight`].
    pub fn new(variant: Variant, width: u32) -> Result<Self> {
        if width < if variant == Variant::Tight { 5 } else { 2 } {
            return Err(Error::OutOfRange("blocks need at least 2 bits, or 5 for tight SOLE"));
        }
        // A step needs (B + e)² ≤ (B − a)(B + a + 4e), that is (a + 2e)² ≤ 2eB + 3e². From 120
        // bits on, a run is longer than any stream.
        let e = variant.eofs();
        let room = (u128::from(2 * e) << width.min(120)) + u128::from(3 * e * e);
        let last_offset = room.isqrt() as u64 - 2 * e;
        let steps = (last_offset - variant.lead()) / (4 * e) + 1;
        Ok(Self { variant, width, base: BigUint::from(1u8) << width, steps })
    }

    /// The input blocks in a full run. Each full run before the last adds one block to the code.
    pub fn run_blocks(&self) -> u64 {
        self.variant.lead() + 2 * self.steps
    }

    /// Encodes a whole message.
    pub fn encode(&self, blocks: &[BigUint]) -> Result<Vec<BigUint>> {
        Encoder::new(self.clone()).finish_with(blocks.iter().cloned())
    }

    /// Decodes exactly one code.
    pub fn decode(&self, blocks: &[BigUint]) -> Result<Vec<BigUint>> {
        Decoder::new(self.clone()).finish_with(blocks.iter().cloned())
    }

    fn is_block(&self, symbol: &BigUint) -> bool {
        *symbol < self.base
    }

    fn check_block(&self, block: &BigUint) -> Result<()> {
        if !self.is_block(block) {
            return Err(Error::OutOfRange("a block is wider than the code's blocks"));
        }
        Ok(())
    }

    /// Pass 1: a pair of symbols as (spill, short).
    fn split(&self, step: u64, [x, y]: &[BigUint; 2]) -> (BigUint, BigUint) {
        let pair = y * (&self.base + self.variant.eofs()) + x;
        pair.div_rem(&(&self.base - self.variant.offset(step)))
    }

    /// Undoes [`split`](Self::split).
    fn join(&self, step: u64, spill: &BigUint, short: &BigUint) -> Result<[BigUint; 2]> {
        let short_range = &self.base - self.variant.offset(step);
        let alphabet = &self.base + self.variant.eofs();
        let (y, x) = (spill * &short_range + short).div_rem(&alphabet);
        if *short < short_range && y < alphabet { Ok([x, y]) } else { Err(OUT_OF_RANGE) }
    }

    /// Pass 2: the step's short part and the spill before it, as the low and the high block.
    fn pack(&self, step: u64, short: &BigUint, spill: &BigUint) -> [BigUint; 2] {
        let double = short * (&self.base + self.variant.offset(step)) + spill;
        let high = &double >> self.width;
        [double - (&high << self.width), high]
    }

    /// Undoes [`pack`](Self::pack), giving (short, spill).
    fn unpack(&self, step: u64, [low, high]: &[BigUint; 2]) -> (BigUint, BigUint) {
        ((high << self.width) + low).div_rem(&(&self.base + self.variant.offset(step)))
    }

    /// Whether the step's double block is written without its low block.
    fn omits_low(&self, step: u64) -> bool {
        self.variant.offset(step) == 0
    }
}
