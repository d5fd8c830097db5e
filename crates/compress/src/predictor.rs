//! The probability of one decision, by logistic regression that learns as it codes.
//!
//! Everything is in integers, since encoder and decoder must agree to the last bit on any machine.
//! Sums wrap: only contrived input takes them that far, and both sides then wrap alike.

use crate::arithmetic::{Coder, PROBABILITY_BITS};
use crate::mtf::{Weight, counts};

/// Log-odds in base 2, with 20 bits of fraction.
pub(crate) type Bias = i32;

/// `LOGISTIC` has 64 entries for each unit of log-odds from −12 to 12.
const REACH: i32 = 12 * 64;

static LOGISTIC: [u16; 2 * REACH as usize] = {
    /// 2^(1/64), with 32 bits of fraction.
    const RATIO: u128 = 4_341_736_423;
    let mut table = [0; 2 * REACH as usize];
    let mut odds: u128 = 1 << (32 - 12);
    let mut i = 0;
    while i < table.len() {
        table[i] = ((odds << PROBABILITY_BITS) / (odds + (1 << 32))) as u16;
        odds = (odds * RATIO) >> 32;
        i += 1;
    }
    table
};

/// log2 with 8 bits of fraction, linear between powers of two, plus a constant. `x` is below 2^31.
///
/// The bits of a float are just that, and the conversion rounds alike everywhere.
#[inline(always)]
fn log2(x: u32) -> i32 {
    ((x as i32 as f32).to_bits() >> 15) as i32
}

/// The log-odds of `yes` against `no` by each of their two counts. No count may be zero.
#[inline(always)]
pub(crate) fn evidence((yes, no): (Weight, Weight)) -> [i32; 2] {
    [0, 1].map(|i| log2(counts(yes)[i]) - log2(counts(no)[i]))
}

/// The size of a learning step, in 256ths with 16 bits of fraction. It falls from 256 to 32, so
/// that a short text is learnt quickly and a long one precisely.
#[derive(Clone, Copy)]
pub(crate) struct Rate(i32);

impl Rate {
    pub(crate) const FIRST: Self = Self(256 << 16);

    #[inline(always)]
    pub(crate) fn decay(&mut self) {
        self.0 -= (self.0 - (32 << 16)) >> 12;
    }
}

/// What is learnt about one kind of decision: how far to trust each piece of evidence.
#[derive(Clone, Copy)]
pub(crate) struct Predictor {
    /// With 20 bits of fraction.
    gains: [i32; 2],
}

impl Predictor {
    /// Starts by ignoring the evidence.
    pub(crate) const DOUBTING: Self = Self { gains: [0; 2] };
    /// Starts by taking 5/16 of each piece.
    pub(crate) const TRUSTING: Self = Self { gains: [5 << 16; 2] };

    /// Codes `bit` with the log-odds Σ gain · evidence + Σ bias, then takes a gradient step.
    #[inline(always)]
    pub(crate) fn code<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        rate: Rate,
        evidence: [i32; 2],
        biases: [&mut Bias; N],
        bit: bool,
    ) -> bool {
        let mut sum = biases.iter().fold(0i32, |sum, bias| sum.wrapping_add(**bias));
        for (gain, x) in self.gains.iter().zip(evidence) {
            sum = sum.wrapping_add((gain >> 8).wrapping_mul(x));
        }
        let p = LOGISTIC[((sum >> 14).clamp(-REACH, REACH - 1) + REACH) as usize];
        let bit = coder.decision(p.into(), bit);

        let error = (i32::from(bit) << PROBABILITY_BITS) - i32::from(p);
        let step = (error * (rate.0 >> 16) + 64) >> 7;
        for (gain, x) in self.gains.iter_mut().zip(evidence) {
            *gain = gain.wrapping_add((step * x + (1 << 11)) >> 12);
        }
        for bias in biases {
            *bias = bias.wrapping_add(step);
        }
        bit
    }
}
