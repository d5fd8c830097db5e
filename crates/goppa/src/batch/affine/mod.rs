//! The reference's `Code::roots`, through an affine multiple of the locator (Berlekamp, Rumsey and
//! Solomon).
//!
//! The t + 1 polynomials 1, x, x², x⁴, … x^(2^(t−1)) are dependent modulo a locator σ of degree t.
//! So σ divides an affine polynomial ([`multiple`]), whose roots come from a linear system over GF(2)
//! ([`space`]). They are an affine space of at most 2^(t−1) points, and only those are searched
//! ([`boolean`]), in place of all 2^m.
//!
//! A lane whose roots are unusually dependent may get the wrong space, and then lacks some. No lane
//! gets a false root.
//!
//! With this search in place of the FFT, decrypting a file is 2.4 times as fast at 4096,9, and 27
//! times at 65536,9. Of that, the quadratic multiple gives a factor of 1.2.

mod boolean;
mod multiple;
mod space;
#[cfg(test)]
mod tests;

use nieder_algebra::sliced::Sliced;
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

use super::dealer::Dealer;
use crate::Params;
use boolean::Boolean;
use multiple::Multiple;
use space::Space;

/// The greatest t for which this search is used.
const MAX_T: usize = 12;

/// One item for each of 64 lanes.
type Row = [u16; 64];

pub(super) struct AffineSearch<'a, S> {
    f: Sliced<S>,
    params: Params,
    /// The position of each element. Those outside the support have one that is not below n.
    positions: &'a [u16],
    multiple: Multiple<S>,
    space: Space<S>,
    boolean: Boolean<S>,
    /// σ(x + origin), lowest coefficient first, and the multiple of it that is searched.
    locator: Buffer<Block>,
    searched: Buffer<Block>,
    /// For each point of the space, the lanes in which it is a root.
    hits: Buffer<Block>,
    dealer: Dealer,
    /// The directions and the origin, as elements.
    elements: Buffer<[Row; 8]>,
    rows: Buffer<Row>,
    factor: Buffer<Block>,
    scratch: Buffer<Block>,
}

/// Whether the space is a small enough part of the field to pay.
pub(super) fn serves(params: Params) -> bool {
    params.t() <= MAX_T && params.t() + 3 <= params.m()
}

/// As a function of the coordinates, x^e has the degree that is the number of ones in e. For these
/// t only x⁷ is cubic, and a factor x + c cancels it.
fn has_quadratic_multiple(t: usize) -> bool {
    (7..=9).contains(&t)
}

impl<'a, S: Simd> AffineSearch<'a, S> {
    pub(super) fn new(s: S, params: Params, positions: &'a [u16]) -> Self {
        let (f, t) = (Sliced::new(s, params.field()), params.t());
        let (top, degree) = match has_quadratic_multiple(t) {
            true => (t + 1, 2),
            false => (t, (t + 1).ilog2().max(2)),
        };
        Self {
            f,
            params,
            positions,
            multiple: Multiple::new(f, t),
            space: Space::new(f, params),
            boolean: Boolean::new(f, t - 1, top, degree),
            locator: f.zeros(t + 1),
            searched: f.zeros(top + 1),
            hits: Buffer::new(boolean::points(t - 1)),
            dealer: Dealer::new(t),
            elements: Buffer::new(t),
            rows: Buffer::new(t),
            factor: f.factors(1),
            scratch: f.zeros(3),
        }
    }

    /// Writes the word of each of 512 locators. Returns the lanes in which it found all t positions.
    pub(super) fn find(&mut self, reversed_locators: &[Block], words: &mut [u16]) -> Block {
        let f = self.f;
        let reversed = reversed_locators.rchunks_exact(f.m);
        self.locator.chunks_exact_mut(f.m).zip(reversed).for_each(|(c, r)| c.copy_from_slice(r));
        enter!(f.s, self.multiple.find(&self.locator));
        enter!(f.s, self.space.solve(&self.multiple.coefficients));
        enter!(f.s, self.move_to_origin());
        enter!(f.s, self.boolean.expand(&self.searched, self.space.directions()));
        enter!(f.s, self.mark_roots());
        enter!(f.s, self.collect(words))
    }

