//! Multiplies a wire out into a polynomial of degree at most two, which is a unique form.

use std::collections::BinaryHeap;

use crate::circuit::{Circuit, FALSE, Node, TRUE, Wire, node};

/// The product of two variables, either of which may be `TRUE`.
pub type Term = [Wire; 2];

/// Whether the wire is the sum of these terms.
pub fn equals(circuit: &Circuit, wire: Wire, terms: impl IntoIterator<Item = Term>) -> bool {
    let terms = terms.into_iter().filter(|term| !term.contains(&FALSE));
    let terms = terms.map(|[a, b]| product([TRUE, a], [TRUE, b]));
    expand(circuit, wire) == terms.collect::<Option<_>>().map(sum)
}

/// `None` if a product on the way has a higher degree.
fn expand(circuit: &Circuit, wire: Wire) -> Option<Vec<Term>> {
    let mut terms = vec![[TRUE; 2]; wire as usize & 1];
    // The newest comes first, so that all the copies of a node meet and cancel.
    let mut summands = BinaryHeap::from([wire & !1]);
    while let Some(wire) = summands.pop() {
        match circuit.0[node(wire)] {
            _ if summands.peek() == Some(&wire) => _ = summands.pop(),
            Node::False => {}
            Node::Variable => terms.push([TRUE, wire]),
            Node::Xor(a, b) => summands.extend([a, b]),
            Node::And(a, b) => match (expand(circuit, a), expand(circuit, b)) {
                (Some(zero), _) | (_, Some(zero)) if zero.is_empty() => {}
                (Some(a), Some(b)) if a == b => terms.extend(a),
                (a, b) => {
                    for (x, b) in a?.into_iter().zip(std::iter::repeat(&b?)) {
                        for &y in b {
                            terms.push(product(x, y)?);
                        }
                    }
                }
            },
        }
    }
    Some(sum(terms))
}

/// With its variables in order, and none twice.
fn product(a: Term, b: Term) -> Option<Term> {
    b.into_iter().try_fold(a, |[low, high], x| match x {
        _ if x == TRUE || x == low || x == high => Some([low, high]),
        _ => (low == TRUE).then_some([high.min(x), high.max(x)]),
    })
}

/// Sorts, and drops pairs.
pub fn sum<T: Ord + Copy>(mut terms: Vec<T>) -> Vec<T> {
    terms.sort();
    terms.chunk_by(T::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}
