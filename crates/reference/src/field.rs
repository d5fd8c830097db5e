//! The field GF(2^m): polynomials in z over GF(2), modulo an irreducible f(z) of degree m (Classic
//! McEliece, §6).

use std::iter::successors;

/// An element. Bit i is its coefficient of z^i, so that addition and subtraction are both XOR.
pub type Element = u16;

/// f(z) for m = 2, 3, … 16, written as an element is. Those for 12 and 13 are Classic McEliece's.
const MODULI: [u32; 15] = [
    0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11b, 0x203, 0x409, 0x805, 0x1009, 0x201b, 0x4021, 0x8003,
    0x1002b,
];

/// GF(q), where q = 2^m. The nonzero elements are the powers of one of them, so a product is a sum
/// of logarithms.
#[derive(Clone, Debug)]
pub struct Field {
    f: u32,
    power: Vec<Element>,
    log: Vec<usize>,
}

impl Field {
    /// The field of 2^m elements, for 2 ≤ m ≤ 16.
    pub fn new(m: usize) -> Self {
        Self::with_modulus(MODULI[m - 2]).expect("they are irreducible")
    }

    /// The field modulo an f(z) of degree 2 to 16, or else the least factor of f(z).
    pub fn with_modulus(f: u32) -> Result<Self, u32> {
        assert!((1 << 2..1 << 17).contains(&f), "no such field");
        if let Some(factor) = (2..2 << (f.ilog2() / 2)).find(|&d| remainder(f, d) == 0) {
            return Err(factor);
        }
        let q = 1 << f.ilog2();
        let powers = |a| successors(Some(1), move |&x| Some(product(f, x, a)).filter(|&x| x != 1));
        let generator = (2..).find(|&a| powers(a).count() == q - 1).expect("the group is cyclic");
        let power: Vec<Element> = powers(generator).collect();
        let mut log = vec![0; q];
        power.iter().enumerate().for_each(|(i, &x)| log[usize::from(x)] = i);
        // Twice round the cycle, so that a sum of two logarithms needs no reduction.
        Ok(Self { f, power: power.repeat(2), log })
    }

    /// The number of bits in an element.
    pub fn m(&self) -> usize {
        self.f.ilog2() as usize
    }

    /// The number of elements.
    pub fn q(&self) -> usize {
        self.log.len()
    }

    /// f(z).
    pub fn modulus(&self) -> u32 {
        self.f
    }

    /// a · b.
    pub fn mul(&self, a: Element, b: Element) -> Element {
        if a == 0 || b == 0 {
            return 0;
        }
        self.power[self.log[usize::from(a)] + self.log[usize::from(b)]]
    }

    /// a^(q − 2), which is 1 / a unless a is zero.
    pub fn inverse(&self, a: Element) -> Element {
        if a == 0 { 0 } else { self.power[self.q() - 1 - self.log[usize::from(a)]] }
    }
}

/// a · b by the definition: long multiplication, and then the remainder modulo f(z).
fn product(f: u32, a: Element, b: Element) -> Element {
    let terms = (0..16).filter(|i| b >> i & 1 == 1).map(|i| u32::from(a) << i);
    remainder(terms.fold(0, |sum, term| sum ^ term), f) as Element
}

/// a modulo d, for polynomials over GF(2): long division.
fn remainder(mut a: u32, d: u32) -> u32 {
    while a != 0 && a.ilog2() >= d.ilog2() {
        a ^= d << (a.ilog2() - d.ilog2());
    }
    a
}
