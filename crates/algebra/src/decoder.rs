//! Decoding one received vector: the reference's `Code::decode`.
//!
//! The 2t power sums of r_α / g(α)² go through Berlekamp–Massey, and the roots of the result are the
//! errors. The decoder accepts if the recurrence has length t and t roots in the field.
//!
//! **That needs no check of the syndrome afterwards.** The sums are then those of some nonzero
//! values e_α at the t roots, so Σ r_α / (x − α) ≡ Σ e_α / (x − α) modulo g². It remains to see that
//! each e_α is 1. Apply f ↦ f′ + f² to both sides, which keeps a congruence modulo g². The left
//! becomes zero, since each r_α is a bit. So the square of Σ √(e_α + e_α²) / (x − α) is zero modulo
//! g², and g divides that sum's numerator, whose degree is below t. Hence e_α = e_α² for each root.

use nieder_secret::{Buffer, ct};
use nieder_simd::{Block, Simd, dispatch};

use crate::berlekamp::characteristic_polynomial;
use crate::fft::Fft;
use crate::field::Field;
use crate::sliced::Sliced;

/// Decodes the Goppa code of g whose support is the whole field.
///
/// Vectors have 2^m bits in *field order*: bit `i` belongs to the element whose m bits are those
/// of `i` reversed. A shorter code is the case in which the other positions hold zeros.
#[derive(Clone)]
pub struct Decoder {
    field: Field,
    t: usize,
    /// 1/g(α)² for every α. The code of g is also that of g², which has 2t checks.
    weights: Buffer<Block>,
}

impl Decoder {
    /// `g` is the t coefficients below the leading 1.
    ///
    /// # Panics
    /// Unless 10 ≤ m ≤ 13 and 1 ≤ t ≤ 2^(m − 6), as in every Classic McEliece set.
    pub fn new(field: Field, g: &[u16]) -> Self {
        assert!((10..=13).contains(&field.m()) && (1..=field.size() / 64).contains(&g.len()));
        let weights = dispatch!(|s| weights(s, field, g));
        Self { field, t: g.len(), weights }
    }

    /// Overwrites a received vector, and returns a mask. If the vector was at distance exactly t
    /// from a codeword, they are the difference and all ones. Otherwise the mask is zero.
    ///
    /// # Panics
    /// Unless `received` has 2^m bits.
    pub fn decode(&self, received: &mut [Block]) -> u64 {
        assert_eq!(received.len() * Block::BITS, self.field.size());
        dispatch!(|s| self.decode_with(s, received))
    }

    #[inline(always)]
    fn decode_with<S: Simd>(&self, s: S, received: &mut [Block]) -> u64 {
        let f = Sliced::new(s, self.field);
        let (fft, t) = (Fft::new(s, self.field), self.t);
        let mut arena = f.zeros(2 + received.len());
        let (scratch, values) = arena.split_at_mut(2 * f.m);
        for (i, bits) in received.iter().enumerate() {
            f.keep_lanes(&mut values[f.at(i)], &self.weights[f.at(i)], bits);
        }
        fft.power_sums(scratch, values);
        let mut sequence = Buffer::new(2 * t);
        f.unpack(&mut sequence, &scratch[..f.m]);

        let (locator, full_length) = characteristic_polynomial(s, self.field, &sequence);
        fft.evaluate(values, &locator, scratch);
        let mut roots = 0u64;
        for (error, slice) in received.iter_mut().zip(values.chunks_exact(f.m)) {
            *error = !f.nonzero(slice);
            for word in 0..8 {
                roots = roots.wrapping_add(error.word(word).count_ones().into());
            }
        }
        full_length & !ct::nonzero(roots ^ t as u64)
    }
}

#[inline(always)]
fn weights<S: Simd>(s: S, field: Field, g: &[u16]) -> Buffer<Block> {
    let f = Sliced::new(s, field);
    let count = field.size() / Block::BITS;
    let mut monic = Buffer::new(g.len() + 1);
    monic[..g.len()].copy_from_slice(g);
    monic[g.len()] = 1;
    let (mut inverses, mut arena) =
        (f.zeros(count), Buffer::new((1 + count) * f.m + f.factor_len()));
    let (values, scratch) = arena.split_at_mut(count * f.m);
    Fft::new(s, field).evaluate(values, &monic, scratch);

    // Montgomery's trick: invert the product of all slices, then peel one off at a time.
    let (running, factor) = scratch.split_at_mut(f.m);
    inverses[f.at(0)].copy_from_slice(&values[f.at(0)]);
    for i in 1..count {
        let (before, rest) = inverses.split_at_mut(i * f.m);
        f.expand(factor, &values[f.at(i)]);
        f.mul_by(rest, factor, &before[f.at(i - 1)]);
    }
    f.invert(running, &inverses[f.at(count - 1)], factor);
    for i in (1..count).rev() {
        let (before, rest) = inverses.split_at_mut(i * f.m);
        f.expand(factor, running);
        f.mul_by(rest, factor, &before[f.at(i - 1)]);
        f.mul_by(running, factor, &values[f.at(i)]);
    }
    inverses[f.at(0)].copy_from_slice(running);
    inverses.chunks_exact_mut(f.m).for_each(|slice| f.square(slice));
    inverses
}
