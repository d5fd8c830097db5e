//! Binary decision diagrams, which are a unique form, and small for comparisons of numbers.

use std::collections::HashMap;

use super::{Verdict, all};
use crate::circuit::{Circuit, Node, Wire, node};

/// A diagram's number. 0 and 1 are the constants.
type Id = usize;

#[derive(Default)]
struct Diagrams {
    /// The rank of the variable on top, and the diagrams for its two values.
    nodes: Vec<(usize, [Id; 2])>,
    numbers: HashMap<(usize, [Id; 2]), Id>,
    results: HashMap<(bool, Id, Id), Id>,
}

impl Diagrams {
    fn branch(&mut self, rank: usize, cases: [Id; 2]) -> Id {
        if cases[0] == cases[1] {
            return cases[0];
        }
        *self.numbers.entry((rank, cases)).or_insert_with(|| {
            self.nodes.push((rank, cases));
            self.nodes.len() - 1
        })
    }

    fn gate(&mut self, is_and: bool, a: Id, b: Id) -> Id {
        if a.max(b) <= 1 {
            return if is_and { a & b } else { a ^ b };
        } else if let Some(&result) = self.results.get(&(is_and, a, b)) {
            return result;
        }
        let top = self.nodes[a].0.max(self.nodes[b].0);
        let [x, y] =
            [a, b].map(|id| if self.nodes[id].0 == top { self.nodes[id].1 } else { [id; 2] });
        let cases = [0, 1].map(|case| self.gate(is_and, x[case], y[case]));
        let result = self.branch(top, cases);
        self.results.insert((is_and, a, b), result);
        result
    }
}

/// Whether `found` and `expected` are the same functions. `order` has the variables that they may
/// depend on, the most significant last.
pub fn check(circuit: &Circuit, order: &[Wire], found: &[Wire], expected: &[Wire]) -> Verdict {
    let mut d = Diagrams { nodes: vec![(0, [0; 2]), (0, [1; 2])], ..Default::default() };
    let (cone, mut ids) = (circuit.cone(&[found, expected].concat()), vec![0; circuit.0.len()]);
    let of =
        |d: &mut Diagrams, ids: &[Id], wire: Wire| d.gate(false, ids[node(wire)], wire as Id & 1);
    for (i, &gate) in circuit.0.iter().enumerate().filter(|&(i, _)| cone[i]) {
        ids[i] = match gate {
            Node::False => 0,
            Node::Variable => {
                let place = order.iter().position(|&wire| node(wire) == i);
                d.branch(1 + place.ok_or("it depends on what its output held before")?, [0, 1])
            }
            Node::Xor(a, b) | Node::And(a, b) => {
                let (a, b) = (of(&mut d, &ids, a), of(&mut d, &ids, b));
                d.gate(matches!(gate, Node::And(..)), a, b)
            }
        };
    }
    all(found.len(), |i| of(&mut d, &ids, found[i]) == of(&mut d, &ids, expected[i]))
}
