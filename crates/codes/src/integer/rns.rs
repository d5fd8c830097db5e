//! δ-RNS: δ(y) for the least y with x < p_1 ⋯ p_y, then each x mod p_i in ⌈log2 p_i⌉ bits.
//!
//! Both directions walk a tree of products of the primes. Dividing a large x by each prime in turn
//! would take minutes at a million digits. Up to 17,000 digits, Garner's method decodes sooner.

use num_bigint::BigUint;
use num_integer::Integer;

use super::elias::{read_count, write_delta};
use super::{Limits, Model};
use crate::wire::{Sink, Source};
use crate::word::Arithmetic;
use crate::{Error, Result};

/// The most residues for Garner's method, whose time is quadratic.
const GARNER_LIMIT: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Rns {
    primes: Vec<u64>,
    /// log2 of the product of the primes up to each. It guides searches and decides no codeword.
    logs: Vec<f64>,
    /// The primes fall into groups whose product fits a `u64`, and each has a weight here.
    weights: Vec<Vec<u64>>,
}

impl Rns {
    fn add_prime(&mut self) {
        let is_prime = |n: &u64| {
            self.primes.iter().take_while(|&p| p * p <= *n).all(|&p| !u64::is_multiple_of(*n, p))
        };
        let start = self.primes.last().map_or(2, |last| last + 1);
        let prime = (start..).find(is_prime).expect("there is always another prime");
        self.primes.push(prime);
        self.logs.push(self.logs.last().unwrap_or(&0.0) + (prime as f64).log2());
    }

    /// The integer that has these residues, and the product of their primes.
    ///
    /// Each group adds a multiple of the product before it. A prime's weight is the inverse of that
    /// product modulo the prime, and 0 modulo the rest of its group, so it serves every integer.
    fn garner(&mut self, residues: &[u64]) -> (BigUint, BigUint) {
        let (mut value, mut before) = (BigUint::ZERO, BigUint::from(1u8));
        let (mut start, mut group) = (0, 0);
        while start < residues.len() {
            if group == self.weights.len() {
                self.add_group(start, &before);
            }
            let (primes, weights) = (&self.primes[start..residues.len()], &self.weights[group]);
            let product: u64 = primes.iter().take(weights.len()).product();
            let (rest, terms) = ((&value % product).limb(0), primes.iter().zip(&residues[start..]));
            let term = |((p, r), &weight)| u128::from(r + p - rest % p) * u128::from(weight);
            let multiple = terms.zip(weights).map(term).sum::<u128>() % u128::from(product);
            value += &before * multiple as u64;
            before *= product;
            (start, group) = (start + weights.len(), group + 1);
        }
        (value, before)
    }

    fn add_group(&mut self, start: usize, before: &BigUint) {
        // No 16 primes fit.
        (self.primes.len()..start + 16).for_each(|_| self.add_prime());
        let mut product = 1u64;
        let fits = |&&p: &&u64| product.checked_mul(p).map(|more| product = more).is_some();
        let primes = Vec::from_iter(self.primes[start..].iter().take_while(fits));
        let before = (before % product).limb(0);
        self.weights.push(primes.into_iter().map(|&p| weight(p, product, before)).collect());
    }

    /// The tree over the fewest primes whose product exceeds `value`.
    fn basis_for(&mut self, value: &BigUint) -> Tree {
        let bits = value.bits() as f64;
        while self.logs.last().is_none_or(|&log| log < bits + 1.0) {
            self.add_prime();
        }
        // `value` ≥ 2^(bits − 1), and half a bit is far more than the sum of logarithms can be off.
        let too_few = self.logs.partition_point(|&log| log < bits - 1.5);
        (too_few + 1..)
            .map(|count| Tree::new(&self.primes[..count]))
            .find(|tree| tree.product > *value)
            .expect("the products grow without bound")
    }
}

/// ⌈log2 `prime`⌉.
fn width(prime: u64) -> u32 {
    (prime - 1).ilog2() + 1
}

