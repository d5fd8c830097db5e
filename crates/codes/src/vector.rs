//! Theorem 1, by the tree of Section 4.2.
//!
//! Symbols are grouped into numbers below X = Σ^g ≥ (64n)². Full group i, from 1, is node i of a
//! heap; it carries the spills of nodes 2i and 2i + 1 and hands its own to node i / 2. The fewer
//! than g symbols left over would be a poor carrier, so they make node 0, which stores them with
//! the spill of node 1 and spills nothing.
//!
//! Each other node loses under 7/√X bits, together under 1/9 bit, and node 0 rounds the sum up.

use num_bigint::BigUint;

use crate::word::{Word, load, store};
use crate::{Carrier, Error, Result};

/// The most bits in X for which the 1.5 log2 X + 3 memory bits of a node fit a `u128`. Reading and
/// writing a symbol is then six times as fast as with big integers.
const NARROW_BITS: u64 = 82;

/// A vector of n symbols below Σ in at most ⌈n log2 Σ⌉ + 1 bits, beside O(log n) constants.
///
/// Reading or writing a symbol touches two nodes of a tree, whatever n is.
///
/// ```
/// let mut trits = nieder_codes::SuccinctVec::new(3, 1_000_000)?;
/// trits.set(999_999, 2)?;
/// assert_eq!((trits.get(0), trits.get(999_999)), (Some(0), Some(2)));
/// assert_eq!(trits.bits(), 1_584_963); // 10^6 · log2 3 = 1,584,962.5
/// # Ok::<(), nieder_codes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SuccinctVec {
    alphabet: u64,
    len: usize,
    layout: Layout,
    bits: u64,
    memory: Vec<u8>,
}

#[derive(Clone, Debug)]
enum Layout {
    Narrow(Tree<u128>),
    Wide(Tree<BigUint>),
}

impl SuccinctVec {
    /// Makes `len` zeros over the symbols 0 to `alphabet` − 1.
    pub fn new(alphabet: u64, len: usize) -> Result<Self> {
        const TOO_LONG: Error = Error::OutOfRange("the vector does not fit in memory");
        if alphabet == 0 {
            return Err(Error::OutOfRange("the alphabet is empty"));
        }
        // Keeps every bit position within a `u64`.
        if len as u64 >= 1 << 56 {
            return Err(TOO_LONG);
        }
        let enough = BigUint::from(64 * len as u64).pow(2);
        let (mut group, mut range) = (1, BigUint::from(alphabet));
        while alphabet > 1 && range < enough {
            (group, range) = (group + 1, range * alphabet);
        }
        let (layout, bits) = if range.bits() <= NARROW_BITS {
            Tree::new(alphabet, group, len).map(|(tree, bits)| (Layout::Narrow(tree), bits))?
        } else {
            Tree::new(alphabet, group, len).map(|(tree, bits)| (Layout::Wide(tree), bits))?
        };
        let bytes = usize::try_from(bits.div_ceil(8)).or(Err(TOO_LONG))?;
        let mut memory = Vec::new();
        memory.try_reserve_exact(bytes).or(Err(TOO_LONG))?;
        memory.resize(bytes, 0);
        Ok(Self { alphabet, len, layout, bits, memory })
    }

    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The size of the representation, without the constants.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// The memory that the precomputed constants take, in bytes, not counting the digits of big
    /// integers.
    #[doc(hidden)]
    pub fn constant_bytes(&self) -> usize {
        match &self.layout {
            Layout::Narrow(tree) => tree.constant_bytes(),
            Layout::Wide(tree) => tree.constant_bytes(),
        }
    }

    /// The symbol at `index`, if there is one.
    pub fn get(&self, index: usize) -> Option<u64> {
        (index < self.len).then(|| match &self.layout {
            Layout::Narrow(tree) => tree.get(&self.memory, index),
            Layout::Wide(tree) => tree.get(&self.memory, index),
        })
    }

    /// Replaces the symbol at `index`.
    pub fn set(&mut self, index: usize, symbol: u64) -> Result<()> {
        if index >= self.len {
            return Err(Error::OutOfRange("the index is past the end of the vector"));
        }
        if symbol >= self.alphabet {
            return Err(Error::OutOfRange("the symbol is outside the alphabet"));
        }
        match &self.layout {
            Layout::Narrow(tree) => tree.set(&mut self.memory, index, symbol),
            Layout::Wide(tree) => tree.set(&mut self.memory, index, symbol),
        }
    }
}

/// Neighbouring nodes whose subtrees have one shape, and which so share their constants.
#[derive(Clone, Debug)]
struct Class<W> {
    first_node: u64,
    first_bit: u64,
    /// A node's y is its left child's spill plus this range times its right child's.
    left_range: W,
    carrier: Carrier<W>,
}

#[derive(Clone, Debug)]
struct Tree<W> {
    /// Σ^0 to Σ^g.
    powers: Vec<W>,
    last_node: u64,
    /// From the deepest level up: the nodes before the last node's ancestor, that ancestor, and
    /// the nodes after it. The last entry holds node 0.
    levels: Vec<[Option<Class<W>>; 3]>,
}

