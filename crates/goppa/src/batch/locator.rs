//! Berlekamp–Massey without inversions, on a sequence in each of 512 lanes.

use nieder_simd::{Block, Buffer, Simd, enter};

use crate::sliced::Sliced;

/// Holds ±2t for t ≤ 256, with a sign.
const SLACK_BITS: usize = 11;

pub(super) struct Locators<S> {
    f: Sliced<S>,
    t: usize,
    /// The connection polynomial Λ, t + 1 slices.
    current: Buffer<Block>,
    /// The backup, times the power of x that it is used with. It starts one slice lower at each
    /// step, which multiplies it by x.
    backup: Buffer<Block>,
    scratch: Buffer<Block>,
}

impl<S: Simd> Locators<S> {
    pub(super) fn new(f: Sliced<S>, t: usize) -> Self {
        Self { f, t, current: f.zeros(t + 1), backup: f.zeros(3 * t + 2), scratch: f.zeros(3) }
    }

    /// The locators, as t + 1 slices from the *highest* coefficient down. They are not monic.
    pub(super) fn reversed(&self) -> &[Block] {
        &self.current
    }

    /// Finds the shortest recurrences of 2t slices. Returns the lanes in which the length is t.
    pub(super) fn solve(&mut self, sums: &[Block]) -> Block {
        let (f, t) = (self.f, self.t);
        let ([scale, discrepancy, next], _) = f.split(&mut self.scratch);
        enter!(f.s, {
            for slices in [&mut *self.current, &mut *self.backup, &mut *scale] {
                slices.fill(Block::ZERO);
            }
            for slices in [&mut *self.current, &mut self.backup[f.at(2 * t + 1)], &mut *scale] {
                slices[0] = !Block::ZERO;
            }
            // The step's number less twice the length, in two's complement.
            let mut slack = [Block::ZERO; SLACK_BITS];
            // The highest degree in any lane, which saves half the work: it stays near step / 2.
            // Terms beyond t matter only where the length exceeds t, and those lanes fail anyway.
            let (mut degree, mut backup_degree) = (0, 0);

            for step in 0..2 * t {
                discrepancy.fill(Block::ZERO);
                for i in 0..=degree {
                    f.mul_add(discrepancy, &self.current[f.at(i)], &sums[f.at(step - i)]);
                }
                let exchange = f.nonzero(discrepancy) & !slack[SLACK_BITS - 1];

                let backup = &mut self.backup[(2 * t - step) * f.m..];
                let top = degree.max(backup_degree + 1).min(t);
                for i in 0..=top {
                    let (current, backup) = (&mut self.current[f.at(i)], &mut backup[f.at(i)]);
                    f.mul(next, backup, discrepancy);
                    f.replace_lanes(backup, current, &exchange);
                    f.scale_add(current, scale, next);
                }
                f.replace_lanes(scale, discrepancy, &exchange);
                (degree, backup_degree) =
                    (degree_of(f, &self.current, top), degree_of(f, backup, top));

                // An exchange complements the slack, and any other step adds one to it.
                let mut carry = !exchange;
                for bit in &mut slack {
                    (*bit, carry) = (*bit ^ exchange ^ carry, *bit & carry);
                }
            }
            !f.nonzero(&slack)
        })
    }
}

/// The highest degree, up to `bound`, that any lane has.
#[inline(always)]
fn degree_of<S: Simd>(f: Sliced<S>, slices: &[Block], bound: usize) -> usize {
    // An iterator's search is not inlined, and so loses the back end's instructions.
    let mut degree = bound;
    while degree > 0 && *f.nonzero(&slices[f.at(degree)]).bytes() == [0; 64] {
        degree -= 1;
    }
    degree
}
