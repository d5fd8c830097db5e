//! The affine multiple of a monic locator σ of degree t.

use alloc::vec::Vec;

use nieder_algebra::sliced::Sliced;
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd};

use super::add_multiple;

pub(super) struct Multiple<S> {
    f: Sliced<S>,
    t: usize,
    /// How many of x, x², x⁴, … have degree below t.
    low: usize,
    /// The exponents below t that an affine polynomial lacks.
    others: Vec<usize>,
    /// x^e mod σ for t ≤ e ≤ 2t − 2.
    powers: Buffer<Block>,
    /// x^(2^i) mod σ for `low` ≤ i < t.
    residues: Buffer<Block>,
    /// For each of `others`, that coefficient of each residue.
    equations: Buffer<Block>,
    /// Those of x^(2^i) for i < t, of which the last is 1, and then the constant.
    pub(super) coefficients: Buffer<Block>,
    factor: Buffer<Block>,
    scratch: Buffer<Block>,
}

impl<S: Simd> Multiple<S> {
    pub(super) fn new(f: Sliced<S>, t: usize) -> Self {
        let low = t.next_power_of_two().ilog2() as usize;
        Self {
            f,
            t,
            low,
            others: (1..t).filter(|e| !e.is_power_of_two()).collect(),
            powers: f.zeros((t - 1) * t),
            residues: f.zeros((t - low) * t),
            equations: f.zeros((t - low - 1) * (t - low)),
            coefficients: f.zeros(t + 1),
            factor: f.factors(1),
            scratch: f.zeros(1),
        }
    }

    #[inline(always)]
    pub(super) fn find(&mut self, locator: &[Block]) {
        self.reduce_powers(&locator[..self.t * self.f.m]);
        self.eliminate();
        self.combine();
    }

    /// Fills `powers` and `residues`. `tail` is σ without its leading 1.
    #[inline(always)]
    fn reduce_powers(&mut self, tail: &[Block]) {
        let (f, t, size, factor) = (self.f, self.t, tail.len(), &mut *self.factor);
        self.powers[..size].copy_from_slice(tail);
        for e in 1..t - 1 {
            let (previous, next) = self.powers[(e - 1) * size..].split_at_mut(size);
            f.expand(factor, &previous[f.at(t - 1)]);
            for i in 0..t {
                f.mul_by(&mut next[f.at(i)], factor, &tail[f.at(i)]);
            }
            f.add(&mut next[f.m..size], previous);
        }

        let (first, rest) = self.residues.split_at_mut(size);
        first.copy_from_slice(&self.powers[((1 << self.low) - t) * size..][..size]);
        rest.fill(Block::ZERO);
        // The squares of the upper half of the terms need the even `powers`.
        let square = &mut *self.scratch;
        for r in 1..t - self.low {
            let (previous, next) = self.residues[(r - 1) * size..].split_at_mut(size);
            for (j, c) in previous.chunks_exact(f.m).enumerate() {
                square.copy_from_slice(c);
                f.square(square);
                if let Some(power) = (2 * j).checked_sub(t) {
                    f.expand(factor, square);
                    add_multiple(f, &mut next[..size], factor, &self.powers[power * size..]);
                } else {
                    f.add(&mut next[f.at(2 * j)], square);
                }
            }
        }
    }

    /// Makes `equations` triangular, with ones on the diagonal that are not stored. A pivot that is
    /// zero clears its equation.
    #[inline(always)]
    fn eliminate(&mut self) {
        let (f, count, factor) = (self.f, self.others.len(), &mut *self.factor);
        let (width, inverse) = ((count + 1) * f.m, &mut *self.scratch);
        for (equation, &e) in self.equations.chunks_exact_mut(width).zip(&self.others) {
            for (r, c) in equation.chunks_exact_mut(f.m).enumerate() {
                c.copy_from_slice(&self.residues[f.at(r * self.t + e)]);
            }
        }
        for r in 0..count {
            let (pivot, later) = self.equations[r * width..].split_at_mut(width);
            f.add_lanes(pivot, later, &!f.nonzero(&pivot[f.at(r)]));
            f.invert(inverse, &pivot[f.at(r)], factor);
            f.expand(factor, inverse);
            let tail = &mut pivot[(r + 1) * f.m..];
            tail.chunks_exact_mut(f.m).for_each(|c| f.scale_by(c, factor));
            for equation in later.chunks_exact_mut(width) {
                f.expand(factor, &equation[f.at(r)]);
                add_multiple(f, &mut equation[(r + 1) * f.m..], factor, tail);
            }
        }
    }

    /// Adds to the last residue the multiples of the others that leave only its affine terms.
    #[inline(always)]
    fn combine(&mut self) {
        let (f, t, low, count) = (self.f, self.t, self.low, self.others.len());
        let affine_terms = (0..low).map(|i| (i, 1 << i)).chain([(t, 0)]);
        for (i, e) in affine_terms.clone() {
            self.coefficients[f.at(i)].copy_from_slice(&self.residues[f.at(count * t + e)]);
        }
        self.coefficients[(t - 1) * f.m] = !Block::ZERO;
        for r in (0..count).rev() {
            let (earlier, own) = self.equations.split_at_mut(r * (count + 1) * f.m);
            self.coefficients[f.at(low + r)].copy_from_slice(&own[f.at(count)]);
            f.expand(&mut self.factor, &own[f.at(count)]);
            for equation in earlier.chunks_exact_mut((count + 1) * f.m) {
                let (terms, last) = equation.split_at_mut(count * f.m);
                f.mul_add_by(last, &self.factor, &terms[f.at(r)]);
            }
            for (i, e) in affine_terms.clone() {
                let term = &self.residues[f.at(r * t + e)];
                f.mul_add_by(&mut self.coefficients[f.at(i)], &self.factor, term);
            }
        }
    }
}
