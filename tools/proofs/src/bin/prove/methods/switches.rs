//! Compares networks of switches. A switch adds c·(a + b) to both its wires, so every wire is a sum of
//! variables and of such products. Two wires with the same summands are equal.

use std::collections::HashMap;

use super::quadratic::sum;
use super::{Verdict, all};
use crate::circuit::{Circuit, Node, TRUE, Wire, node};

/// Whether `found` and `expected` are the same functions.
pub fn check(circuit: &Circuit, found: &[Wire], expected: &[Wire]) -> Verdict {
    // A product of the same two sums always has the same name: the wire that first made it.
    let (mut sums, mut names) = (Vec::<Vec<Wire>>::new(), HashMap::new());
    let of =
        |sums: &[Vec<Wire>], wire: Wire| [&[TRUE][..wire as usize & 1], &sums[node(wire)]].concat();
    for (i, &gate) in circuit.0.iter().enumerate() {
        let own = 2 * i as Wire;
        sums.push(match gate {
            Node::False => vec![],
            Node::Variable => vec![own],
            Node::Xor(a, b) => sum([&sums[node(a)][..], &sums[node(b)]].concat()),
            Node::And(a, b) => {
                let mut factors = [of(&sums, a), of(&sums, b)];
                factors.sort();
                vec![*names.entry(factors).or_insert(own)]
            }
        });
    }
    all(found.len(), |i| of(&sums, found[i]) == of(&sums, expected[i]))
}
