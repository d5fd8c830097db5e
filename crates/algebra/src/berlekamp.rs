//! Berlekamp–Massey on one sequence, with no inversion and no inner product. It finds what the
//! reference's `Code::locator` does.
//!
//! The usual algorithm keeps a connection polynomial Λ and a backup B, and finds each discrepancy
//! as an inner product with the sequence S. Keeping the products Λ·S and B·S up to date instead
//! (Sarwate and Shanbhag) makes the discrepancy their next coefficient, and leaves only vectors
//! times scalars. Each step uses up one coefficient of Λ·S and may add one to Λ, so both fit in one
//! register of 2t + 1 places. Before step r:
//!
//! ```text
//! place     0 … 2t−1−r           2t−r … 2t
//! current   (Λ·S)_r … (Λ·S)_2t−1   Λ_0 … Λ_r
//! backup    (B·S)_r … (B·S)_2t−1   B_0 … B_r
//! ```
//!
//! Place 0 of `current` is the discrepancy, and has a vector to itself. B may start as zero: the first
//! nonzero discrepancy makes the recurrence as long as the sequence so far, and then any Λ will do.
//! So place 2t of `backup` stays zero, which leaves 2t places of each for the vectors.
//!
//! The sequence is padded to fill whole vectors, which moves Λ and B up and changes nothing else.
//! With w vectors, place `i` is byte `i / w` of vector `i % w`, so moving all places down shifts
//! only one vector.

use nieder_secret::{Buffer, ct};
use nieder_simd::{Block, Simd, enter};

use crate::field::Field;
use crate::split::{Scalar, Scalars, Split, Splits, spread};

/// Finds the shortest recurrence of 2t elements. Returns a multiple of its characteristic
/// polynomial x^t·Λ(1/x), lowest coefficient first, and a mask: whether its length is exactly t.
pub(crate) fn characteristic_polynomial<S: Simd>(
    s: S,
    field: Field,
    sequence: &[u16],
) -> (Buffer<u16>, u64) {
    match field.m() {
        ..=12 => enter!(s, run::<S, 12>(s, field, sequence)),
        13 => enter!(s, run::<S, 13>(s, field, sequence)),
        _ => panic!("no Classic McEliece set has a larger field"),
    }
}

/// In a field of degree at most `M`.
#[inline(always)]
fn run<S: Simd, const M: usize>(s: S, field: Field, sequence: &[u16]) -> (Buffer<u16>, u64) {
    let len = sequence.len();
    let width = len.div_ceil(S::BYTES);
    let scalars = Scalars::new(s, field);
    let mut registers = Splits::new::<S>(3 * width + 1);
    let (mut backup, rest) = registers.view(s).split_at_mut(width);
    let (mut next, rest) = rest.split_at_mut(width);
    // One more vector in front, where the lowest lands before it is shifted round to the top.
    let current = &mut rest[..=width];

    let mut places = Buffer::new(width * S::BYTES + 1);
    places[..len].copy_from_slice(sequence);
    places[width * S::BYTES] = 1;
    for (v, vector) in current[1..].iter_mut().enumerate() {
        let mut elements = [0; 64];
        for (byte, element) in elements[..S::BYTES].iter_mut().enumerate() {
            *element = places[1 + byte * width + v];
        }
        *vector = Split::from_elements(s, &elements).0;
    }

    current[0] = Split::from_elements(s, &sequence[..1]).0;
    let mut powers = Block::ZERO;
    let [mut scale, mut factor] = [Scalar::zero(s); 2];
    scalars.set(&mut scale, 1);
    // The step's number less twice the recurrence's length, in two's complement.
    let mut slack = 0u64;

    for (byte, steps) in (0..S::BYTES).rev().zip(sequence.chunks(width)) {
        let unspent = s.masks8(!(1 << byte));
        for spent in (width - steps.len()..width).rev() {
            backup[spent] = Split::<S>(backup[spent]).masked(unspent).0;
            let [low, high] = Split(current[0]).first(s);
            let (low, high) = (s.splat8(low), s.splat8(high));
            let may_grow = s.splat8(ct::mask(!slack >> 63) as u8 & 1);
            let exchange = spread(s, s.clear_where_zero(may_grow, low | high), 0);

            // current = scale·current + discrepancy·backup. Each product has a loop of its own, so
            // that its matrices stay in registers. Those of the second take long to make, so each
            // half of that is followed by half of the first.
            let ((front, back), half) = (backup.split_at(width / 2), width / 2);
            scalars.select(s, &mut powers, [low, high], M);
            rescale::<S, M>(s, current, &scale, exchange, front, next);
            factor.finish(&powers);
            rescale::<S, M>(s, &mut current[half..], &scale, exchange, back, &mut next[half..]);
            scale.replace_if(&factor, exchange);
            let multiplier = *factor.multiplier();
            for (sum, &old) in current.iter_mut().zip(&*backup) {
                *sum = (Split(*sum) ^ Split(old).times_within::<M>(s, &multiplier)).0;
            }
            let lowest = current[0];
            current[width] = [s.shift_bytes_down(lowest[0]), s.shift_bytes_down(lowest[1])];

            core::mem::swap(&mut backup, &mut next);
            let exchange = ct::mask(s.first_byte(exchange).into());
            slack = (slack ^ exchange).wrapping_add(!exchange & 1);
        }
    }

    places[0] = u16::from_le_bytes(Split(current[0]).first(s));
    for (v, &vector) in current[1..].iter().enumerate() {
        let mut elements = [0; 64];
        Split(vector).to_elements(s, &mut elements);
        for (byte, &element) in elements[..S::BYTES].iter().enumerate() {
            places[1 + byte * width + v] = element;
        }
    }
    let mut polynomial = Buffer::from_slice(&places[width * S::BYTES - len..][..=len / 2]);
    polynomial.reverse();
    (polynomial, !ct::nonzero(slack))
}

/// Moves as much of `current` as `backup` has down a vector, and multiplies it by `scale`. `next`
/// becomes its old value with `exchange`, and otherwise `backup`.
#[inline(always)]
fn rescale<S: Simd, const M: usize>(
    s: S,
    current: &mut [[S::V; 2]],
    scale: &Scalar<S>,
    exchange: S::V,
    backup: &[[S::V; 2]],
    next: &mut [[S::V; 2]],
) {
    let (current, scale) = (&mut current[..=backup.len()], *scale.multiplier());
    for (v, (next, old)) in next.iter_mut().zip(backup).enumerate() {
        let [low, high] = current[v + 1];
        *next = [s.blend(exchange, low, old[0]), s.blend(exchange, high, old[1])];
        current[v] = Split([low, high]).times_within::<M>(s, &scale).0;
    }
}