impl<W: Word> Tree<W> {
    /// Returns the constants and the number of memory bits.
    fn new(alphabet: u64, group: usize, len: usize) -> Result<(Self, u64)> {
        let mut powers = vec![W::one()];
        for exponent in 0..group {
            powers.push(powers[exponent].clone() * alphabet.into());
        }
        let last_node = (len / group) as u64;
        let mut tree = Self { powers, last_node, levels: Vec::new() };
        let mut bits = 0;
        for height in 0..=bit_len(last_node) {
            let ancestor = last_node >> height;
            let level_end = (1 << bit_len(ancestor)).min(last_node + 1);
            let bounds = [(1 << bit_len(ancestor)) / 2, ancestor, ancestor + 1, level_end];
            let mut level = [None, None, None];
            for (class, nodes) in level.iter_mut().zip(bounds.windows(2)) {
                let (first_node, count) = (nodes[0], nodes[1] - nodes[0]);
                if count == 0 {
                    continue;
                }
                let left_range = tree.spill_range(2 * first_node);
                let y_range = left_range.clone() * tree.spill_range(2 * first_node + 1);
                let carrier = match first_node {
                    0 => Carrier::closing(tree.powers[len % group].clone(), y_range),
                    _ => Carrier::new(tree.powers[group].clone(), y_range)?,
                };
                let first_bit = bits;
                bits += count * carrier.memory_bits();
                *class = Some(Class { first_node, first_bit, left_range, carrier });
            }
            tree.levels.push(level);
        }
        Ok((tree, bits))
    }

    fn constant_bytes(&self) -> usize {
        size_of_val(&self.powers[..]) + size_of_val(&self.levels[..])
    }

    fn class(&self, node: u64) -> &Class<W> {
        let height = bit_len(self.last_node) - bit_len(node);
        let side = node.cmp(&(self.last_node >> height)) as isize + 1;
        self.levels[height as usize][side as usize].as_ref().expect("a node has a class")
    }

    /// A child that does not exist spills the one value 0. So does node 0, its own left child.
    fn spill_range(&self, node: u64) -> W {
        if node == 0 || node > self.last_node {
            return W::one();
        }
        self.class(node).carrier.spill_range().clone()
    }

    fn load(&self, memory: &[u8], node: u64) -> Node<'_, W> {
        let class = self.class(node);
        let width = class.carrier.memory_bits();
        let position = class.first_bit + (node - class.first_node) * width;
        Node { class, position, bits: load(memory, position, width) }
    }

    /// The node that holds symbol `index`, and the symbol's weight in the node's number.
    fn locate(&self, index: usize) -> (u64, W) {
        let group = self.powers.len() - 1;
        let node = (index / group + 1) as u64;
        (if node > self.last_node { 0 } else { node }, self.powers[index % group].clone())
    }

    fn digit(&self, x: W, weight: W) -> W {
        x / weight % self.powers[1].clone()
    }

    fn get(&self, memory: &[u8], index: usize) -> u64 {
        let (node, weight) = self.locate(index);
        let (spill, _) = self.load(memory, node / 2).child_spill(node);
        self.digit(self.load(memory, node).x(spill), weight).limb(0)
    }

    fn set(&self, memory: &mut [u8], index: usize, symbol: u64) -> Result<()> {
        let (node, weight) = self.locate(index);
        let (own, parent) = (self.load(memory, node), self.load(memory, node / 2));
        let (old_spill, spill_weight) = parent.child_spill(node);
        let x = own.x(old_spill.clone());
        let old_symbol = self.digit(x.clone(), weight.clone());
        let x = replace_digit(x, weight, old_symbol, symbol.into());
        let (bits, spill) = own.class.carrier.encode(x, own.y())?;
        // y is the lowest digit of the parent's bits, so its own spill stays as it is.
        parent.store(memory, &replace_digit(parent.bits.clone(), spill_weight, old_spill, spill));
        // Last, because node 0 is its own parent.
        own.store(memory, &bits);
        Ok(())
    }
}

/// One node's memory bits.
struct Node<'a, W> {
    class: &'a Class<W>,
    position: u64,
    bits: W,
}

impl<W: Word> Node<'_, W> {
    fn x(&self, spill: W) -> W {
        self.class.carrier.decode_x(&self.bits, spill).expect("memory holds what `set` encoded")
    }

    fn y(&self) -> W {
        self.class.carrier.decode_y(&self.bits)
    }

    /// The spill of `child`, and its weight in y.
    fn child_spill(&self, child: u64) -> (W, W) {
        let (right, left) = self.y().div_rem(&self.class.left_range);
        match child % 2 {
            0 => (left, W::one()),
            _ => (right, self.class.left_range.clone()),
        }
    }

    fn store(&self, memory: &mut [u8], bits: &W) {
        store(memory, self.position, bits, self.class.carrier.memory_bits());
    }
}

fn replace_digit<W: Word>(number: W, weight: W, old: W, new: W) -> W {
    number - old * weight.clone() + new * weight
}

fn bit_len(node: u64) -> u32 {
    u64::BITS - node.leading_zeros()
}