    /// Substitutes x + origin in `locator`, and fills `searched`.
    #[inline(always)]
    fn move_to_origin(&mut self) {
        let (f, t, factor) = (self.f, self.params.t(), &mut *self.factor);
        let ([c, power, spare], _) = f.split(&mut self.scratch);
        if has_quadratic_multiple(t) {
            f.invert(c, &self.locator[f.at(7)], factor);
            f.expand(factor, &self.locator[f.at(6)]);
            f.scale_by(c, factor);
            // The factor's root c is false. If the space holds it, it becomes the origin, which σ
            // itself judges.
            f.add(c, self.space.origin());
            power.copy_from_slice(c);
            spare.fill(Block::ZERO);
            for coefficient in self.multiple.coefficients.chunks_exact(f.m).take(t) {
                f.expand(factor, power);
                f.mul_add_by(spare, factor, coefficient);
                f.square(power);
            }
            let in_space = !f.nonzero(spare);
            f.add_lanes(self.space.origin(), c, &in_space);
            f.replace_lanes(c, spare, &in_space);
        }

        power.copy_from_slice(self.space.origin());
        for bit in (0..=t.ilog2()).map(|bit| 1 << bit) {
            f.expand(factor, power);
            for i in (bit..=t).filter(|i| i & bit != 0) {
                let (below, above) = self.locator.split_at_mut(i * f.m);
                f.mul_add_by(&mut below[f.at(i - bit)], factor, above);
            }
            f.square(power);
        }

        if !has_quadratic_multiple(t) {
            return self.searched.copy_from_slice(&self.locator);
        }
        // Lanes whose σ has no x⁷ need no factor.
        let cubic = f.nonzero(&self.locator[f.at(7)]);
        f.keep_lanes(spare, c, &cubic);
        spare[0] |= !cubic;
        f.expand(factor, spare);
        self.searched[f.at(t + 1)].fill(Block::ZERO);
        for i in 0..=t {
            f.mul_by(&mut self.searched[f.at(i)], factor, &self.locator[f.at(i)]);
        }
        f.add_lanes(&mut self.searched[f.m..], &self.locator, &cubic);
    }

    /// Fills `hits`.
    #[inline(always)]
    fn mark_roots(&mut self) {
        let f = self.f;
        self.boolean.zeros(&mut self.hits);
        self.hits[0] = !f.nonzero(&self.locator[..f.m]);
        // A direction that is zero would repeat the points before it.
        for (d, direction) in self.space.directions().chunks_exact(f.m).enumerate() {
            let present = [f.nonzero(direction)];
            for hits in f.s.vectors_mut(&mut self.hits[1 << d..2 << d]).chunks_exact_mut(S::PARTS) {
                for (hits, &present) in hits.iter_mut().zip(f.s.vectors(&present)) {
                    *hits = *hits & present;
                }
            }
        }
    }

    #[inline(always)]
    fn collect(&mut self, words: &mut [u16]) -> Block {
        let (f, t) = (self.f, self.params.t());
        for (d, elements) in self.elements.iter_mut().enumerate() {
            f.unpack(elements.as_flattened_mut(), &self.space.vectors[f.at(d)]);
        }
        let (positions, points, mut complete) = (self.positions, 1 << (t - 1), Block::ZERO);
        for group in 0..8 {
            let (words, rows) = (&mut words[64 * group * t..], &mut *self.rows);
            let hits = self.hits[..points].iter().map(|hits| hits.word(group));
            let mut lanes = enter!(f.s, self.dealer.deal(hits, rows.as_flattened_mut(), [1, 64]));
            for row in &mut *rows {
                let (coordinates, mut points) = (*row, self.elements[t - 1][group]);
                for (d, direction) in self.elements[..t - 1].iter().enumerate() {
                    add_direction(&mut points, &coordinates, 1 << d, &direction[group]);
                }
                for lane in 0..64 {
                    row[lane] = positions[usize::from(points[lane])];
                }
            }
            sort(rows);
            for (lane, word) in (0..64).zip(words.chunks_exact_mut(t)) {
                word.iter_mut().zip(&*rows).for_each(|(position, row)| *position = row[lane]);
            }
            if usize::from(rows[t - 1].iter().fold(0, |a, &b| a.max(b))) >= self.params.n() {
                for (lane, &last) in rows[t - 1].iter().enumerate() {
                    lanes &= !(u64::from(usize::from(last) >= self.params.n()) << lane);
                }
            }
            complete.set_word(group, lanes);
        }
        complete
    }
}

/// Sorts the items of each lane, by insertion.
#[inline(always)]
fn sort(rows: &mut [Row]) {
    for last in 1..rows.len() {
        let mut item = rows[last];
        for row in &mut rows[..last] {
            for lane in 0..64 {
                (row[lane], item[lane]) = (row[lane].min(item[lane]), row[lane].max(item[lane]));
            }
        }
        rows[last] = item;
    }
}

#[inline(always)]
fn add_direction(points: &mut Row, coordinates: &Row, bit: u16, direction: &Row) {
    for lane in 0..64 {
        points[lane] ^= direction[lane] * u16::from(coordinates[lane] & bit != 0);
    }
}

/// `sum += factor·terms`, slice by slice.
#[inline(always)]
fn add_multiple<S: Simd>(f: Sliced<S>, sum: &mut [Block], factor: &[Block], terms: &[Block]) {
    for (sum, term) in sum.chunks_exact_mut(f.m).zip(terms.chunks_exact(f.m)) {
        f.mul_add_by(sum, factor, term);
    }
}
