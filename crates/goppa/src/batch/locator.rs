//! Berlekamp–Massey on a sequence in each of 512 lanes: the reference's `Code::locator`.
//!
//! A step finds the discrepancy d of the connection polynomial Λ, and adds (d / δ)·B to it, where δ
//! is the discrepancy of the backup B. In the lanes whose recurrence grows, B is *exchanged* for the
//! old Λ. Then B is multiplied by x.
//!
//! The steps go in pairs, which takes 3½ products for each coefficient where single steps without
//! division take 6:
//! - No lane exchanges twice in a row, so one inversion serves both steps.
//! - The second discrepancy follows from what Λ and B each give for the next term of the sequence.
//!   Both sums of Λ are then known at once, and neighbouring coefficients share a product in them.

use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

use nieder_algebra::sliced::Sliced;

/// Holds ±2t for t ≤ 256, with a sign.
const SLACK_BITS: usize = 11;

pub(super) struct Locators<S> {
    f: Sliced<S>,
    t: usize,
    /// Λ, t + 1 slices, of which the first is 1.
    current: Buffer<Block>,
    /// B starts three slices lower after each pair of steps: two for x², and one so that an
    /// exchange does not overwrite the coefficient that the step still needs.
    backup: Buffer<Block>,
    /// For each odd j from the highest down, the factors of S_j, S_j + S_(j−1) and S_j + S_(j+1).
    sums: Buffer<Block>,
    /// The factors of d / δ for the second step and the first.
    quotients: Buffer<Block>,
    scratch: Buffer<Block>,
}

/// The step's number less twice the length of the recurrence, in two's complement.
struct Slack([Block; SLACK_BITS]);

impl Slack {
    /// Takes a step, and returns the lanes that exchange in it.
    #[inline(always)]
    fn step<S: Simd>(&mut self, f: Sliced<S>, discrepancy: &[Block]) -> Block {
        let exchange = f.nonzero(discrepancy) & !self.0[SLACK_BITS - 1];
        // An exchange complements the slack, and any other step adds one to it.
        let mut carry = !exchange;
        for bit in &mut self.0 {
            (*bit, carry) = (*bit ^ exchange ^ carry, *bit & carry);
        }
        exchange
    }
}

impl<S: Simd> Locators<S> {
    pub(super) fn new(f: Sliced<S>, t: usize) -> Self {
        Self {
            f,
            t,
            current: f.zeros(t + 1),
            backup: f.zeros(4 * t + 1),
            sums: f.factors(3 * (t - 1)),
            quotients: f.factors(2),
            scratch: f.zeros(8),
        }
    }

    /// The locators, as t + 1 slices from the *highest* coefficient down. They are monic.
    pub(super) fn reversed(&self) -> &[Block] {
        &self.current
    }

    /// Finds the shortest recurrences of 2t slices. Returns the lanes in which the length is t.
    pub(super) fn solve(&mut self, sums: &[Block]) -> Block {
        enter!(self.f.s, {
            self.expand_sums(sums);
            self.run(sums)
        })
    }

    #[inline(always)]
    fn expand_sums(&mut self, sums: &[Block]) {
        let (f, sum) = (self.f, &mut self.scratch[..self.f.m]);
        for (i, factor) in self.sums.chunks_exact_mut(f.factor_len()).enumerate() {
            let j = 2 * (self.t - i / 3) - 3;
            match i % 3 {
                0 => f.expand(factor, &sums[f.at(j)]),
                side => {
                    set_sum(f, sum, &sums[f.at(j)], &sums[f.at(j + 2 * side - 3)]);
                    f.expand(factor, sum);
                }
            }
        }
    }

