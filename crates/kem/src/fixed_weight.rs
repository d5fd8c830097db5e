//! The reference's `FixedWeight` (§8.4): a random error vector of n bits with t of them set.
//!
//! Not even the places of the discarded samples show in the timing.

use nieder_secret::ct;
use nieder_simd::{Block, Simd, dispatch};
use rand_core::CryptoRng;

use crate::array::{address_mask, inner_bits};
use crate::params::Code;

/// The most samples in an attempt, which is twice the largest t.
const SAMPLES: usize = 256;

/// The most bits in a position.
const MAX_M: usize = 13;

/// One bit for each sample.
type Flags = [u64; SAMPLES / 64];

/// The low bytes and the high bytes of the samples, with room for loads that run past the last.
struct Samples([[u8; SAMPLES + SAMPLES / 2]; 2]);

/// Room for the longest error vector and at least one more byte.
pub(crate) type Padded = [Block; (1 << MAX_M) / Block::BITS + 1];

/// Writes the first n bits of `error`, which must be zero. The caller wipes the stack.
pub(crate) fn fixed_weight(code: &Code, rng: &mut dyn CryptoRng, error: &mut Padded) {
    let tau = if code.n == code.q() { code.t } else { 2 * code.t };
    let random = &mut [0; 2 * SAMPLES][..2 * tau];
    let mut samples = Samples([[0; _]; 2]);
    loop {
        // The known answers depend on there being one request for each attempt.
        rng.fill_bytes(random);
        let failed = dispatch!(|s| {
            samples.read(code, random);
            let too_few = if code.n < code.q() { samples.keep_in_range(s, code.t, tau) } else { 0 };
            too_few | samples.repeats(s, code.t)
        });
        // Public: the specification restarts, and nothing of a failed attempt is used.
        if ct::declassify(ct::nonzero(failed)) == 0 {
            break;
        }
    }
    dispatch!(|s| samples.set_bits(s, code, error));
}

impl Samples {
    /// Keeps m bits of each sample, and sets bit 15 of those that are not below n.
    #[inline(always)]
    fn read(&mut self, code: &Code, random: &[u8]) {
        let (field, last, [low, high]) = (code.q() as u16 - 1, code.n as u16 - 1, &mut self.0);
        for ((low, high), &sample) in low.iter_mut().zip(high).zip(random.as_chunks().0) {
            let position = u16::from_le_bytes(sample) & field;
            [*low, *high] = (position | last.wrapping_sub(position) & 1 << 15).to_le_bytes();
        }
    }

    /// Moves the samples below n to the front, in order. Returns 1 if there are fewer than t.
    ///
    /// A sample moves down by the number of discarded ones before it. Round `k` does bit `k` of that
    /// distance, and with the low bits first no two samples ever meet.
    #[inline(always)]
    fn keep_in_range<S: Simd>(&mut self, s: S, t: usize, tau: usize) -> u64 {
        let vectors = tau.div_ceil(S::BYTES);
        let mut discarded: Flags = [0; _];
        for at in (0..vectors).map(|v| v * S::BYTES) {
            discarded[at / 64] |= s.bit_of_bytes(s.load(&self.0[1][at..]), 7) << (at % 64);
        }
        let (mut kept, mut count) = (discarded, 0u64);
        for (i, kept) in kept.iter_mut().enumerate() {
            *kept = !*kept & ((1u128 << tau.saturating_sub(64 * i).min(64)) - 1) as u64;
            count = count.wrapping_add(kept.count_ones().into());
        }

        for k in 0..=t.ilog2() {
            // Only every 2^k-th discarded sample is still flagged, so this is bit k of the distance.
            let odd = running_parity(discarded);
            let leaving: Flags = core::array::from_fn(|i| kept[i] & odd[i]);
            let arriving = moved_down(leaving, 1 << k);
            for i in 0..kept.len() {
                kept[i] = kept[i] ^ leaving[i] | arriving[i];
                discarded[i] &= !odd[i];
            }
            for at in (0..vectors).map(|v| v * S::BYTES) {
                let mask = s.masks8(arriving[at / 64] >> (at % 64));
                for bytes in &mut self.0 {
                    let (old, new) = (s.load(&bytes[at..]), s.load(&bytes[at + (1 << k)..]));
                    s.store(&mut bytes[at..], s.xor_and(old, old ^ new, mask));
                }
            }
        }
        count.wrapping_sub(t as u64) >> 63
    }

    /// Not zero if two of the first t samples are equal. It compares them with each rotation.
    #[inline(always)]
    fn repeats<S: Simd>(&mut self, s: S, t: usize) -> u64 {
        for bytes in &mut self.0 {
            bytes.copy_within(..t, t);
            bytes.copy_within(..t, 2 * t);
        }
        let ([low, high], mut distinct) = (&self.0, s.splat8(1));
        for at in (0..t.div_ceil(S::BYTES)).map(|v| v * S::BYTES) {
            let (low, high) = (&low[at..][..t / 2 + S::BYTES], &high[at..][..t / 2 + S::BYTES]);
            let own = [s.load(low), s.load(high)];
            for (low, high) in low[1..].windows(S::BYTES).zip(high[1..].windows(S::BYTES)) {
                distinct =
                    s.clear_where_zero(distinct, (own[0] ^ s.load(low)) | (own[1] ^ s.load(high)));
            }
        }
        s.zero_bytes(distinct)
    }