/// The multiple of the other primes in `product` that is the inverse of `factor` modulo `prime`.
fn weight(prime: u64, product: u64, factor: u64) -> u64 {
    let others = product / prime;
    let rest = u128::from(factor % prime) * u128::from(others % prime) % u128::from(prime);
    (rest as i64).extended_gcd(&(prime as i64)).x.rem_euclid(prime as i64) as u64 * others
}

impl Model for Rns {
    fn write(&mut self, sink: &mut Sink<'_>, value: &BigUint, _: &Limits) -> Result<()> {
        let mut residues = Vec::new();
        self.basis_for(value).split(value, &self.primes, &mut residues);
        write_delta(sink, &residues.len().into());
        for (&residue, &prime) in residues.iter().zip(&self.primes) {
            sink.write(residue, width(prime));
        }
        Ok(())
    }

    fn read(&mut self, source: &mut Source<'_>, limits: &Limits) -> Result<BigUint> {
        let too_large = || Error::IntegerTooLarge(limits.integer_bits);
        let count = read_count(source, limits.integer_bits.saturating_add(1))?;
        // The count is a claim: primes and residues are stored only as the input bears it out.
        let mut residues = Vec::with_capacity(16);
        while (residues.len() as u64) < count.ok_or_else(too_large)? {
            let index = residues.len();
            if index == self.primes.len() {
                self.add_prime();
            }
            if index > 0 && self.logs[index - 1] > limits.integer_bits as f64 + 1.0 {
                return Err(too_large());
            }
            residues.push(source.read(width(self.primes[index]))?);
            if residues[index] >= self.primes[index] {
                return Err(Error::Damaged("a residue is not below its prime"));
            }
        }
        let (value, product) = if residues.len() <= GARNER_LIMIT {
            self.garner(&residues)
        } else {
            let tree = Tree::new(&self.primes[..residues.len()]);
            (tree.combine(&1u8.into(), &self.primes, &residues) % &tree.product, tree.product)
        };
        if &value * self.primes[residues.len() - 1] < product {
            return Err(Error::Damaged("an integer has more residues than it needs"));
        }
        limits.check_size(value.bits())?;
        Ok(value)
    }
}

/// The product of a range of primes, down to ranges whose product fits a `u64`.
struct Tree {
    product: BigUint,
    count: usize,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    fn new(primes: &[u64]) -> Self {
        let count = primes.len();
        if let Some(product) = primes.iter().try_fold(1u64, |product, &p| product.checked_mul(p)) {
            return Self { product: product.into(), count, halves: None };
        }
        let halves = [Self::new(&primes[..count / 2]), Self::new(&primes[count / 2..])];
        let product = &halves[0].product * &halves[1].product;
        Self { product, count, halves: Some(Box::new(halves)) }
    }

    /// Appends the residues of `value` < the product. `primes` starts with this tree's.
    fn split(&self, value: &BigUint, primes: &[u64], residues: &mut Vec<u64>) {
        let Some([left, right]) = self.halves.as_deref() else {
            return residues.extend(primes[..self.count].iter().map(|p| value.limb(0) % p));
        };
        left.split(&(value % &left.product), primes, residues);
        right.split(&(value % &right.product), &primes[left.count..], residues);
    }

    /// The Chinese remainder theorem: the sum over this tree's primes p of
    /// (r / (M/p) mod p) · product/p, where M is the product of all primes in use.
    ///
    /// `others` is M / product, modulo the product.
    fn combine(&self, others: &BigUint, primes: &[u64], residues: &[u64]) -> BigUint {
        let Some([left, right]) = self.halves.as_deref() else {
            let term = |(&prime, &residue): (&u64, &u64)| {
                u128::from(residue)
                    * u128::from(weight(prime, self.product.limb(0), others.limb(0)))
            };
            return primes.iter().zip(residues).take(self.count).map(term).sum::<u128>().into();
        };
        let half = |own: &Self, other: &Self, start: usize| {
            let others = others % &own.product * &other.product % &own.product;
            own.combine(&others, &primes[start..], &residues[start..]) * &other.product
        };
        half(left, right, 0) + half(right, left, left.count)
    }
}
