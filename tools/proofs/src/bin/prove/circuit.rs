//! Boolean circuits of XOR and AND gates. Constants never make a gate.

/// Twice the number of a node, plus one if it is negated. Node 0 is the constant false.
pub type Wire = u32;
/// A number, least significant bit first.
pub type Word = Vec<Wire>;

pub const FALSE: Wire = 0;
pub const TRUE: Wire = 1;

/// The operands of an XOR are never negated.
#[derive(Clone, Copy)]
pub enum Node {
    False,
    Variable,
    Xor(Wire, Wire),
    And(Wire, Wire),
}

/// Each node comes after its operands.
pub struct Circuit(pub Vec<Node>);

pub fn node(wire: Wire) -> usize {
    wire as usize / 2
}

pub fn constant(value: u64, bits: usize) -> Word {
    (0..bits).map(|i| value.unbounded_shr(i as u32) as Wire & 1).collect()
}

/// The value of up to 64 bits, if all are constant.
pub fn known(word: &[Wire]) -> Option<u64> {
    let (value, any) = word
        .iter()
        .rev()
        .fold((0, 0), |(value, any), &bit| (value << 1 | u64::from(bit), any | bit));
    (any <= TRUE).then_some(value)
}

pub fn not(word: &[Wire]) -> Word {
    word.iter().map(|bit| bit ^ 1).collect()
}

impl Circuit {
    pub fn new() -> Self {
        Self(vec![Node::False])
    }

    fn push(&mut self, node: Node) -> Wire {
        self.0.push(node);
        2 * (self.0.len() as Wire - 1)
    }

    pub fn variable(&mut self) -> Wire {
        self.push(Node::Variable)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        if a <= TRUE || b <= TRUE || a ^ b <= TRUE {
            return a ^ b;
        }
        self.push(Node::Xor(a & !1, b & !1)) | (a ^ b) & 1
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            (FALSE, _) => FALSE,
            (TRUE, other) => other,
            _ if a == b => a,
            _ if a == b ^ 1 => FALSE,
            (older, newer) => self.push(Node::And(older, newer)),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    pub fn bitwise(
        &mut self,
        gate: fn(&mut Self, Wire, Wire) -> Wire,
        a: &[Wire],
        b: &[Wire],
    ) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    /// `a` if `condition` holds, and otherwise `b`.
    pub fn choose(&mut self, condition: Wire, a: &[Wire], b: &[Wire]) -> Word {
        a.iter().zip(b).map(|(&a, &b)| self.look_up(&[b, a], &[condition])).collect()
    }

    /// `table[index]`, as a polynomial in the index. So a linear table makes no AND gate.
    pub fn look_up(&mut self, table: &[Wire], index: &[Wire]) -> Wire {
        let (low, high) = table.split_at(table.len() / 2);
        match *index {
            [] => table[0],
            [ref rest @ .., FALSE] => self.look_up(low, rest),
            [ref rest @ .., TRUE] => self.look_up(high, rest),
            [ref rest @ .., _] if low == high => self.look_up(low, rest),
            [ref rest @ .., top] => {
                let difference = self.bitwise(Self::xor, low, high);
                let (base, change) = (self.look_up(low, rest), self.look_up(&difference, rest));
                let change = self.and(top, change);
                self.xor(base, change)
            }
        }
    }

    pub fn parity(&mut self, word: &[Wire]) -> Wire {
        word.iter().fold(FALSE, |sum, &bit| self.xor(sum, bit))
    }

    pub fn any(&mut self, word: &[Wire]) -> Wire {
        word.iter().fold(FALSE, |any, &bit| self.or(any, bit))
    }

    /// The sum, the carry out, and the signed overflow. `b` may be shorter than `a`.
    pub fn add(&mut self, a: &[Wire], b: &[Wire], mut carry: Wire) -> (Word, Wire, Wire) {
        let (mut sum, mut before) = (a.to_vec(), carry);
        for (i, bit) in sum.iter_mut().enumerate() {
            let (x, y) = (*bit, b.get(i).copied().unwrap_or(FALSE));
            before = carry;
            // Where two of the three are equal or opposite, no gate is needed.
            let orders = [(x, y, carry), (x, carry, y), (y, carry, x)];
            (*bit, carry) = match orders.into_iter().find(|(p, q, _)| p ^ q <= TRUE) {
                Some((p, q, r)) if p == q => (r, p),
                Some((_, _, r)) => (r ^ 1, r),
                None => {
                    let half = self.xor(x, y);
                    (self.xor(half, carry), self.look_up(&[x, carry], &[half]))
                }
            };
        }
        (sum, carry, self.xor(before, carry))
    }

    /// The sum of the terms, in so many bits.
    pub fn total<'a>(&mut self, terms: impl Iterator<Item = &'a [Wire]>, bits: usize) -> Word {
        terms.fold(vec![FALSE; bits], |sum, term| self.add(&sum, term, FALSE).0)
    }

    /// The product, in as many bits as `a` has.
    pub fn multiply(&mut self, a: &[Wire], b: &[Wire]) -> Word {
        let mut product = vec![FALSE; a.len()];
        for (i, &bit) in b.iter().enumerate().take(a.len()).filter(|&(_, &bit)| bit != FALSE) {
            let term: Word = a[..a.len() - i].iter().map(|&a| self.and(a, bit)).collect();
            let (sum, ..) = self.add(&product[i..], &term, FALSE);
            product[i..].copy_from_slice(&sum);
        }
        product
    }

    /// Whether `a < b`, as signed numbers.
    pub fn less(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let (difference, _, overflow) = self.add(a, &not(b), TRUE);
        self.xor(difference[a.len() - 1], overflow)
    }

    /// Which nodes these wires depend on.
    pub fn cone(&self, wires: &[Wire]) -> Vec<bool> {
        let mut reached = vec![false; self.0.len()];
        wires.iter().for_each(|&wire| reached[node(wire)] = true);
        for (i, &gate) in self.0.iter().enumerate().rev() {
            if let (true, Node::Xor(a, b) | Node::And(a, b)) = (reached[i], gate) {
                (reached[node(a)], reached[node(b)]) = (true, true);
            }
        }
        reached
    }

    /// Runs 64 cases side by side, given the `values` of the variables' nodes.
    pub fn simulate(&self, values: &mut [u64]) {
        for (i, &gate) in self.0.iter().enumerate() {
            match gate {
                Node::Xor(a, b) => values[i] = value(values, a) ^ value(values, b),
                Node::And(a, b) => values[i] = value(values, a) & value(values, b),
                Node::False | Node::Variable => {}
            }
        }
    }
}

/// A wire in the cases of [`Circuit::simulate`].
pub fn value(values: &[u64], wire: Wire) -> u64 {
    values[node(wire)] ^ u64::from(wire & 1).wrapping_neg()
}
