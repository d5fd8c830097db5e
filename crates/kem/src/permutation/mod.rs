//! The secret permutation π that orders the field, and ways to apply it in constant time.
//!
//! Position i of the code belongs to the field element whose bits are those of π(i), reversed. The
//! decoder works in *field order*, where that position has the number π(i).

mod benes;
mod control_bits;
mod sort;

use nieder_secret::{Buffer, ct};
use nieder_simd::dispatch;

pub(crate) use control_bits::control_bits;
use sort::{Order, sort};

use crate::array::Array;

/// The reference's `FieldOrdering` (§8.2): the π that sorts the 32-bit numbers in `random`, unless
/// two of them are equal.
pub(crate) fn field_ordering(random: &[u8]) -> Option<Buffer<u16>> {
    let mut pairs = Array::new(2 * random.len());
    let mut pi = Buffer::new(random.len() / 4);
    let repeats = dispatch!(|s| {
        for (i, (pair, &a)) in pairs.lanes_mut().iter_mut().zip(random.as_chunks().0).enumerate() {
            *pair = (u64::from(u32::from_le_bytes(a)) << 16 | i as u64).to_le_bytes();
        }
        sort::<_, 64>(s, &mut pairs, 0);
        let order = Order::new::<_, 64>(s, 0, pi.len().ilog2() as usize);
        let (mut repeats, mut before) = (0, u64::MAX);
        for (rank, pi) in pi.iter_mut().enumerate() {
            let pair = u64::from_le_bytes(pairs.lanes()[order.place(rank as u32) as usize]);
            repeats |= ((pair ^ before) >> 16).wrapping_sub(1);
            (*pi, before) = (pair as u16, pair);
        }
        repeats >> 63
    });
    // Public: the specification discards this seed and restarts.
    (ct::declassify(repeats) == 0).then_some(pi)
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    /// Bit π(i) goes to bit i.
    ToCode,
    /// Bit i goes to bit π(i).
    ToField,
}

/// Something that moves bits between code order and field order.
pub(crate) trait Permute {
    fn permute(&self, direction: Direction, bits: &mut Array);
}

/// Control bits.
impl Permute for [u8] {
    fn permute(&self, direction: Direction, bits: &mut Array) {
        dispatch!(|s| benes::apply(s, self, direction, bits));
    }
}

/// π and its inverse as tables, applied by sorting. Each use costs far more than a Beneš network
/// does, but making them costs one sort where control bits cost over a hundred.
pub(crate) struct Tables {
    pi: Buffer<u16>,
    inverse: Buffer<u16>,
}

impl Tables {
    pub(crate) fn new(pi: Buffer<u16>) -> Self {
        let mut inverse = Buffer::new(pi.len());
        for (i, value) in inverse.iter_mut().enumerate() {
            *value = i as u16;
        }
        scatter(&pi, &mut inverse);
        Self { pi, inverse }
    }
}

impl Permute for Tables {
    fn permute(&self, direction: Direction, bits: &mut Array) {
        let to = match direction {
            Direction::ToCode => &self.inverse,
            Direction::ToField => &self.pi,
        };
        let mut values = Buffer::<u16>::new(to.len());
        for (values, byte) in values.as_chunks_mut::<8>().0.iter_mut().zip(bits.bytes()) {
            *values = core::array::from_fn(|bit| u16::from(byte >> bit & 1));
        }
        scatter(to, &mut values);
        for (byte, values) in bits.bytes_mut().iter_mut().zip(values.as_chunks::<8>().0) {
            *byte = (0..8).fold(0, |byte, bit| byte | (values[bit] as u8) << bit);
        }
    }
}

/// Moves `values[i]` to `values[to[i]]`.
fn scatter(to: &[u16], values: &mut [u16]) {
    let mut pairs = Array::new(4 * to.len());
    dispatch!(|s| {
        let order = Order::new::<_, 32>(s, 0, to.len().ilog2() as usize);
        for ((pair, &to), &value) in pairs.lanes_mut().iter_mut().zip(to).zip(&*values) {
            *pair = (order.rank(to.into()) << 16 | u32::from(value)).to_le_bytes();
        }
        sort::<_, 32>(s, &mut pairs, 0);
        for (value, &pair) in values.iter_mut().zip(pairs.lanes()) {
            *value = u32::from_le_bytes(pair) as u16;
        }
    });
}

#[cfg(test)]
mod tests {
    use alloc::{vec, vec::Vec};

    use nieder_reference::bits::{from_bytes_lsb, to_bytes_lsb};
    use nieder_reference::classic as reference;
    use nieder_simd::Backend;
    use rand::{Rng, SeedableRng, seq::SliceRandom};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn bit(bytes: &[u8], index: usize) -> u8 {
        bytes[index / 8] >> (index % 8) & 1
    }

    /// The identity, a rotation (whose commutator has the longest cycles), and a random one.
    fn permutations(q: u16) -> [Vec<u16>; 3] {
        let mut random: Vec<u16> = (0..q).collect();
        random.shuffle(&mut ChaCha8Rng::seed_from_u64(q.into()));
        [(0..q).collect(), (0..q).map(|i| (i + 1) % q).collect(), random]
    }

    fn check_moves(mover: &(impl Permute + ?Sized), pi: &[u16]) {
        let mut bits = Array::new(pi.len() / 8);
        ChaCha8Rng::seed_from_u64(2).fill_bytes(bits.bytes_mut());
        let field = bits.bytes().to_vec();
        mover.permute(Direction::ToCode, &mut bits);
        for (i, &source) in pi.iter().enumerate() {
            assert_eq!(
                bit(bits.bytes(), i),
                bit(&field, source.into()),
                "{:?}",
                Backend::current()
            );
        }
        mover.permute(Direction::ToField, &mut bits);
        assert_eq!(bits.bytes(), field, "{:?}", Backend::current());
    }

    #[test]
    fn control_bits_and_tables_give_the_permutation() {
        for m in [12, 13] {
            for pi in permutations(1 << m) {
                let wide: Vec<usize> = pi.iter().map(|&i| i.into()).collect();
                let expected = to_bytes_lsb(&reference::control_bits(&wide));
                assert!(reference::permutation(m, &from_bytes_lsb(&expected)) == wide);
                for backend in Backend::in_turn() {
                    let mut control = vec![0xff; (2 * m - 1) << (m - 4)];
                    control_bits(&pi, &mut control);
                    assert!(control == expected, "{backend:?}, m = {m}");
                    check_moves(&control[..], &pi);
                    check_moves(&Tables::new(Buffer::from_slice(&pi)), &pi);
                }
            }
        }
    }

    #[test]
    fn field_ordering_sorts_and_refuses_repeats() {
        let mut numbers: Vec<u32> = (0..4096u32).map(|i| i.wrapping_mul(0x9e37_79b9)).collect();
        let bytes = |numbers: &[u32]| -> Vec<u8> {
            numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
        };
        let p = reference::Parameters::named("mceliece348864").unwrap();
        let alpha = reference::FieldOrdering(&p, &bytes(&numbers)).unwrap();
        for _ in Backend::in_turn() {
            let pi = field_ordering(&bytes(&numbers)).unwrap();
            assert!(pi.iter().map(|i| i.reverse_bits() >> 4).eq(alpha.iter().copied()));
        }
        for repeated in [0, numbers[77], u32::MAX] {
            (numbers[5], numbers[4000]) = (repeated, repeated);
            assert!(reference::FieldOrdering(&p, &bytes(&numbers)).is_none());
            for _ in Backend::in_turn() {
                assert!(field_ordering(&bytes(&numbers)).is_none());
            }
        }
    }
}