    /// Offers each of the first t samples to every byte, so that no address depends on a position.
    ///
    /// Samples go in groups of eight. For each byte of `error`, eight flags tell which of a group
    /// lie in that byte, and the group's matrix takes each flag to its sample's bit.
    #[inline(always)]
    fn set_bits<S: Simd>(&self, s: S, code: &Code, error: &mut [Block]) {
        let error = s.vectors_mut(error);
        // Bit `i` of plane `k` is bit `k` of sample `i`.
        let mut planes = [[0u8; SAMPLES / 16]; MAX_M];
        for (k, plane) in planes.iter_mut().enumerate() {
            for (v, flags) in plane.chunks_exact_mut(S::BYTES / 8).enumerate() {
                let bits = s.bit_of_bytes(s.load(&self.0[k / 8][v * S::BYTES..]), k as u32 % 8);
                flags.copy_from_slice(&bits.to_le_bytes()[..S::BYTES / 8]);
            }
        }

        let mut units = [0u8; SAMPLES / 2];
        for (unit, low) in units.iter_mut().zip(&self.0[0]) {
            *unit = 1 << (low & 7);
        }
        let units = units.as_chunks().0;

        let mut groups = [(s.matrix(0), s.zero()); SAMPLES / 16];
        let groups = &mut groups[..code.t.div_ceil(8)];
        for (g, (matrix, in_byte)) in groups.iter_mut().enumerate() {
            let mut differ = s.zero();
            for (k, plane) in planes.iter().enumerate().take(inner_bits::<S>()).skip(3) {
                differ = differ | (s.splat8(plane[g]) ^ address_mask(s, k, 0));
            }
            (*matrix, *in_byte) = (s.matrix(u64::from_le_bytes(units[g])), differ ^ s.splat64(!0));
        }

        for (index, bits) in error.iter_mut().enumerate().take(code.n.div_ceil(8 * S::BYTES)) {
            let mut in_vector = u128::MAX >> (128 - code.t);
            for (k, &plane) in planes[inner_bits::<S>()..].iter().enumerate() {
                let plane = u128::from_le_bytes(plane);
                in_vector &= [!plane, plane][index >> k & 1];
            }
            let mut sum = s.zero();
            for ((matrix, in_byte), flags) in groups.iter().zip(&in_vector.to_le_bytes()) {
                sum = sum ^ s.apply(matrix, s.operand(*in_byte & s.splat8(*flags)));
            }
            *bits = sum;
        }
    }
}

/// Flag `i` is the parity of the flags up to `i`.
#[inline(always)]
fn running_parity(mut flags: Flags) -> Flags {
    let mut before = 0;
    for word in &mut flags {
        for k in 0..6 {
            *word ^= *word << (1 << k);
        }
        *word ^= before;
        before = ct::mask(*word >> 63);
    }
    flags
}

/// Flag `i` is the old flag `i + distance`, for a power of two.
#[inline(always)]
fn moved_down(flags: Flags, distance: usize) -> Flags {
    let [a, b, c, d] = flags;
    match distance {
        128 => [c, d, 0, 0],
        64 => [b, c, d, 0],
        _ => {
            let join = |low: u64, high: u64| low >> distance | high << (64 - distance);
            [join(a, b), join(b, c), join(c, d), join(d, 0)]
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use core::convert::Infallible;

    use nieder_reference::bits::to_bytes_lsb;
    use nieder_reference::classic::{FixedWeight, Parameters};
    use nieder_simd::Backend;
    use rand::seq::{SliceRandom, index::sample};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_core::{TryCryptoRng, TryRng, utils};

    use super::*;
    use crate::ParameterSet;

    /// Chosen samples for the start of the first attempt, and then random ones.
    struct Chosen(Vec<usize>, ChaCha8Rng);

    impl TryCryptoRng for Chosen {}

    impl TryRng for Chosen {
        type Error = Infallible;

        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            utils::next_word_via_fill(self)
        }

        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            utils::next_word_via_fill(self)
        }

        fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
            self.1.fill_bytes(out);
            for (out, sample) in out.as_chunks_mut().0.iter_mut().zip(self.0.drain(..)) {
                *out = (sample as u16).to_le_bytes();
            }
            Ok(())
        }
    }

    fn check(set: ParameterSet, first: &[usize]) {
        let rng = || Chosen(first.to_vec(), ChaCha8Rng::seed_from_u64(first[0] as u64));
        let (p, mut same) = (Parameters::named(set.name()).unwrap(), rng());
        let mut expected = to_bytes_lsb(&FixedWeight(&p, |bytes| same.fill_bytes(bytes)));
        for backend in Backend::in_turn() {
            let mut error = [Block::ZERO; _];
            fixed_weight(set.code(), &mut rng(), &mut error);
            let error: &[u8] = bytemuck::cast_slice(&error);
            expected.resize(error.len(), 0);
            assert_eq!(error, expected, "{set} {backend:?} {first:?}");
        }
    }

    fn one_set_of_each_code() -> impl Iterator<Item = ParameterSet> {
        let plain = |set: &ParameterSet| !set.is_semi_systematic() && !set.has_confirmation();
        ParameterSet::ALL.iter().copied().filter(plain)
    }

    #[test]
    fn any_number_of_samples_may_be_out_of_range() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for set in one_set_of_each_code() {
            let Code { n, t, .. } = *set.code();
            for discarded in (0..=t + 2).chain([2 * t]) {
                let mut first = sample(&mut rng, n, 2 * t).into_vec();
                first[..discarded].fill([n, 0xffff][discarded % 2]);
                check(set, &first);
                first.shuffle(&mut rng);
                check(set, &first);
            }
        }
    }

    #[test]
    fn only_a_repeat_among_the_first_t_restarts() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for set in one_set_of_each_code() {
            let Code { n, t, .. } = *set.code();
            for (i, j) in (1..=t).flat_map(|j| [(0, j), (j - 1, t - 1), (j / 2, j)]) {
                let mut first = sample(&mut rng, n, 2 * t).into_vec();
                first[j] = first[i];
                check(set, &first);
            }
        }
    }
}