    #[inline(always)]
    fn run(&mut self, sums: &[Block]) -> Block {
        let (f, t, current) = (self.f, self.t, &mut *self.current);
        for slices in [&mut *current, &mut self.backup[3 * t * f.m..], &mut *self.scratch] {
            slices.fill(Block::ZERO);
        }
        // `ahead` is what B gives for the term after its discrepancy δ.
        let ([delta, inverse, ahead, first, second], rest) = f.split(&mut self.scratch);
        let ([old_inverse, quotient, spare], _) = f.split(rest);
        for one in [&mut *current, &mut self.backup[f.at(3 * t + 1)], &mut *delta, &mut *inverse] {
            one[0] = !Block::ZERO;
        }
        ahead.copy_from_slice(&sums[f.at(0)]);
        let mut slack = Slack([Block::ZERO; SLACK_BITS]);
        // The highest degrees in any lane, which save half the work: they stay near step / 2.
        // Terms beyond t matter only where the length exceeds t, and those lanes fail anyway.
        let (mut degree, mut backup_degree, mut late) = (0, 1, Block::ZERO);

        for pair in 0..t {
            first.copy_from_slice(&sums[f.at(2 * pair)]);
            second.copy_from_slice(&sums[f.at(2 * pair + 1)]);
            let factors = &self.sums[3 * (t - 1 - pair) * f.factor_len()..];
            let terms = &current[f.m..(degree + 1) * f.m];
            add_terms(f, [first, second, quotient, spare], terms, factors);
            f.add_lanes(ahead, first, &late);

            let early = slack.step(f, first);
            f.replace_lanes(delta, first, &early);
            old_inverse.copy_from_slice(inverse);
            let (second_factor, first_factor) = self.quotients.split_at_mut(f.factor_len());
            f.invert(inverse, delta, first_factor);
            f.replace_lanes(old_inverse, inverse, &!early);
            f.expand(first_factor, first);
            f.mul_by(quotient, first_factor, old_inverse);
            f.expand(first_factor, quotient);

            f.mul_by(spare, first_factor, ahead);
            f.replace_lanes(ahead, second, &early);
            f.add(second, spare);
            late = slack.step(f, second);
            f.expand(second_factor, second);
            f.mul_by(quotient, second_factor, inverse);
            f.expand(second_factor, quotient);
            // Few lanes exchange in a second step. Their `ahead` is this product plus the next
            // discrepancy, since the new Λ is their backup plus a multiple of the old one.
            let any_late = any(&late);
            if any_late {
                f.replace_lanes(delta, second, &late);
                f.mul_by(spare, second_factor, ahead);
                f.replace_lanes(ahead, spare, &late);
            }

            let backup = &mut self.backup[3 * (t - 1 - pair) * f.m..];
            backup[..3 * f.m].fill(Block::ZERO);
            (backup[f.m], backup[2 * f.m]) = (late, early);
            let top = (degree.max(backup_degree) + 1).min(t);
            for (i, c) in current.chunks_exact_mut(f.m).enumerate().take(top + 1).skip(1) {
                // Coefficient i of B after the first step, then i + 1 of that, then i before it.
                let backup = &mut backup[(i + 1) * f.m..];
                let ([after, next, before], _) = f.split(backup);
                select(f, next, c, before, &early);
                if any_late {
                    // The first step leaves these lanes alone, or they would have exchanged in it.
                    select(f, spare, c, after, &late);
                }
                let count = match i {
                    1 => 1 + usize::from(any(&f.nonzero(before))),
                    _ if i <= backup_degree => 2,
                    _ => usize::from(i < top || any(&f.nonzero(after))),
                };
                for (k, factor) in
                    self.quotients.chunks_exact(f.factor_len()).take(count).enumerate()
                {
                    f.mul_add_by(c, factor, &backup[f.at(2 * k)]);
                }
                if any_late {
                    backup[..f.m].copy_from_slice(spare);
                }
            }
            degree = degree_of(f, current, top);
            backup_degree = degree_of(f, backup, (top + 1).min(t));
        }
        !f.nonzero(&slack.0)
    }
}

/// Adds Σ Λ_i·S_(n−i) to `first` and Σ Λ_i·S_(n+1−i) to `second`, for i from 1. The factors start with
/// those of j = n − 1.
#[inline(always)]
fn add_terms<S: Simd>(
    f: Sliced<S>,
    [first, second, shared, sum]: [&mut [Block]; 4],
    terms: &[Block],
    factors: &[Block],
) {
    let len = f.factor_len();
    shared.fill(Block::ZERO);
    for (pair, factors) in terms.chunks(2 * f.m).zip(factors.chunks(3 * len)) {
        let (odd, even) = pair.split_at(f.m);
        f.mul_add_by(second, &factors[2 * len..], odd);
        if even.is_empty() {
            f.mul_add_by(shared, factors, odd);
        } else {
            f.mul_add_by(first, &factors[len..], even);
            set_sum(f, sum, odd, even);
            f.mul_add_by(shared, factors, sum);
        }
    }
    f.add(first, shared);
    f.add(second, shared);
}

/// `out = a + b`.
#[inline(always)]
pub(super) fn set_sum<S: Simd>(f: Sliced<S>, out: &mut [Block], a: &[Block], b: &[Block]) {
    let terms = f.s.vectors(a).iter().zip(f.s.vectors(b));
    for (out, (&a, &b)) in f.s.vectors_mut(out).iter_mut().zip(terms) {
        *out = a ^ b;
    }
}

/// `out = a` in the given lanes, and `b` in the others.
#[inline(always)]
fn select<S: Simd>(f: Sliced<S>, out: &mut [Block], a: &[Block], b: &[Block], lanes: &Block) {
    let lanes = f.s.vectors(core::slice::from_ref(lanes));
    let (a, b) = (f.s.vectors(&a[..out.len()]), f.s.vectors(&b[..out.len()]));
    for (plane, out) in f.s.vectors_mut(out).chunks_exact_mut(S::PARTS).enumerate() {
        for part in 0..S::PARTS {
            let (a, b) = (a[plane * S::PARTS + part], b[plane * S::PARTS + part]);
            out[part] = b ^ ((a ^ b) & lanes[part]);
        }
    }
}

#[inline(always)]
fn any(lanes: &Block) -> bool {
    (0..8).fold(0, |any, i| any | lanes.word(i)) != 0
}

/// The highest degree, up to `bound`, that any lane has.
#[inline(always)]
fn degree_of<S: Simd>(f: Sliced<S>, slices: &[Block], bound: usize) -> usize {
    // An iterator's search is not inlined, and so loses the back end's instructions.
    let mut degree = bound;
    while degree > 0 && !any(&f.nonzero(&slices[f.at(degree)])) {
        degree -= 1;
    }
    degree
}
